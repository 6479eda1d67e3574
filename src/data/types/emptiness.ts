// Which types can take no room in a stream. A count of such items says nothing about how much input they need.
import type { Description } from './description.js';

/** Whether `type` is known never to take room in the stream. Only in a binary format can a run of fixed length be empty. */
export function isEmpty(type: Description, isBinary: boolean, enclosing: Description[] = []): boolean {
  const test = (inner: Description): boolean =>
    !enclosing.includes(type) && isEmpty(inner, isBinary, [...enclosing, type]);
  if (type.kind === 'lazy') return test(type.resolve());
  if (type.kind === 'convert') return test(type.type);
  if ('fields' in type) return type.fields.every((field) => test(field.type));
  if (!isBinary || !('size' in type) || type.size.length === undefined) return type.kind === 'void';
  return type.size.length === 0 || (type.kind === 'array' && test(type.item));
}

/** Whether some value of `type` takes no room in the stream. */
export function mayBeEmpty(type: Description, isBinary: boolean, enclosing: Description[] = []): boolean {
  const test = (inner: Description): boolean =>
    !enclosing.includes(type) && mayBeEmpty(inner, isBinary, [...enclosing, type]);
  switch (type.kind) {
    case 'void':
    case 'when':
    case 'at':
    case 'align':
      return true;
    case 'literal':
      return type.bytes.length === 0;
    case 'padding':
      return type.count === 0 || typeof type.count !== 'number';
    case 'lazy':
      return test(type.resolve());
    case 'convert':
    case 'endian':
      return test(type.type);
    case 'choose':
      return [...type.arms.values()].some(test) || (type.otherwise !== undefined && test(type.otherwise));
    default: {
      if ('fields' in type) return type.fields.every((field) => test(field.type));
      if (!isBinary || !('size' in type)) return false;
      const { length, earlier, isRest, until } = type.size;
      if (length === 0 || earlier !== undefined || isRest) return true;
      return type.kind === 'array' && (length !== undefined || until !== undefined) && test(type.item);
    }
  }
}
