// The names in a header: making them distinct, and finding a struct's fields among them.
import { describeValue } from '../core/support/describe.js';

const MOST_NAMES_SHOWN = 50;

/** A name apart from case and white space. */
function loosely(name: string): string {
  return name.replace(/\s/g, '').toLowerCase().normalize();
}

/** The same, and apart from `_` and `-`. */
export function mostLoosely(name: string): string {
  return loosely(name).replace(/[-_]/g, '');
}

/** The ways in which names are compared, the closest first. */
const KEYS = [(name: string): string => name, loosely, mostLoosely];

function group<T>(entries: (readonly [string, T])[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const [key, item] of entries) if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  return groups;
}

/**
 * For each field, the indexes of the `names` that match it most closely. A name that one field has taken is not loosely
 * matched by another, nor is one that two fields would share. `aliases` are tried before a field's own name.
 */
export function matchNames(
  fields: string[],
  names: string[],
  aliases: ReadonlyMap<string, readonly string[]>,
): number[][] {
  const matches: number[][] = fields.map(() => []);
  const rounds = [(field: string) => aliases.get(field) ?? [field], (field: string) => [field]];
  for (const wantedBy of rounds.slice(0, aliases.size > 0 ? 2 : 1)) {
    for (const keyOf of KEYS) {
      const wanting = fields.flatMap((field, at) =>
        matches[at].length > 0 ? [] : [...new Set(wantedBy(field).map(keyOf))].map((key) => [key, at] as const),
      );
      if (wanting.length === 0) return matches;
      const isExact = keyOf === KEYS[0];
      const taken = new Set(matches.flat());
      const free = group(names.flatMap((name, at) => (taken.has(at) ? [] : [[keyOf(name), at] as const])));
      const rivals = group(wanting);
      for (const [key, at] of wanting) {
        const mayTake = isExact || (rivals.get(key)?.length === 1 && (key !== '' || keyOf === loosely));
        if (matches[at].length === 0 && mayTake) matches[at] = free.get(key) ?? [];
      }
    }
  }
  return matches;
}

/** An empty name becomes `column3`, by its place. A repeated one becomes `name_2`, or the next that no column has. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set(names);
  const counts = new Map<string, number>();
  return names.map((given, index) => {
    const stem = given === '' ? `column${index + 1}` : given;
    const isFirst = given === '' ? !taken.has(stem) : !counts.has(stem);
    let count = counts.get(stem) ?? 1;
    let name = stem;
    if (!isFirst) while (taken.has((name = `${stem}_${++count}`)));
    if (given !== '' || isFirst) counts.set(stem, count);
    taken.add(name);
    return name;
  });
}

/** Names for a message. */
export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMES_SHOWN).map(describeValue).join(', ');
  return names.length > MOST_NAMES_SHOWN ? `${shown}, …` : shown;
}
