import { checkChoice, checkInteger } from '../core/support/arguments.js';
import { ignore, isPromise, type Awaitable } from '../core/support/awaitable.js';
import type { InputBody, OutputBody } from '../core/body.js';
import { WAIT, type Step } from '../core/schedule/call.js';
import { asStreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import { ByteInput } from '../core/inputs.js';
import { ByteOutput } from '../core/output.js';
import type { Stream } from '../core/schedule/stream.js';

/** A stream that can move to another position. On a file range, offsets count from the start of the range. */
export interface Seekable {
  /** Moves `offset` bytes from the start (the default), the current position or the end. Returns the new position. */
  seek(offset: number | bigint, from?: 'start' | 'current' | 'end'): Promise<number>;
  /** The length in bytes, with all that has been written. */
  size(): Promise<number>;
}

/** What a body adds to be seekable. No `pull` or `push` is under way when it is asked to move. */
export interface SeekableBody {
  /** The length. Fails if the body cannot seek after all, as on a FIFO; that does not break the stream. */
  [hidden.size](): Awaitable<number>;
  [hidden.moveTo](position: number): void;
  /** For a sink: waits until all that was pushed counts towards its size. */
  [hidden.settle]?(): Awaitable<void>;
}

/** The step that runs `before`, asks the body for its size, and returns what `finish` makes of that. */
function withSize(
  stream: Stream,
  body: SeekableBody,
  before: Step<void>,
  finish: (size: number) => number,
): Step<number> {
  let outcome: Step<number> | undefined;
  const succeed = (size: number): void => void (outcome = () => finish(size));
  const fail = (error: unknown): void => {
    outcome = () => {
      throw asStreamError(error, `Cannot seek in ${stream}`);
    };
  };
  return () => {
    if (outcome === undefined) {
      if (before() === WAIT) return WAIT;
      outcome = () => WAIT;
      try {
        const size = body[hidden.size]();
        if (isPromise(size)) void size.then(succeed, fail).then(() => stream.gate.advance());
        else succeed(size);
      } catch (error) {
        fail(error);
      }
    }
    return outcome();
  };
}

/** Checks the arguments of `seek`, and returns how to get the new position. */
function aim(offset: number | bigint, from: 'start' | 'current' | 'end'): (current: number, size: number) => number {
  const distance = checkInteger('offset', offset, Number.MIN_SAFE_INTEGER);
  checkChoice('from', from, ['start', 'current', 'end']);
  return (current, size) => checkInteger('The new position', distance + { start: 0, current, end: size }[from]);
}

/** An input on a seekable body. */
export class SeekableInput extends ByteInput implements Seekable {
  private readonly [hidden.body]: SeekableBody;

  constructor(body: InputBody<Uint8Array> & SeekableBody) {
    super(body);
    this[hidden.body] = body;
  }

  seek(offset: number | bigint, from: 'start' | 'current' | 'end' = 'start'): Promise<number> {
    const buffer = this[hidden.ref].stream;
    const whenIdle: Step<void> = () => {
      if (buffer.failure !== undefined) throw buffer.failure;
      if (buffer.isInAttempt())
        throw new TypeError(`Cannot seek in ${this} inside an attempt, which could not undo that`);
      return buffer.isWaiting() ? WAIT : undefined;
    };
    return this[hidden.ref].call(() => {
      const target = aim(offset, from);
      return withSize(buffer, this[hidden.body], whenIdle, (size) => {
        const position = target(buffer.position, size);
        this[hidden.body][hidden.moveTo](position);
        buffer.restart(position);
        return position;
      });
    });
  }

  size(): Promise<number> {
    return this[hidden.ref].call(() => withSize(this[hidden.ref].stream, this[hidden.body], ignore, (size) => size));
  }
}

/** An output on a seekable body. */
export class SeekableOutput extends ByteOutput implements Seekable {
  private readonly [hidden.body]: OutputBody<Uint8Array> & SeekableBody;

  constructor(body: OutputBody<Uint8Array> & SeekableBody) {
    super(body);
    this[hidden.body] = body;
  }

  seek(offset: number | bigint, from: 'start' | 'current' | 'end' = 'start'): Promise<number> {
    const pusher = this[hidden.ref].stream;
    return this[hidden.ref].call(() => {
      const target = aim(offset, from);
      return withSize(
        pusher,
        this[hidden.body],
        pusher.drainStep(() => this[hidden.body][hidden.settle]?.()),
        (size) => {
          const position = target(pusher.position, size);
          this[hidden.body][hidden.moveTo](position);
          pusher.moveTo(position);
          return position;
        },
      );
    });
  }

  size(): Promise<number> {
    const pusher = this[hidden.ref].stream;
    return this[hidden.ref].call(() =>
      withSize(
        pusher,
        this[hidden.body],
        pusher.drainStep(() => this[hidden.body][hidden.settle]?.()),
        (size) => size,
      ),
    );
  }
}
