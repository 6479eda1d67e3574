import { TransformingOutput } from '../../adapters/transforming-output.js';
import { checkInstance } from '../../core/support/arguments.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { StreamError } from '../../core/errors.js';
import { InputFilter } from '../../core/filter.js';
import * as hidden from '../../core/hidden.js';
import { ByteInput } from '../../core/inputs.js';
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
      const { position } = source;
      const chunk = await this.take(want);
      if (chunk === null && this.#hasHadMember) return null;
      if (chunk === null || (chunk.length === 1 && chunk[0] === MAGIC[0] && source.isEof()))
        throw cutShort('gzip', source, source.position);
      if (chunk[0] !== 0 || !this.#hasHadMember) throw this.#notGzip(position);
      const paddingEnd = chunk.findIndex((byte) => byte !== 0);
      if (paddingEnd > 0) await source.unread(chunk.subarray(paddingEnd));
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

/** Writes gzip data. `flush()` makes all that was written readable; only `close()` writes the trailer. */
export class GzipOutput extends TransformingOutput {
  /** `level` runs from 0 (store) to 9 (smallest); -1, like the default, is 6. */
  static make(sink: ByteOutput, options: { level?: number } = {}): ByteOutput {
    const { level } = checkOptions('GzipOutput.make', options, ['level']);
    return new ByteOutput(new GzipOutput(sink, () => new NodeTransformer(zlib().createGzip(compressorOptions(level)))));
  }
}
