import { decodeLatin1, decodeUtf8, decodeValidUtf8, isAscii, isUtf8 } from '#platform';
import { LineMarks } from '../core/read/line-marks.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import type { Chunk } from '../core/support/kind.js';

/** The length of a stretch while others read from the same buffer, and most of a longer one would go to waste. */
const SHORTEST_STRETCH = 1024;
/** A longer string would go to the slower space that V8 has for large objects. */
const LONGEST_STRETCH = 63 * 1024;

/**
 * A stretch of a read buffer's head as text, to parse blocks of lines from. Decoding each block alone would cost more
 * than parsing it. Malformed UTF-8 is U+FFFD here.
 */
export class HeadText {
  text = '';
  /** The place in `text` that the buffer's position is at. */
  start = 0;
  readonly marks = new LineMarks();
  /** The head that `text` was taken from, the offset in it that matches `start`, and the one at which `text` ends. */
  #head: Chunk | undefined = undefined;
  #offset = 0;
  #end = 0;
  /** The head, if its bytes and the characters of `text` do not match one to one. */
  #bytes: Uint8Array | undefined = undefined;
  #stretch = SHORTEST_STRETCH;

  /** @param limit The most elements that `text` may stand for. */
  constructor(
    private readonly buffer: ReadBuffer<Chunk>,
    private readonly limit: number,
  ) {}

  /** Makes `start` match the buffer's position, which other reads may have moved. */
  catchUp(): void {
    const { data, offset } = this.buffer;
    if (data === this.#head && offset === this.#offset) {
      // Strings that are equal, but not the same, would be compared in full each time.
      this.#head = data;
      return;
    }
    if (data === this.#head) this.#stretch = SHORTEST_STRETCH;
    this.#decode();
  }

  /** For a block that runs past the end of `text`: starts a new stretch with it. False if that would show no more. */
  extend(): boolean {
    const { buffer, start } = this;
    // The parser has been through the block, and has to start it again.
    this.marks.reset();
    if (start === 0 && this.text !== '') return false;
    const isAtEnd = this.#end === buffer.end;
    if (isAtEnd && (typeof buffer.data === 'string' || !(buffer as ReadBuffer<Uint8Array>).topUp())) return false;
    this.#stretch = Math.min(this.#stretch * 4, LONGEST_STRETCH);
    this.#decode();
    return this.text !== '';
  }

  /** Consumes the block up to `end`, which is just after the first element of the first empty line. */
  consume(end: number): void {
    let offset = this.#offset + end - this.start;
    const bytes = this.#bytes;
    if (bytes !== undefined && end - this.start > 1) {
      // The block has no fewer bytes than characters, and its last two stand side by side nowhere else in it.
      const last = this.text.charCodeAt(end - 1);
      const lastButOne = this.text.charCodeAt(end - 2);
      for (let byte; (byte = bytes[offset - 1]) !== last || bytes[offset - 2] !== lastButOne;)
        offset += byte === lastButOne ? 1 : 2;
    }
    this.start = end;
    this.buffer.moveTo((this.#offset = offset));
  }

  #decode(): void {
    const { data, offset, end } = this.buffer;
    const stop = Math.min(offset + Math.min(this.#stretch, this.limit), end);
    this.#bytes = undefined;
    if (typeof data === 'string') this.text = data.slice(offset, stop);
    else if (isAscii(data.subarray(offset, stop))) this.text = decodeLatin1(data, offset, stop);
    else this.text = decodeLines((this.#bytes = data), offset, stop);
    this.#head = data;
    this.#offset = offset;
    this.#end = stop;
    this.start = 0;
    this.marks.reset();
  }
}

/** Decodes up to the last ASCII byte, since no line ends after that, and half a character would halve the speed. */
function decodeLines(bytes: Uint8Array, start: number, end: number): string {
  let stop = end;
  while (stop > start && bytes[stop - 1] >= 0x80) stop--;
  const lines = bytes.subarray(start, stop);
  return isUtf8(lines) ? decodeValidUtf8(lines) : decodeUtf8(lines);
}
