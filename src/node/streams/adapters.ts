import type * as streams from 'node:stream';
import { nextTick } from '#platform';
import { lazyClass } from '../../adapters/lazy-class.js';
import type { ByteInput, CharInput } from '../../core/inputs.js';
import type { ByteOutput, CharOutput } from '../../core/output.js';
import { ReadSide } from './read-side.js';
import { WriteSide } from './write-side.js';

const Readable: typeof streams.Readable = /* @__PURE__ */ lazyClass(
  () => process.getBuiltinModule('node:stream').Readable,
);
const Writable: typeof streams.Writable = /* @__PURE__ */ lazyClass(
  () => process.getBuiltinModule('node:stream').Writable,
);
const Duplex: typeof streams.Duplex = /* @__PURE__ */ lazyClass(() => process.getBuiltinModule('node:stream').Duplex);

type Callback = (error?: Error | null) => void;

/** Calls a Node callback outside the promise, so that what it throws is not taken for the stream's failure. */
function report(outcome: Promise<unknown>, callback: Callback, earlier: Error | null = null): void {
  outcome.then(
    () => nextTick(callback, earlier),
    (error: Error) => nextTick(callback, earlier ?? error),
  );
}

/** Passes on a failure that comes between writes, if it `counts`. Once `stream` is ended, its `_final` does that. */
function destroyOnFailure(stream: streams.Writable, side: WriteSide, counts: () => boolean): void {
  const destroy = (error: unknown): void => void (!stream.writableEnded && counts() && stream.destroy(error as Error));
  const stop = side.watch((error) => nextTick(destroy, error));
  stream.once('close', stop);
}

/**
 * An input as a Node Readable of bytes; characters become UTF-8. It emits the input's failure after the data before
 * it. Its end or destruction closes the input.
 */
export class ReadableAdapter extends Readable {
  readonly #side: ReadSide;

  /** Takes over `input`. */
  constructor(input: ByteInput | CharInput) {
    super();
    this.#side = new ReadSide(this, input);
  }

  /** @internal */
  override read(size?: number): unknown {
    return this.#side.afterRead(super.read(size), size);
  }

  /** @internal */
  override _read(): void {
    this.#side.pull();
  }

  /** @internal */
  override _destroy(error: Error | null, callback: Callback): void {
    report(this.#side.close(), callback, error);
  }
}

/**
 * An output as a Node Writable; bytes for a character output are decoded as UTF-8. `'finish'` means that the output
 * has closed. Destroying the adapter before that aborts the output.
 */
export class WritableAdapter extends Writable {
  readonly #side: WriteSide;

  /** Takes over `output`. */
  constructor(output: ByteOutput | CharOutput) {
    super({ decodeStrings: false });
    this.#side = new WriteSide(output);
    destroyOnFailure(this, this.#side, () => true);
  }

  /** @internal */
  override _write(chunk: Uint8Array | string, encoding: BufferEncoding, callback: Callback): void {
    this.#side.write(chunk, encoding, callback);
  }

  /** @internal */
  override _final(callback: Callback): void {
    report(this.#side.close(), callback);
  }

  /** @internal */
  override _destroy(error: Error | null, callback: Callback): void {
    report(this.#side.abort(error), callback, error);
  }
}

/** An input and an output as one Node Duplex. Each direction ends on its own, as in the two other adapters. */
export class DuplexAdapter extends Duplex {
  readonly #readSide: ReadSide;
  readonly #writeSide: WriteSide;

  /** Takes over both ends. A `Portal` will do. */
  constructor(ends: { input: ByteInput; output: ByteOutput }) {
    super({ decodeStrings: false });
    this.#readSide = new ReadSide(this, ends?.input);
    this.#writeSide = new WriteSide(ends.output);
    // A peer that merely reads no more may still be sending.
    destroyOnFailure(this, this.#writeSide, () => this.#writeSide.hasFailed());
  }

  /** @internal */
  override read(size?: number): unknown {
    return this.#readSide.afterRead(super.read(size), size);
  }

  /** @internal */
  override _read(): void {
    this.#readSide.pull();
  }

  /** @internal */
  override _write(chunk: Uint8Array | string, encoding: BufferEncoding, callback: Callback): void {
    this.#writeSide.write(chunk, encoding, callback);
  }

  /** @internal */
  override _final(callback: Callback): void {
    report(this.#writeSide.close(), callback);
  }

  /** @internal */
  override _destroy(error: Error | null, callback: Callback): void {
    report(
      this.#writeSide.abort(error).then(() => this.#readSide.close()),
      callback,
      error,
    );
  }
}
