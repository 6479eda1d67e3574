import { warn } from '#platform';
import { wrongType } from './arguments.js';

/** Each mistake is told once, however many streams are made with it. */
const warnings = new Set<string>();
/** Options built from a program's data could bring ever new keys. */
const MOST_WARNINGS = 1000;

/**
 * The options of a `make()`, or none. Throws a `TypeError` if they are not an object. A key that is not among `known`
 * is most likely misspelt, and gives a warning.
 *
 * @param maker What the warning calls the function, such as `'GzipInput.make'`.
 */
export function checkOptions<T extends object>(
  maker: string,
  options: T | undefined,
  known: readonly (keyof T & string)[],
): Partial<T> {
  if (options === undefined) return {};
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw wrongType('options', 'an object', options);
  for (const key of Object.keys(options)) {
    if (known.includes(key as keyof T & string)) continue;
    const message = `${maker} has no option ${JSON.stringify(key)}, and ignores it. It has: ${known.join(', ')}`;
    if (warnings.has(message) || warnings.size >= MOST_WARNINGS) continue;
    warnings.add(message);
    warn(message);
  }
  return options;
}
