// When `node:zlib` meets damage, it drops all the output of the step that it was in, however good. Small steps would
// make every stream slow. Instead, a damaged stream is inflated again from its start, with ever smaller steps near the
// damage. That takes all of its input, which is kept only up to a bound.
import type { Inflate } from 'node:zlib';
import { concatBytes } from '../../core/support/bytes.js';
import { BYTES } from '../../core/support/kind.js';

const MOST_KEPT = 1024 * 1024;
/** Each pass narrows the damage down to one step of its size. */
const STEPS = [4096, 64, 1];

/** Recovers the output that came before the damage in a deflate stream. */
export class Salvage {
  readonly #create: () => Inflate;
  /** Undefined once there has been too much. */
  #input: Uint8Array[] | undefined = [];
  /** How much input lies before the last chunk, and so has been inflated without an error. */
  #goodLength = 0;

  constructor(create: () => Inflate) {
    this.#create = create;
  }

  /** Notes the stream's next input. All before it must have been inflated. */
  keep(chunk: Uint8Array): void {
    this.#goodLength += this.#input?.at(-1)?.length ?? 0;
    if (this.#goodLength > MOST_KEPT) this.#input = undefined;
    this.#input?.push(chunk);
  }

  /** The good output after the first `delivered` bytes and, if it is known, the length of the input that gave it. */
  async run(delivered: number): Promise<{ output: Uint8Array; length?: number }> {
    if (this.#input === undefined) return { output: BYTES.empty };
    const input = concatBytes(this.#input);
    let output = BYTES.empty;
    for (const step of STEPS) output = await this.#pass(input, step, delivered);
    return { output, length: this.#goodLength };
  }

  /** Inflates what is known to be good at once, and then goes on by `step` until the error. */
  #pass(input: Uint8Array, step: number, delivered: number): Promise<Uint8Array> {
    const stream = this.#create();
    const parts: Uint8Array[] = [];
    let made = 0;
    stream.on('data', (chunk: Uint8Array) => {
      if (made + chunk.length > delivered) parts.push(chunk.subarray(Math.max(0, delivered - made)));
      made += chunk.length;
    });
    const feed = (start: number, end: number): void => {
      stream.write(input.subarray(start, end), (error) => {
        if (error || stream.destroyed || end >= input.length) return void stream.destroy();
        this.#goodLength = end;
        feed(end, end + step);
      });
    };
    feed(0, this.#goodLength);
    return new Promise((resolve) => stream.on('error', () => {}).on('close', () => resolve(concatBytes(parts))));
  }
}
