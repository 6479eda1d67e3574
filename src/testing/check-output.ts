import { checkFunction, wrongType } from '../core/support/arguments.js';
import { ignore, type Awaitable } from '../core/support/awaitable.js';
import { concatBytes, copyBytes } from '../core/support/bytes.js';
import { OutputBody } from '../core/body.js';
import { messageOf } from '../core/errors.js';
import type { Chunk } from '../core/support/kind.js';
import { ByteOutput, type Output } from '../core/output.js';
import { chop, nowOrLater } from './chopped-source.js';
import { excerpt, isSame } from './differences.js';
import { CHUNKINGS, demand, errorOf, isCausedBy, offsetsUpTo, trial, wrongResult, type Chunking } from './trials.js';

/** Notes what the filter did with it, and fails at the byte after `room`. */
class RecordingSink extends OutputBody<Uint8Array> {
  readonly failure = new Error('the failure that the check injected');
  readonly kept: Uint8Array[] = [];
  readonly copies: Uint8Array[] = [];
  fate: 'open' | 'flushed' | 'closed' | 'aborted' = 'open';
  size = 0;

  constructor(
    private readonly isAsync: boolean,
    private readonly room: number,
  ) {
    super();
  }

  push(chunk: Uint8Array): Awaitable<void> {
    this.kept.push(chunk);
    this.copies.push(copyBytes(chunk));
    this.size += chunk.length;
    return nowOrLater(this.isAsync, () => {
      if (this.size > this.room) throw this.failure;
    });
  }

  override flush(): void {
    this.fate = 'flushed';
  }

  override close(): void {
    this.fate = 'closed';
  }

  override abort(): void {
    this.fate = 'aborted';
  }
}

/** What came of writing the whole sample. */
interface Outcome {
  /** How many bytes reached the sink. */
  size: number;
  /** Why the result is wrong, if it is. */
  complaint: string | undefined;
}

function demandNoComplaint({ complaint }: Outcome): void {
  demand(complaint === undefined, 'Chunking is invisible', complaint ?? '');
}

class OutputCheck<C extends Chunk> {
  constructor(
    private readonly make: (sink: ByteOutput) => Output<C>,
    private readonly sample: { given: C; check(written: Uint8Array): void },
  ) {}

  async writesAll(chunking: Chunking, flushes: boolean): Promise<Outcome> {
    const [output, sink] = this.#open(chunking);
    await this.#write(output, chunking, flushes);
    demand(!flushes || sink.fate === 'flushed', 'Nothing written is lost or faked', 'flush() did not reach the sink');
    await output.close();
    demand(sink.fate === 'closed', 'Close is certain', 'closing the filter did not close its sink');
    const written = concatBytes(sink.copies);
    demand(isSame(written, concatBytes(sink.kept)), 'Ownership is simple', 'a chunk changed after it was given away');
    const error = await errorOf(Promise.resolve(written).then((bytes) => this.sample.check(bytes)));
    if (error === undefined) return { size: written.length, complaint: undefined };
    const values = `Given ${excerpt(this.sample.given)}, the filter wrote ${excerpt(written)}`;
    return { size: written.length, complaint: `check() refused the result: ${messageOf(error)}. ${values}` };
  }

  async aborts(chunking: Chunking): Promise<void> {
    const [output, sink] = this.#open(chunking);
    await this.#write(output, chunking, false);
    await output.abort(new Error('the abort that the check injected'));
    demand(sink.fate === 'aborted', 'Nothing written is lost or faked', `after abort(), the sink was ${sink.fate}`);
  }

  async reportsFailure(chunking: Chunking, room: number): Promise<void> {
    const [output, sink] = this.#open(chunking, room);
    const writeError = await errorOf(this.#write(output, chunking, false));
    const closeError = await errorOf(output.close());
    // The amount of output may depend on timing, as a compressor's does.
    if (sink.size <= room && closeError === undefined) return;
    demand(
      closeError !== undefined,
      'Nothing written is lost or faked',
      'close() succeeded though the sink had failed',
    );
    const error = writeError ?? closeError;
    demand(isCausedBy(error, sink.failure), 'The first error wins', `it was hidden by: ${messageOf(error)}`);
  }

  #open(chunking: Chunking, room = Infinity): [Output<C>, RecordingSink] {
    const sink = new RecordingSink(chunking.async, room);
    return [this.make(new ByteOutput(sink)), sink];
  }

  async #write(output: Output<C>, chunking: Chunking, flushes: boolean): Promise<void> {
    for (const chunk of chop(this.sample.given, chunking.sizes)) {
      await output.write(chunk);
      // Else the handle would gather the chunks, and the filter would see one.
      await nowOrLater(true, ignore);
      if (flushes) await output.flush();
    }
    if (flushes) await output.flush();
  }
}

/**
 * Runs the stream contract on an output filter, and rejects with the first rule that it breaks. `make` is called many
 * times. `given` is written in several cuts, with and without flushes, and `check` throws if the result is wrong; then
 * the output is aborted, and its sink fails at each offset.
 */
export async function checkOutput<C extends Chunk>(
  make: (sink: ByteOutput) => Output<C>,
  sample: { given: C; check(written: Uint8Array): void },
): Promise<void> {
  checkFunction('make', make);
  if (typeof sample !== 'object' || sample === null) throw wrongType('sample', 'an object', sample);
  checkFunction('check', sample.check);
  const check = new OutputCheck(make, sample);

  const outcomes: Outcome[] = [];
  for (const chunking of CHUNKINGS)
    outcomes.push(await trial(`written ${chunking.name}`, () => check.writesAll(chunking, false)));
  if (outcomes.every(({ complaint }) => complaint !== undefined)) throw wrongResult(outcomes[0].complaint!);

  for (const [index, chunking] of CHUNKINGS.entries()) {
    const written = `written ${chunking.name}`;
    await trial(written, async () => demandNoComplaint(outcomes[index]));
    await trial(`${written}, with flushes`, () => check.writesAll(chunking, true).then(demandNoComplaint));
    await trial(`${written}, then aborted`, () => check.aborts(chunking));
    for (const room of offsetsUpTo(outcomes[index].size))
      await trial(`${written}; the sink fails after ${room} bytes`, () => check.reportsFailure(chunking, room));
  }
}
