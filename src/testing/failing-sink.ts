import { checkBound } from '../core/support/arguments.js';
import { OutputBody } from '../core/body.js';
import { ByteOutput } from '../core/output.js';

/** A sink that gives out, as a full disk does. */
export class FailingSink extends OutputBody<Uint8Array> {
  #room: number;
  readonly #error: unknown;

  protected constructor(after: number, error: unknown) {
    super();
    this.#room = checkBound('after', after);
    this.#error = error ?? new Error(`the sink failed after ${after} bytes`);
  }

  /** Takes `after` bytes, and throws `error` at the next. Anything but a `StreamError` becomes the `cause` of an IO error. */
  static make(after: number, error?: unknown): ByteOutput {
    return new ByteOutput(new FailingSink(after, error));
  }

  /** See {@link OutputBody.push}. */
  push(chunk: Uint8Array): void {
    this.#room -= chunk.length;
    if (this.#room < 0) throw this.#error;
  }
}
