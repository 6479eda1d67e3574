// One member of a gzip file (RFC 1952). `node:zlib` only inflates: its own gunzip drops the last of the good data when
// a check fails or other bytes follow.
import type { StreamError } from '../../core/errors.js';
import type { ByteInput } from '../../core/inputs.js';
import { BYTES } from '../../core/support/kind.js';
import { cutShort, damaged, Inflater } from './inflater.js';
import { zlib } from './zlib.js';

export const MAGIC = /* @__PURE__ */ Uint8Array.of(0x1f, 0x8b);
const DEFLATE = 8;
const FLAG = { headerCheck: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };

function damagedHere(source: ByteInput, problem: string): StreamError {
  return damaged('gzip', source, problem, { position: source.position });
}

/** A field of this length or, without one, a field that ends in a zero. */
async function readField(source: ByteInput, length?: number): Promise<Buffer> {
  const field = await (length === undefined ? source.readUntil('\0') : source.peek(length));
  if (field === null || (length === undefined ? field.at(-1) !== 0 : field.length < length))
    throw cutShort('gzip', source, source.position + source.available());
  return (length === undefined ? field : await source.readExactly(length)) as Buffer;
}

async function readHeader(source: ByteInput): Promise<void> {
  let check = zlib().crc32(MAGIC);
  async function next(length?: number): Promise<Buffer> {
    const field = await readField(source, length);
    if (field.length > 0) check = zlib().crc32(field, check);
    return field;
  }
  const [method, flags] = await next(8);
  if (method !== DEFLATE || flags & FLAG.reserved) throw damagedHere(source, 'its header is not valid');
  if (flags & FLAG.extra) await next((await next(2)).readUInt16LE());
  if (flags & FLAG.name) await next();
  if (flags & FLAG.comment) await next();
  if (flags & FLAG.headerCheck && (await readField(source, 2)).readUInt16LE() !== (check & 0xffff))
    throw damagedHere(source, 'its header fails its check');
}

/** Reads what follows a member's first two bytes. Every stage can be taken up again after a timeout. */
export class GzipMember {
  readonly #source: ByteInput;
  #inflater: Inflater | undefined = undefined;
  #isInflated = false;
  #check = 0;
  #size = 0;

  constructor(source: ByteInput) {
    this.#source = source;
  }

  /** As `InputBody.pull`. */
  async pull(): Promise<Uint8Array | null> {
    if (this.#isInflated) return this.#readTrailer();
    if (this.#inflater === undefined) {
      await this.#source.attempt(readHeader);
      this.#inflater = new Inflater(this.#source, 'gzip');
    }
    const chunk = await this.#inflater.pull();
    this.#isInflated = chunk === null;
    if (chunk === null) return BYTES.empty;
    if (chunk.length > 0) this.#check = zlib().crc32(chunk, this.#check);
    this.#size += chunk.length;
    return chunk;
  }

  close(): void {
    this.#inflater?.close();
  }

  async #readTrailer(): Promise<null> {
    const source = this.#source;
    const trailer = await readField(source, 8);
    if (trailer.readUInt32LE(0) !== this.#check) throw damagedHere(source, 'its checksum is wrong');
    if (trailer.readUInt32LE(4) !== this.#size % 2 ** 32) throw damagedHere(source, 'its length is wrong');
    return null;
  }
}
