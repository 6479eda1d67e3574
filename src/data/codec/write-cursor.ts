import { describeValue } from '../../core/support/describe.js';
import { Guesses, type Guess } from './guesses.js';
import { Walk } from './walk.js';

/** Options of every data output. */
export interface DataOutputOptions {
  /** How deep structs, tuples, unions and collections may nest. Default 1,000. */
  depth?: number;
}

const CYCLE_REMEDY =
  'If it contains itself, store it by reference, with ref() of millrace/objects; if not, raise the depth option';

/** The half of a codec that an output needs. */
export interface ValueWriter {
  write(this: void, cursor: WriteCursor, value: unknown): unknown;
  /** Writes a value that fits its type, and returns false for any other. It leaves the walk as it was. */
  readonly writeShortcut?: (cursor: WriteCursor, value: unknown) => boolean;
}

/** What a write cursor needs of a `Pusher`, whose write buffer is a `B`. */
export interface WriteTarget<B> {
  readonly buffer: B;
  readonly position: number;
  toString(): string;
}

/** A walk that writes to a write buffer. What it writes enters that only when the value is complete. */
export abstract class WriteCursor extends Walk {
  #guesses: Guesses | undefined = undefined;

  constructor(
    private readonly target: WriteTarget<unknown>,
    options: DataOutputOptions | undefined,
  ) {
    super();
    this.setLimits(options);
  }

  /** The counts that this write has to fill in. */
  get guesses(): Guesses {
    return (this.#guesses ??= new Guesses());
  }

  /** Adds the whole of `value` to the write buffer, or throws and adds nothing. */
  put({ write }: ValueWriter, value: unknown): void {
    this.#guesses = undefined;
    do {
      this.reset();
      this.finish(write(this, value));
      if (this.isStopped) this.throwProblem();
    } while (this.#needsAnotherPass());
    this.deliver();
  }

  /** Abandons the write, since two parts of the value disagree. While a wrong guess may be why, it goes on and returns true. */
  mismatch(problem: string): true | undefined {
    return this.#guesses?.excusesMismatch() || this.fail(RangeError, problem);
  }

  /** Notes the true count for a guess. */
  settle(guess: Guess, count: unknown): true | undefined {
    return (
      this.guesses.settle(guess, count) || this.fail(RangeError, 'its length differs each time that it is written')
    );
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

  protected override finish(result: unknown): unknown {
    // A pass that will be dropped must not do the work that was left for the end.
    return !this.isStopped && this.#guesses?.isUnsettled ? undefined : super.finish(result);
  }

  protected failTooDeep(): void {
    this.abandon((path) => this.tooDeep(this.#place(path), CYCLE_REMEDY));
  }

  #needsAnotherPass(): boolean {
    return this.#guesses !== undefined && this.#guesses.startAgain();
  }

  #place(path: string): string {
    return `Cannot write ${path} at offset ${this.target.position} of ${this.target}`;
  }
}
