// Takes server-sent events from a read buffer. The fast path parses the blocks that lie whole in the buffer's head. A step
// first finds where the next block ends, and only then consumes and parses it. So a read that fails leaves its event in
// the source, and an endless event costs no more memory than its text.
import { decodeUtf8 } from '#platform';
import { LineMarks } from '../core/read/line-marks.js';
import { EmptyLineScan, LineScan } from '../core/read/line-scan.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { END, type End, type Reading } from '../core/read/reading.js';
import { scanLiteral } from '../core/read/scanning.js';
import { isWait, WAIT, type Step, type Wait } from '../core/schedule/call.js';
import type { Chunk } from '../core/support/kind.js';
import { EventParser, mayStartEventField, startsEmptyLine, type ServerEvent } from './event-parser.js';
import { HeadText } from './head-text.js';

/** Reads events. */
export class EventReading implements Reading<ServerEvent> {
  readonly parser = new EventParser();
  readonly #buffer: ReadBuffer<Chunk>;
  readonly #limit: number;
  readonly #head: HeadText;
  /** It has been settled whether the stream starts with a byte order mark. */
  #hasBegun = false;

  constructor(buffer: ReadBuffer<Chunk>, limit: number) {
    this.#buffer = buffer;
    this.#limit = limit;
    this.#head = new HeadText(buffer, limit);
  }

  quick(): ServerEvent | Wait {
    if (!this.#hasBegun) return WAIT;
    const { parser } = this;
    const head = this.#head;
    head.catchUp();
    for (;;) {
      const end = parser.parse(head.text, head.start, head.marks);
      if (end >= 0) {
        head.consume(end);
        if (parser.event !== undefined) return parser.event;
      } else if (!head.extend()) {
        return WAIT;
      }
    }
  }

  begin(): Step<ServerEvent | End> {
    const buffer = this.#buffer;
    let part: Step<ServerEvent | undefined> | undefined;
    return () => {
      for (;;) {
        if (part === undefined) {
          const piece = buffer.pieceAfter(0);
          if (isWait(piece)) return WAIT;
          if (piece === null) return END;
          part = this.#beginPart(buffer.kind.at(piece, 0));
        }
        const event = part();
        if (event !== undefined) return event;
        part = undefined;
      }
    };
  }

  /** The step for what starts with `first`. What cannot belong to an event goes at once, so keep-alives do not pile up. */
  #beginPart(first: number): Step<ServerEvent | undefined> {
    if (!this.#hasBegun) return this.#beginMark();
    if (startsEmptyLine(first)) return () => void this.#buffer.drop(1);
    return mayStartEventField(first) ? this.#beginBlock() : this.#beginLine();
  }

  #beginMark(): Step<undefined> {
    const accept = scanLiteral(this.#buffer, this.#buffer.kind.from('mark', '\ufeff'));
    return () => {
      this.#hasBegun = !isWait(accept());
      return this.#hasBegun ? undefined : WAIT;
    };
  }

  #beginLine(): Step<undefined> {
    const buffer = this.#buffer;
    const scan = new LineScan(buffer, 0, true, this.#limit);
    return () => {
      const line = scan.next();
      if (line === 'long') throw buffer.tooLong('The line', this.#limit);
      if (isWait(line)) return WAIT;
      if (line !== null) this.#parseUnfinished(buffer.takeView(line.length + line.ending.length));
      return undefined;
    };
  }

  #beginBlock(): Step<ServerEvent | undefined> {
    const buffer = this.#buffer;
    const scan = new EmptyLineScan(buffer, this.#limit);
    return () => {
      let length;
      try {
        length = scan.next();
      } catch (error) {
        // A client needs `retry` just when the connection has broken.
        if (error === buffer.failure) this.#parseUnfinished(buffer.view(buffer.size));
        throw error;
      }
      if (length === 'long') throw buffer.tooLong('The event', this.#limit);
      if (isWait(length)) return WAIT;
      if (length === null) return void this.#parseUnfinished(buffer.takeView(buffer.size));
      this.parser.parse(textOf(buffer.takeView(length + 1)), 0, new LineMarks());
      return this.parser.event;
    };
  }

  /** Heeds the whole lines of a chunk that has no empty line. What is added shows that a last CR has no LF behind it. */
  #parseUnfinished(chunk: Chunk): void {
    this.parser.parse(`${textOf(chunk)}:`, 0, new LineMarks());
  }
}

function textOf(chunk: Chunk): string {
  return typeof chunk === 'string' ? chunk : decodeUtf8(chunk);
}
