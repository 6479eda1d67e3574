/** Whether `unit` is the first half of a surrogate pair. */
export function isHighSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xd800;
}

/** Whether `unit` is the second half of a surrogate pair. */
export function isLowSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xdc00;
}

/** Recuts text that comes in pieces, so that no cut falls inside a surrogate pair and each piece can be encoded alone. */
export class PairKeeper {
  #held = '';

  /** `text`, after what was held back before and without a first half at its end. */
  next(text: string): string {
    const whole = this.#held + text;
    const endsInHalf = isHighSurrogate(whole.charCodeAt(whole.length - 1));
    this.#held = endsInHalf ? whole.slice(-1) : '';
    return endsInHalf ? whole.slice(0, -1) : whole;
  }

  /** What is held back: a first half whose second never came, or nothing. */
  end(): string {
    const held = this.#held;
    this.#held = '';
    return held;
  }
}
