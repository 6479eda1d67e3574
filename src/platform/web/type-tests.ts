// Type tests that know values from another frame, and that no look-alike passes: each asks a built-in getter or
// method, which works only on the real thing.

/** The name of the built-in class of a typed array; undefined for any other value. */
function typedArrayName(value: unknown): unknown {
  return Reflect.get(Uint8Array.prototype, Symbol.toStringTag, value);
}

export function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

/** Spares most values the cost of an exception. */
function hasTag(value: unknown, tag: string): boolean {
  return Object.prototype.toString.call(value).endsWith(`${tag}]`);
}

export function isUint8Array(value: unknown): value is Uint8Array {
  return typedArrayName(value) === 'Uint8Array';
}

export function isTypedArray(value: unknown): value is ArrayBufferView & { [Symbol.toStringTag]: string } {
  return typedArrayName(value) !== undefined;
}

export function isArrayBuffer(value: unknown): value is ArrayBufferLike {
  return hasTag(value, 'ArrayBuffer') && succeeds(() => new DataView(value as ArrayBuffer));
}

export function isDate(value: unknown): value is Date {
  return (value instanceof Date || hasTag(value, 'Date')) && succeeds(() => Date.prototype.getTime.call(value));
}
