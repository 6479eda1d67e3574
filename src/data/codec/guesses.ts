// How a write fills in a count that is stored before what it counts, as `t.auto` and a region's prefix are.
//
// It writes a guess, and notes the true count when it has it. If any guess was wrong, the whole value is written again,
// with the true counts as its guesses. Two passes usually do; a count whose width varies can take one or two more. So
// nothing is patched or moved, and conditions, alignment and padding that depend on a count come out right in any format.

/** Only conversions that are not pure can keep counts changing for this long. */
const MOST_PASSES = 64;

/** One count, in one pass. */
export interface Guess {
  /** Its place among the counts of the value. */
  readonly index: number;
  /** What is written. Undefined if nothing is known yet. */
  readonly value: unknown;
  /** The true count, once the write has come to what it counts. */
  actual: number | undefined;
}

/** The counts of one value, from pass to pass. */
export class Guesses {
  /** The guesses are known to be right, so whatever disagrees with them is the value's fault. */
  isLastPass = false;
  #counts: unknown[] = [];
  #next = 0;
  #passes = 1;
  #wasWrong = false;
  #hasMismatch = false;

  /** Whether what this pass has written has to be dropped. */
  get isUnsettled(): boolean {
    return this.#wasWrong || this.#hasMismatch;
  }

  /** The guess for the next count: what the last pass found, or else what the user has `given`. */
  next(given?: unknown): Guess {
    const index = this.#next++;
    return { index, value: (this.#counts[index] ??= given), actual: undefined };
  }

  /** Notes the true count. Returns false if it has changed even in the last pass. */
  settle({ index, value }: Guess, count: unknown): boolean {
    if (count === value) return true;
    this.#counts[index] = count;
    this.#wasWrong = true;
    return !this.isLastPass;
  }

  /** Whether a mismatch may be due to a wrong guess. If so, a later pass looks at it again. */
  excusesMismatch(): boolean {
    if (!this.isLastPass) this.#hasMismatch = true;
    return !this.isLastPass;
  }

  /** Prepares another pass and returns true, if one is needed. */
  startAgain(): boolean {
    if (!this.isUnsettled) return false;
    this.isLastPass = !this.#wasWrong || ++this.#passes === MOST_PASSES;
    this.#wasWrong = this.#hasMismatch = false;
    this.#next = 0;
    return true;
  }
}
