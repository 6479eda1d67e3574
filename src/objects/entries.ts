// Matches the classes that a stream describes with those that the program declares.
import { describeValue } from '../core/support/describe.js';
import type { Format } from '../data/codec/codec.js';
import type { Class } from './class.js';
import { fieldsReaders, type ReadFields } from './fields.js';
import { fingerprintOf } from './fingerprint.js';
import { layoutOf, type Level } from './layout.js';

/** How to read instances of a stored class as those of a declared one. */
export interface Plan {
  readonly target: Class;
  readonly format: Format;
  readonly readFields: ReadFields;
}

/** A class as the stream describes it. */
export interface Entry {
  readonly name: string;
  readonly version: number;
  readonly fingerprint: number;
  readonly base: Entry | undefined;
  /** The check of the table that ends with it. */
  readonly check: number;
  /** The plan that was last made for it. */
  plan: Plan | undefined;
}

function levelOf(entry: Entry, owner: Class): Level | string {
  const version = owner.versions.find(({ number }) => number === entry.version);
  const stored = `${owner} was stored as version ${entry.version}`;
  if (version === undefined) {
    const isNewer = entry.version > owner.current.number;
    return isNewer
      ? `${stored}, which is newer than this program's ${owner.current.number}`
      : `${stored}. List that version in its previous option`;
  }
  if (fingerprintOf(version) === entry.fingerprint) return [owner, version];
  return `${stored}, but with other fields than that version now has. Raise its version, and list the old fields in previous`;
}

/** The plan, or why there can be none. */
export function planFor(entry: Entry, target: Class, format: Format): Plan | string {
  const levels: Level[] = [];
  let candidates = target.lineage;
  for (let stored: Entry | undefined = entry; stored !== undefined; stored = stored.base) {
    const { name } = stored;
    const owner = candidates.find((candidate) => candidate.name === name);
    if (owner === undefined)
      return `${target} was stored with the base class ${describeValue(name)}, which it does not have`;
    const level = levelOf(stored, owner);
    if (typeof level === 'string') return level;
    levels.unshift(level);
    candidates = owner.lineage.slice(0, -1);
  }
  return { target, format, readFields: fieldsReaders(format)(layoutOf(target, levels)) };
}
