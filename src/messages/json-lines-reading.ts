// Takes JSON Lines from a read buffer. The fast path consumes a line before it knows whether that is good. If the line is
// bad, or its schema answers with a promise, it goes back, and leaves the line and its verdict to a step.
import { decodeUtf8, isUtf8 } from '#platform';
import { messageOf, StreamError } from '../core/errors.js';
import { LineScan, type LineExtent } from '../core/read/line-scan.js';
import { LineReading } from '../core/read/lines.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { END, type End, type Reading } from '../core/read/reading.js';
import { isWait, WAIT, type Step, type Wait } from '../core/schedule/call.js';
import { isPromise, type Awaitable } from '../core/support/awaitable.js';
import type { Chunk } from '../core/support/kind.js';
import { isPending } from '../core/support/awaitable.js';
import { isInSyncCall } from '../core/support/pause.js';
import { validUtf8Length } from '../core/support/utf8.js';
import { LineNumbers } from './line-numbers.js';
import { describeIssues, type SchemaResult } from './standard-schema.js';

/** What a line comes to if it is no message. */
class NoMessage {
  constructor(
    readonly problem: string,
    readonly cause?: unknown,
  ) {}
}
const BLANK = new NoMessage('it is blank');
const UNDECIDED = new NoMessage('its schema is still at work');

/** What has been made of a line that is still unconsumed. */
interface Judged<T> {
  readonly position: number;
  readonly text: string;
  verdict: T | NoMessage;
}

/** Reads the values of JSON Lines. */
export class JsonLinesReading<T> implements Reading<T> {
  readonly #lines: LineReading;
  readonly #numbers: LineNumbers;
  #judged: Judged<T> | undefined = undefined;

  constructor(
    private readonly buffer: ReadBuffer<Chunk>,
    private readonly limit: number,
    private readonly validate: ((value: unknown) => Awaitable<SchemaResult<T>>) | undefined,
    private readonly onBad: ((error: StreamError) => void) | undefined,
  ) {
    this.#lines = new LineReading(buffer, { newline: 'lf', limit });
    this.#numbers = new LineNumbers(buffer);
  }

  quick(): T | Wait {
    const { buffer } = this;
    while (this.#judged === undefined) {
      const position = this.#numbers.catchUp();
      const text = this.#lines.quick();
      if (isWait(text)) break;
      const verdict = this.#judge(text, position);
      if (verdict instanceof NoMessage && verdict !== BLANK) {
        this.#judged ??= { position, text, verdict };
        buffer.moveTo(Math.max(0, buffer.offset - (buffer.position - position)));
      } else {
        this.#numbers.countLine();
        if (verdict !== BLANK) return verdict as T;
      }
    }
    return WAIT;
  }

  begin(): Step<T | End> {
    const { buffer, onBad } = this;
    let scan: LineScan | undefined;
    let line: LineExtent | undefined;
    /** While a promise of `onBad` is pending, and once it has failed. */
    let blocked: Step<never> | undefined;
    const waitFor = (telling: Promise<unknown>): void => {
      blocked = () => WAIT;
      const fail = (error: unknown): void => {
        blocked = () => {
          throw error;
        };
      };
      void telling.then(() => (blocked = undefined), fail).then(() => buffer.gate.advance());
    };
    return () => {
      for (;;) {
        if (blocked !== undefined) return blocked();
        if (line === undefined) {
          const position = this.#numbers.catchUp();
          const found = (scan ??= new LineScan(buffer, 0, false, this.limit)).next();
          if (found === 'long') throw buffer.tooLong(this.#numbers.nameForLimit(), this.limit, position);
          if (isWait(found)) return WAIT;
          if (found === null) return END;
          this.#judged = this.#judgeNext((line = found));
        }
        const { position, verdict } = this.#judged as Judged<T>;
        if (verdict === UNDECIDED) return WAIT;
        const error = verdict instanceof NoMessage && verdict !== BLANK ? this.#badLine(verdict, position) : undefined;
        buffer.drop(line.length + line.ending.length);
        this.#numbers.countLine();
        this.#judged = scan = line = undefined;
        if (!(verdict instanceof NoMessage)) return verdict;
        if (error === undefined) continue;
        if (onBad === undefined) throw error;
        const telling: unknown = onBad(error);
        if (isPending(telling)) waitFor(telling);
        if (isInSyncCall()) continue;
        // `onBad` may have cancelled this call, or closed the handle. The gate tries the step again only if it has not.
        buffer.gate.advance();
        return WAIT;
      }
    };
  }

  /** Judges the line at the buffer's position, unless the fast path or a cancelled call has. */
  #judgeNext({ length }: LineExtent): Judged<T> {
    const { position } = this.buffer;
    const line = lookAhead(this.buffer, length);
    if (typeof line !== 'string' && !isUtf8(line)) {
      const problem = `it is not UTF-8 at byte ${position + validUtf8Length(line)}`;
      return { position, text: '', verdict: new NoMessage(`${problem}. Read other encodings through a DecodingInput`) };
    }
    const text = typeof line === 'string' ? line : decodeUtf8(line);
    if (this.#judged?.position === position && this.#judged.text === text) return this.#judged;
    const verdict = this.#judge(text, position);
    return verdict === UNDECIDED ? (this.#judged as Judged<T>) : { position, text, verdict };
  }

  #judge(text: string, position: number): T | NoMessage {
    // A byte order mark may start any line, since files get joined, and logs rotated.
    const first = text.charCodeAt(0);
    if (!(first > 0x20 && first !== 0xfeff) && /^\ufeff?[ \t\r]*$/.test(text)) return BLANK;
    let value: unknown;
    try {
      value = JSON.parse(first === 0xfeff ? text.slice(1) : text);
    } catch (error) {
      const hint = /\r\S/.test(text) ? '. A CR alone ends no line' : '';
      return new NoMessage(`it is not JSON. ${messageOf(error)}${hint}`, error);
    }
    if (this.validate === undefined) return value as T;
    try {
      const result = this.validate(value);
      return isPromise(result) ? this.#awaitVerdict(result, text, position) : verdictOf(result);
    } catch (error) {
      return schemaThrew(error);
    }
  }

  #awaitVerdict(result: Promise<SchemaResult<T>>, text: string, position: number): NoMessage {
    const judged: Judged<T> = (this.#judged = { position, text, verdict: UNDECIDED });
    void Promise.resolve(result)
      .then((settled) => void (judged.verdict = verdictOf(settled)))
      .catch((error: unknown) => void (judged.verdict = schemaThrew(error)))
      .then(() => this.buffer.gate.advance());
    return UNDECIDED;
  }

  #badLine({ problem, cause }: NoMessage, position: number): StreamError {
    const message = `Cannot read ${this.#numbers.name()} of ${this.buffer}: ${problem}`;
    return new StreamError('FORMAT', message, cause === undefined ? { position } : { position, cause });
  }
}

/**
 * As `buffer.view(count)`. That would join a line which lies across the edge of a chunk with a little of what follows, so
 * making a new edge for another line to lie across.
 */
function lookAhead(buffer: ReadBuffer<Chunk>, count: number): Chunk {
  const inHead = buffer.end - buffer.offset;
  if (count <= inHead) return buffer.view(count);
  const rest = buffer.pieceAfter(inHead) as Chunk;
  if (count > inHead + rest.length) return buffer.view(count);
  return buffer.kind.join([buffer.view(inHead), buffer.kind.slice(rest, 0, count - inHead)], count);
}

function verdictOf<T>(result: SchemaResult<T>): T | NoMessage {
  const { issues } = result;
  return issues ? new NoMessage(`it does not fit the schema. ${describeIssues(issues)}`, issues) : result.value;
}

function schemaThrew(error: unknown): NoMessage {
  return new NoMessage(`its schema threw an error. ${messageOf(error)}`, error);
}
