import { checkFunction, wrongType } from '../core/support/arguments.js';
import { ignore, type Awaitable } from '../core/support/awaitable.js';
import { InputBody } from '../core/body.js';
import { messageOf, StreamError } from '../core/errors.js';
import type { Input } from '../core/input.js';
import { ByteInput } from '../core/inputs.js';
import { BYTES, kindOf, type Chunk } from '../core/support/kind.js';
import { chop, nowOrLater } from './chopped-source.js';
import { commonLength, describeDifference, isSame } from './differences.js';
import { CHUNKINGS, demand, errorOf, isCausedBy, offsetsUpTo, trial, wrongResult, type Chunking } from './trials.js';

/** A chunk, an error to throw, the end, or a wait that never ends. */
type Event = Uint8Array | Error | null | 'stall';

/** Plays events, and notes what the filter did with it. */
class ScriptedSource extends InputBody<Uint8Array> {
  isClosed = false;
  hasThrown = false;
  #next = 0;

  constructor(
    private readonly events: Event[],
    private readonly isAsync: boolean,
  ) {
    super();
  }

  pull(): Awaitable<Uint8Array | null> {
    return nowOrLater(this.isAsync, () => {
      const event = this.events[this.#next++];
      if (!(event instanceof Error)) return event === 'stall' ? new Promise(ignore) : event;
      this.hasThrown = true;
      throw event;
    });
  }

  override close(): void {
    this.isClosed = true;
  }
}

/** Reads to the end or the first error, and adds the chunks to `chunks`. Returns the error, if any. */
async function drain<C extends Chunk>(input: Input<C>, chunks: C[]): Promise<unknown> {
  const returned: [C, C][] = [];
  const error = await errorOf(
    (async () => {
      for (let chunk; (chunk = await input.read()) !== null;) returned.push([chunk, kindOf(chunk).copy(chunk)]);
    })(),
  );
  for (const [chunk, copy] of returned) {
    demand(isSame(chunk, copy), 'Ownership is simple', 'a chunk changed after it was returned');
    chunks.push(chunk);
  }
  return error;
}

class InputCheck<C extends Chunk> {
  /** How much came out before a failure at each offset, under the first chunking. */
  readonly #deliveredBefore = new Map<number, number>();

  constructor(
    private readonly make: (source: ByteInput) => Input<C>,
    private readonly given: Uint8Array,
    private readonly expected: C,
  ) {}

  /** Returns all that the filter gave. */
  async readsAll(chunking: Chunking): Promise<C> {
    const [input, source] = this.#open(chunking, this.given.length, null);
    const chunks: C[] = [];
    const error = await drain(input, chunks);
    if (error !== undefined) throw error;
    await input.close();
    demand(source.isClosed, 'Close is certain', 'closing the filter left its source open');
    return this.#join(chunks);
  }

  async closesWhileWaiting(chunking: Chunking): Promise<void> {
    const [input, source] = this.#open(chunking, this.given.length >> 1, 'stall');
    const reading = drain(input, []);
    await nowOrLater(true, ignore);
    await Promise.all([input.close(), reading]);
    demand(source.isClosed, 'Close is certain', 'closing the filter during a read left its source open');
  }

  async reportsFailure(chunking: Chunking, offset: number): Promise<void> {
    const rule = 'End, truncation and failure differ';
    const failure = new Error('the failure that the check injected');
    const [input, source] = this.#open(chunking, offset, failure);
    const chunks: C[] = [];
    const error = await drain(input, chunks);
    // A filter that has all that it needs may end without asking for more.
    demand(error !== undefined || !source.hasThrown, rule, 'the failure of the source became a clean end');
    const length = this.compare(this.#join(chunks), error === undefined, rule);
    const usual = this.#deliveredBefore.get(offset) ?? length;
    this.#deliveredBefore.set(offset, usual);
    demand(
      length === usual,
      'Chunking is invisible',
      `${length} elements came before the error, and ${usual} when whole`,
    );
    if (error !== undefined) {
      demand(isCausedBy(error, failure), 'The first error wins', `it was hidden by: ${messageOf(error)}`);
      demand((await errorOf(input.read())) === error && input.isBad(), rule, 'the error did not repeat');
    }
    await input.close();
    demand(source.isClosed, 'Close is certain', 'the source was left open');
  }

  async survivesTimeout(chunking: Chunking, offset: number): Promise<void> {
    const rule = 'A read that fails consumes nothing';
    const timeout = new StreamError('TIMEOUT', 'the timeout that the check injected');
    const [input] = this.#open(chunking, offset, timeout, ...chop(this.given.subarray(offset), chunking.sizes), null);
    const chunks: C[] = [];
    let error = await drain(input, chunks);
    if (error instanceof StreamError && error.code === 'TIMEOUT') error = await drain(input, chunks);
    demand(error === undefined, rule, `reading could not go on: ${messageOf(error)}`);
    this.compare(this.#join(chunks), true, rule);
    await input.close();
  }

  #open(chunking: Chunking, offset: number, ...then: Event[]): [Input<C>, ScriptedSource] {
    const events = [...chop(this.given.subarray(0, offset), chunking.sizes), ...then];
    const source = new ScriptedSource(events, chunking.async);
    return [this.make(new ByteInput(source)), source];
  }

  #join(chunks: C[]): C {
    const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    return kindOf(chunks[0] ?? this.expected).join(chunks, length);
  }

  /** Demands that `result` is all of what is expected, or its start. Returns its length. */
  compare(result: C, isWhole: boolean, rule: string): number {
    const { expected } = this;
    const isRight = isWhole ? isSame(result, expected) : commonLength(result, expected) === result.length;
    if (!isRight) demand(false, rule, `the result ${describeDifference(result, expected)}`);
    return result.length;
  }
}

/**
 * Runs the stream contract on an input filter, and rejects with the first rule that it breaks. `make` is called many
 * times, with a source of `given` that is cut in several ways, fails or times out at each offset, or stalls.
 */
export async function checkInput<C extends Chunk>(
  make: (source: ByteInput) => Input<C>,
  sample: { given: Uint8Array; expected: C },
): Promise<void> {
  checkFunction('make', make);
  if (typeof sample !== 'object' || sample === null) throw wrongType('sample', 'an object', sample);
  const given = BYTES.from('given', sample.given);
  const expected = kindOf(sample.expected).from('expected', sample.expected);
  const check = new InputCheck(make, given, expected);

  const results: C[] = [];
  for (const chunking of CHUNKINGS) results.push(await trial(`fed ${chunking.name}`, () => check.readsAll(chunking)));
  const [actual] = results;
  if (!isSame(actual, expected) && results.every((result) => isSame(result, actual))) {
    // Test runners show these two properties side by side.
    throw Object.assign(wrongResult(`it ${describeDifference(actual, expected)}`), { actual, expected });
  }
  for (const [index, { name }] of CHUNKINGS.entries())
    await trial(`fed ${name}`, async () => check.compare(results[index], true, 'Chunking is invisible'));

  for (const chunking of CHUNKINGS) {
    const fed = `fed ${chunking.name}`;
    await trial(`${fed}; the source stalls`, () => check.closesWhileWaiting(chunking));
    for (const at of offsetsUpTo(given.length)) {
      await trial(`${fed}; the source fails after ${at} bytes`, () => check.reportsFailure(chunking, at));
      await trial(`${fed}; the source times out once, after ${at} bytes`, () => check.survivesTimeout(chunking, at));
    }
  }
}
