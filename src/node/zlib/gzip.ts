import type { Duplex } from 'node:stream';
import { TransformingOutput } from '../../adapters/transforming-output.js';
import { checkInstance } from '../../core/support/arguments.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { StreamError } from '../../core/errors.js';
import { InputFilter } from '../../core/filter.js';
import * as hidden from '../../core/hidden.js';
import { ByteInput } from '../../core/inputs.js';
import { putBack } from '../../core/read/transfer.js';
import { BYTES } from '../../core/support/kind.js';
import { ByteOutput } from '../../core/output.js';
import { checkOptions } from '../../core/support/options.js';
import { NodeTransformer } from '../streams/node-transformer.js';
import { GzipMember, MAGIC } from './gzip-member.js';
import { cutShort } from './inflater.js';
import { InflationLimit } from './limit.js';
import { compressorOptions, zlib } from './zlib.js';

/**
 * Reads gzip data, of any number of members. Zeros after a member are padding; any other bytes are FORMAT. A file that
 * is cut short gives its data, and then INCOMPLETE.
 */
export class GzipInput extends InputFilter<Uint8Array> {
  readonly #mayBePlain: boolean;
  readonly #limit: InflationLimit;
  #isPlain = false;
  #member: GzipMember | undefined = undefined;
  #hasHadMember = false;

  protected constructor(source: ByteInput, options: { ifCompressed?: boolean; limit?: number }) {
    super(source);
    checkInstance('source', source, ByteInput);
    this.#mayBePlain = options.ifCompressed === true;
    this.#limit = new InflationLimit(source, options);
  }

  /**
   * With `ifCompressed`, input that is not gzip passes through. `limit` caps the inflated size: that many bytes are
   * delivered, and then LIMIT.
   */
  static make(source: ByteInput, options: { ifCompressed?: boolean; limit?: number } = {}): ByteInput {
    return new ByteInput(new GzipInput(source, checkOptions('GzipInput.make', options, ['ifCompressed', 'limit'])));
  }

  /** @internal */
  override pull(want: number): Awaitable<Uint8Array | null> {
    if (this.#isPlain) return this.take(want);
    this.#limit.check();
    return this.#member?.pull().then((chunk) => this.#count(chunk)) ?? this.#findMember(want);
  }

  /** @internal */
  override [hidden.lend](max: number): Uint8Array | undefined {
    return this.#isPlain && this.source[hidden.ref].isReady() ? this.source[hidden.ref].stream.lend(max) : undefined;
  }

  /** @internal */
  override available(): number {
    return this.#isPlain ? super.available() : 0;
  }

  /** @internal */
  override [hidden.takeBack](unread: Uint8Array): void {
    if (this.#isPlain) putBack(this.source[hidden.ref], unread);
  }

  /** @internal */
  override close(): Awaitable<void> {
    this.#member?.close();
    return super.close();
  }

  /** @internal Messages about input that only passes through should not speak of gzip. */
  override toString(): string {
    return this.#isPlain ? this.source.toString() : super.toString();
  }

  #count(chunk: Uint8Array | null): Uint8Array {
    if (chunk === null) this.#member = undefined;
    return this.#limit.cut(chunk ?? BYTES.empty);
  }

  async #findMember(want: number): Promise<Uint8Array | null> {
    const { source } = this;
    if (await source.accept(MAGIC)) {
      this.#member = new GzipMember(source);
      this.#hasHadMember = true;
    } else if (this.#mayBePlain && !this.#hasHadMember) {
      this.#isPlain = true;
    } else {
      const first = (await source.peek(1))?.at(0);
      if (first === undefined && this.#hasHadMember) return null;
      if (first === undefined || (first === MAGIC[0] && (await source.peek(2))?.length === 1))
        throw cutShort('gzip', source, source.position + source.available());
      if (first !== 0 || !this.#hasHadMember) throw this.#notGzip(source.position);
      const chunk = (await this.take(want)) ?? BYTES.empty;
      const paddingEnd = chunk.findIndex((byte) => byte !== 0);
      if (paddingEnd >= 0) await source.unread(chunk.subarray(paddingEnd));
    }
    return BYTES.empty;
  }

  #notGzip(position: number): StreamError {
    const message = this.#hasHadMember
      ? `${this.source} has other bytes after its gzip data, at byte ${position}`
      : `${this.source} is not gzip data. Set ifCompressed to let other input pass`;
    return new StreamError('FORMAT', message, { position });
  }
}

/** How much of a file that is appended to is inflated, to see how its contents start. */
const START_SAMPLE = 4096;

/** Writes gzip data. `flush()` makes all that was written readable; only `close()` writes the trailer. */
export class GzipOutput extends TransformingOutput {
  protected constructor(sink: ByteOutput, transform: Duplex) {
    super(sink, () => new NodeTransformer(transform));
  }

  /** `level` runs from 0 (store) to 9 (smallest); -1, like the default, is 6. */
  static make(sink: ByteOutput, options: { level?: number } = {}): ByteOutput {
    const { level } = checkOptions('GzipOutput.make', options, ['level']);
    return new ByteOutput(new GzipOutput(sink, zlib().createGzip(compressorOptions(level))));
  }

  /** @internal */
  override [hidden.existingStart](count: number): Uint8Array | undefined {
    const start = super[hidden.existingStart](START_SAMPLE);
    if (start === undefined || start.length === 0) return start;
    try {
      const contents = zlib().gunzipSync(start, { finishFlush: zlib().constants.Z_SYNC_FLUSH });
      if (contents.length > 0 || start.length < START_SAMPLE) return contents.subarray(0, count);
    } catch {
      // It is not gzip, or is damaged. That it is not empty is all that can be said.
    }
    return start.subarray(0, count);
  }
}
