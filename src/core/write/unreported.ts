import { messageOf } from '../errors.js';
import { postNotice, withdrawNotice, type Notice } from '../support/last-checks.js';

/** A program may make millions of writes that fail and await none. A few errors are enough to tell it. */
const MOST_ERRORS = 64;

/** What has gone wrong with one output, or may yet, and nobody has been told of. What stays here gives a warning at exit. */
export class Unreported {
  readonly #errors = new Map<unknown, Notice>();
  #holding: Notice | undefined = undefined;
  #chain: string | undefined = undefined;

  constructor(private readonly output: object) {}

  add(error: unknown): void {
    if (this.#errors.size >= MOST_ERRORS || this.#errors.has(error)) return;
    const chain = (this.#chain ??= String(this.output));
    const message = `A write to ${chain} failed, and no call has reported it. Await close() to be told: ${messageOf(error)}`;
    // One warning for each output, however many of its writes have failed.
    const [notice = { chain, message }] = this.#errors.values();
    this.#errors.set(error, notice);
    postNotice(notice);
  }

  remove(error: unknown): void {
    const notice = this.#errors.get(error);
    if (this.#errors.delete(error) && this.#errors.size === 0) withdrawNotice(notice as Notice);
  }

  /** The errors, oldest first. */
  errors(): unknown[] {
    return [...this.#errors.keys()];
  }

  /** Says whether the output holds elements that would be lost if the program ended now. */
  setHolding(isHolding: boolean): void {
    const chain = (this.#chain ??= String(this.output));
    this.#holding ??= { chain, message: `The program has ended while ${chain} still held output. Await its close()` };
    if (isHolding) postNotice(this.#holding);
    else withdrawNotice(this.#holding);
  }
}
