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

/** Reads what follows a member's first two bytes. Every stage can be taken up again after a timeout. */
export class GzipMember {
  readonly #source: ByteInput;
  /** The fields of the header that have been read. */
  readonly #fields: Buffer[] = [];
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
    this.#inflater ??= await this.#readHeader();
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

  async #readHeader(): Promise<Inflater> {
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
    return new Inflater(this.#source, 'gzip');
  }

  /** A field of this length or, without one, a field that ends in a zero. */
  async #read(length: number | undefined): Promise<Buffer> {
    const source = this.#source;
    const field = await (length === undefined ? source.readUntil('\0') : source.peek(length));
    if (field === null || (length === undefined ? field.at(-1) !== 0 : field.length < length))
      throw cutShort('gzip', source, source.position + source.available());
    return (length === undefined ? field : await source.readExactly(length)) as Buffer;
  }

  async #readTrailer(): Promise<null> {
    const trailer = await this.#read(8);
    if (trailer.readUInt32LE(0) !== this.#check) throw this.#damaged('its checksum is wrong');
    if (trailer.readUInt32LE(4) !== this.#size % 2 ** 32) throw this.#damaged('its length is wrong');
    return null;
  }

  #damaged(problem: string): StreamError {
    return damaged('gzip', this.#source, problem, { position: this.#source.position });
  }
}
