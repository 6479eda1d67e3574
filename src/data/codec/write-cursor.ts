import { describeValue } from '../../core/support/arguments.js';
import type { Chunk } from '../../core/support/kind.js';
import type { Pusher } from '../../core/write/pusher.js';
import { Walk } from './walk.js';

/** Options of every data output. */
export interface DataOutputOptions {
  /** How deep structs, tuples, unions and collections may nest. Default 1,000. */
  depth?: number;
}

const CYCLE_REMEDY =
  'If it contains itself, store it by reference, with ref() of millrace/objects; if not, raise the depth option';

/** A walk that writes to a pusher. What it writes enters the write buffer only when the value is complete. */
export abstract class WriteCursor extends Walk {
  constructor(
    protected override readonly stream: Pusher<Chunk>,
    options: DataOutputOptions | undefined,
  ) {
    super(stream, options?.depth);
  }

  /** Adds the whole of `value` to the write buffer, or throws and adds nothing. */
  put(write: (cursor: this, value: unknown) => unknown, value: unknown): void {
    this.reset();
    this.finish(write(this, value));
    if (this.isStopped) this.throwProblem();
    this.deliver();
  }

  /** Abandons the write with a `TypeError` or `RangeError`. */
  fail(kind: new (message: string) => Error, problem: string): undefined {
    return this.abandon((path) => new kind(`${this.#place(path)}: ${problem}`));
  }

  /** Abandons the write, since `value` is not what was `expected`. With the right kind of value, it is out of range. */
  refuse(value: unknown, expected: string, isRightKind = false): undefined {
    const found = typeof value === 'bigint' ? `${value}n` : describeValue(value);
    return this.fail(isRightKind ? RangeError : TypeError, `it must be ${expected}, but is ${found}`);
  }

  protected abstract deliver(): void;

  protected failTooDeep(): void {
    this.abandon((path) => this.tooDeep(this.#place(path), CYCLE_REMEDY));
  }

  #place(path: string): string {
    return `Cannot write ${path} at offset ${this.stream.position} of ${this.stream}`;
  }
}
