// One member of a gzip file (RFC 1952). `node:zlib` only inflates: its own gunzip drops the last of the good data when
// a check fails or other bytes follow.
import { Buffer } from 'node:buffer';
import type { InflateRaw } from 'node:zlib';
import { after, type Awaitable } from '../../core/support/awaitable.js';
import { incomplete, messageOf, StreamError } from '../../core/errors.js';
import * as hidden from '../../core/hidden.js';
import type { ByteInput } from '../../core/inputs.js';
import { BYTES } from '../../core/support/kind.js';
import { takeChunk } from '../../core/read/transfer.js';
import { Pump } from '../streams/pump.js';

/** Loaded on first use, to keep importing the package quick. */
export const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');

export const MAGIC = Uint8Array.of(0x1f, 0x8b);
const DEFLATE = 8;
const FLAG = { headerCheck: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };
/** Each block, in or out, is a trip to another thread. */
const BLOCK = 256 * 1024;

/** The error for input that ends inside a member. */
export function cutShort(source: ByteInput, position: number): StreamError {
  return incomplete(`The gzip data of ${source} is cut short after ${position} bytes`, position, { position });
}

/** Reads what follows a member's first two bytes. Every stage can be taken up again after a timeout. */
export class GzipMember {
  readonly #source: ByteInput;
  /** The fields of the header that have been read. */
  readonly #fields: Buffer[] = [];
  #inflater: InflateRaw | undefined = undefined;
  #pump: Pump | undefined = undefined;
  #lastFed = BYTES.empty;
  #fed = 0;
  #isInflated = false;
  #check = 0;
  #size = 0;

  constructor(source: ByteInput) {
    this.#source = source;
  }

  /** As `InputBody.pull`. */
  async pull(): Promise<Uint8Array | null> {
    if (this.#isInflated) return this.#readTrailer();
    this.#pump ??= await this.#readHeader();
    let chunk: Uint8Array | null;
    try {
      chunk = await this.#pump.pull();
    } catch (cause) {
      throw cause instanceof StreamError ? cause : this.#damaged(messageOf(cause), cause);
    }
    if (chunk === null) return this.#endInflating();
    if (chunk.length > 0) this.#check = zlib().crc32(chunk, this.#check);
    this.#size += chunk.length;
    return chunk;
  }

  close(): void {
    this.#pump?.close();
  }

  async #readHeader(): Promise<Pump> {
    let count = 0;
    const field = async (length?: number): Promise<Buffer> => (this.#fields[count++] ??= await this.#read(length));
    const [method, flags] = await field(8);
    if (method !== DEFLATE || flags & FLAG.reserved) throw this.#damaged('its header is not valid');
    if (flags & FLAG.extra) await field((await field(2)).readUInt16LE());
    if (flags & FLAG.name) await field();
    if (flags & FLAG.comment) await field();
    if (flags & FLAG.headerCheck) {
      const check = zlib().crc32(Buffer.concat([MAGIC, ...this.#fields.slice(0, count)]));
      if ((await field(2)).readUInt16LE() !== (check & 0xffff)) throw this.#damaged('its header fails its check');
    }
    this.#inflater = zlib().createInflateRaw({ chunkSize: BLOCK });
    return new Pump(this.#inflater, { next: () => this.#supply(), isAtHand: () => this.#source.available() > 0 });
  }

  /** A field of this length or, without one, a field that ends in a zero. */
  async #read(length: number | undefined): Promise<Buffer> {
    const source = this.#source;
    const field = await (length === undefined ? source.readUntil('\0') : source.peek(length));
    if (field === null || (length === undefined ? field.at(-1) !== 0 : field.length < length))
      throw cutShort(source, source.position + source.available());
    return (length === undefined ? field : await source.readExactly(length)) as Buffer;
  }

  /** What the inflater was given and left alone, since its data had ended. */
  #unused(): number {
    return this.#fed - (this.#inflater?.bytesWritten ?? 0);
  }

  #supply(): Awaitable<Uint8Array | null> {
    if (this.#unused() > 0) return null;
    return after(takeChunk(this.#source[hidden.ref], BLOCK), (chunk) => {
      if (chunk === null) throw cutShort(this.#source, this.#source.position);
      this.#fed += chunk.length;
      return (this.#lastFed = chunk);
    });
  }

  async #endInflating(): Promise<Uint8Array> {
    this.#isInflated = true;
    this.close();
    await this.#source.unread(this.#lastFed.subarray(this.#lastFed.length - this.#unused()));
    return BYTES.empty;
  }

  async #readTrailer(): Promise<null> {
    const trailer = await this.#read(8);
    if (trailer.readUInt32LE(0) !== this.#check) throw this.#damaged('its checksum is wrong');
    if (trailer.readUInt32LE(4) !== this.#size % 2 ** 32) throw this.#damaged('its length is wrong');
    return null;
  }

  #damaged(problem: string, cause?: unknown): StreamError {
    const position = this.#source.position - (this.#isInflated ? 0 : this.#unused());
    const message = `The gzip data of ${this.#source} is damaged near byte ${position}: ${problem}`;
    return new StreamError('FORMAT', message, cause === undefined ? { position } : { cause, position });
  }
}
