import { checkInteger, wrongType, type CallOptions } from './arguments.js';
import type { OutputBody } from './body.js';
import { BYTES, CHARS, type Chunk, type Kind } from './kind.js';
import { Link } from './link.js';
import { ByteOutbox, CharOutbox } from './outbox.js';
import { Outlet } from './outlet.js';
import { callWrite, canWriteNow, finishWrite, WritingHandle } from './writing.js';

/**
 * A handle to a stream that takes bytes or characters.
 *
 * Overlapping writes run in the order made, awaited or not. A write is whole even when it is cancelled: none of it is
 * written if it was still waiting for its turn or for room, and otherwise all of it is.
 */
export abstract class Output<C extends Chunk> extends WritingHandle {
  /** @internal */
  declare readonly link: Link<Outlet<C>>;
  /** Exists only for the compiler, which could not otherwise tell an output of bytes from one of characters. */
  declare protected readonly chunkType: C;

  /** Elements written so far. `seek` moves it. */
  get position(): number {
    return this.link.stream.position;
  }

  /** Resolves when there is room for more; an array may then be reused. A string written to bytes is UTF-8. */
  write(chunk: C | string, options?: CallOptions): Promise<void> {
    const { link } = this;
    const outlet = link.stream;
    const checked = typeof chunk === 'string' ? chunk : outlet.kind.recognize(chunk);
    if (checked === undefined || !canWriteNow(link, options)) return writeInTurn(link, chunk, options);
    outlet.outbox.add(checked);
    return finishWrite(link);
  }

  /** Writes `text` and an LF, as one write. */
  writeLine(text = '', options?: CallOptions): Promise<void> {
    if (typeof text !== 'string') return Promise.reject(wrongType('text', 'a string', text));
    return this.write(`${text}\n`, options);
  }
}

function writeInTurn<C extends Chunk>(link: Link<Outlet<C>>, chunk: C | string, options?: CallOptions): Promise<void> {
  const outlet = link.stream;
  return callWrite(
    link,
    () => {
      const checked = typeof chunk === 'string' ? chunk : outlet.kind.from('chunk', chunk);
      return outlet.writeStep((outbox) => outbox.add(checked));
    },
    options,
  );
}

/** A handle to a stream that takes bytes. */
export class ByteOutput extends Output<Uint8Array> {
  /** @internal */
  declare readonly link: Link<Outlet<Uint8Array, ByteOutbox>>;

  /** Makes a stream of a sink or filter. */
  constructor(body: OutputBody<Uint8Array>) {
    super(new Link(new Outlet(BYTES, new ByteOutbox(), body)));
    body.adopt?.(this);
  }

  /** Writes one byte, from 0 to 255. */
  writeByte(value: number, options?: CallOptions): Promise<void> {
    const { link } = this;
    const put = (outbox: ByteOutbox): void => {
      outbox.reserve(1);
      outbox.slab[outbox.end++] = value;
    };
    if (typeof value === 'number' && (value & 0xff) === value && canWriteNow(link, options)) {
      put(link.stream.outbox);
      return finishWrite(link);
    }
    return callWrite(
      link,
      () => {
        checkInteger('value', value, 0, 0xff);
        return link.stream.writeStep(put);
      },
      options,
    );
  }
}

/** A handle to a stream that takes characters. */
export class CharOutput extends Output<string> {
  /** Makes a stream of a sink or filter. */
  constructor(body: OutputBody<string>) {
    super(new Link(new Outlet(CHARS, new CharOutbox(), body)));
    body.adopt?.(this);
  }
}

/** The output handle for chunks of type `C`. */
export type OutputOf<C extends Chunk> = C extends string ? CharOutput : ByteOutput;

/** The handle that suits `kind`, for bodies that serve bytes and characters alike. */
export function makeOutput<C extends Chunk>(kind: Kind<C>, body: OutputBody<C>): OutputOf<C> {
  const isText = kind.unit === 'characters';
  return (
    isText ? new CharOutput(body as OutputBody<string>) : new ByteOutput(body as OutputBody<Uint8Array>)
  ) as OutputOf<C>;
}
