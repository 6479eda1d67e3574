import type { CallOptions, LimitOptions } from '../core/support/arguments.js';
import { allOver, ignore, quietly } from '../core/support/awaitable.js';
import { Handle, twin } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { demandSize, fillThen } from '../core/input.js';
import type { ByteInput } from '../core/inputs.js';
import { Share, type Wrapper } from '../core/schedule/share.js';
import { StreamRef } from '../core/schedule/stream-ref.js';
import { borrowParts } from '../core/schedule/turn.js';
import type { ByteOutput } from '../core/output.js';
import { WritePromise } from '../core/write/write-promise.js';
import { Pipe } from '../ends/pipe.js';
import type { Address } from './address.js';
import { JoinedConnection, type Connection, type Ends } from './connection.js';
import { endsForFilter, endsOfGuard } from './lent-ends.js';

/** A filter for both directions. */
export interface Layer {
  readonly label: string;
  wrap(ends: Ends): Ends;
}

/** Settles when the last `send` that had to wait for a lock has been started. */
const queuedSends = new WeakMap<Share, Promise<unknown>>();

/** A handle to a reliable two-way byte connection. Closing `input` or `output` shuts only that direction. */
export class Portal extends Handle {
  /** @internal */
  declare readonly [hidden.ref]: StreamRef<Connection>;
  /** What the peer sends. Once it is closed, a socket discards whatever else arrives. */
  readonly input: ByteInput;
  /** What the peer receives. Closing it gives the peer a clean end; aborting it breaks the whole connection. */
  readonly output: ByteOutput;
  /** This side's address, if it has one. */
  readonly localAddress: Address | undefined;
  /** The peer's address, if it has one. */
  readonly remoteAddress: Address | undefined;
  /** @internal The filters between the connection and this handle, innermost first. */
  readonly [hidden.layers]: readonly Layer[];

  private constructor(ref: StreamRef<Connection>, ends: Ends, layers: readonly Layer[]) {
    super(ref);
    this.input = ends.input;
    this.output = ends.output;
    this.localAddress = ref.stream.route.localAddress;
    this.remoteAddress = ref.stream.route.remoteAddress;
    this[hidden.layers] = layers;
  }

  /** Two portals joined in memory: each receives what the other sends. */
  static pair(): [Portal, Portal] {
    const there = Pipe.make();
    const back = Pipe.make();
    return [
      Portal.on(new JoinedConnection('Pair', back.input, there.output)),
      Portal.on(new JoinedConnection('Pair', there.input, back.output)),
    ];
  }

  /** @internal The first handle to `connection`. */
  static on(connection: Connection): Portal {
    return new Portal(new StreamRef(connection), connection, []);
  }

  /** Sends all of `data`, as `output.write` does: it resolves when there is room for more. Text is UTF-8. */
  send(data: Uint8Array | string, options?: CallOptions): Promise<void> {
    const { [hidden.ref]: ref, output } = this;
    if (mayPass(ref)) return output.write(data, options);
    const starting = startInTurn(ref, () => output.write(data, options), options);
    queuedSends.set(ref.share, Promise.allSettled([queuedSends.get(ref.share), starting]).then(ignore));
    return WritePromise.for(
      output[hidden.ref].stream,
      starting.then(([call]) => call),
      options?.signal,
    );
  }

  /** Between 1 and `max` bytes, as soon as there are any; null once the peer has ended. */
  recv(max?: number | bigint, options?: CallOptions): Promise<Uint8Array | null> {
    return receive(this[hidden.ref], () => this.input.read(max, options), options);
  }

  /** All that has arrived, once that is `count` bytes. If the peer ends first: INCOMPLETE, with nothing consumed. */
  recvAtLeast(count: number | bigint, options?: LimitOptions): Promise<Uint8Array> {
    return receive(this[hidden.ref], () => readAtLeast(this.input, count, options), options);
  }

  /** Whether both are handles to one connection. */
  equals(other: Portal): boolean {
    return other instanceof Portal && other[hidden.ref].stream === this[hidden.ref].stream;
  }

  /** The handle is open, no call has failed, and the peer has not ended. */
  override isGood(): boolean {
    return super.isGood() && !this.input.isEof();
  }

  /** A call failed in either direction, and the connection is still usable. */
  override isFail(): boolean {
    return (this.input.isFail() || this.output.isFail()) && !this.isBad();
  }

  /** Either direction is broken for good. */
  override isBad(): boolean {
    return this.input.isBad() || this.output.isBad();
  }

  /** Resets `isFail()` in both directions. */
  override clear(): void {
    this.input.clear();
    this.output.clear();
  }

  /** Another handle to the connection, with its own share of each direction that this one still has open. */
  override share(): this {
    const copy = twin(this, this[hidden.ref].fork());
    if (!this[hidden.ref].share.ownsStream) return copy;
    const shared = <H extends Handle>(end: H): H => (end[hidden.ref].share.isOpen() ? end.share() : end);
    return Object.assign(copy, { input: shared(this.input), output: shared(this.output) });
  }

  /**
   * Closes both directions of this handle. What was written is delivered, even when input is left unread. Rejects if
   * some of it may not have arrived.
   */
  override close(): Promise<void> {
    return leave(this, 'close');
  }

  /** @internal A new portal that takes this one over, with `layer` on its ends. */
  [hidden.withLayer](layer: Layer): Portal {
    const ref = this[hidden.ref];
    if (!ref.share.isOpen()) throw ref.closedError();
    const outer = ref.with(ref.gate, new Share(ref.stream), () => `${layer.label}(${ref})`);
    const ends = ref.share.ownsStream ? this : endsForFilter(this, ref.share);
    const portal = new Portal(outer, layer.wrap(ends), [...this[hidden.layers], layer]);
    return ref.share.ownsStream ? takeOverPortal(this, portal) : portal;
  }

  /** @internal This is a guard, whose turn has come. What is left on its ends must not reach into the next turn. */
  [borrowParts](): void {
    Object.assign(this, endsOfGuard(this, this[hidden.ref].share));
  }

  /** @internal A connection that broke under a read has told its caller so already. */
  protected override [hidden.dispose](): Promise<void> {
    const isFailureKnown = this.input.isBad();
    const closing = this[hidden.ref].stream.runDisposal(() => leave(this, 'dispose'));
    return isFailureKnown ? closing.catch(ignore) : closing;
  }
}

function asWrapper(handle: Handle): Required<Pick<Wrapper, 'close' | 'dispose'>> {
  return { close: () => handle.close(), dispose: () => handle[Symbol.asyncDispose]() };
}

/** From now on, closing `portal` closes `outer`, so that a filter's data is delivered and an upgrade is not left open. */
export function takeOverPortal(portal: Portal, outer: Portal): Portal {
  portal[hidden.ref].share.addWrapper(asWrapper(outer));
  return outer;
}

/** Closes the handle, and closes or disposes of what it owns. A guard owns nothing. */
function leave(portal: Portal, finish: 'close' | 'dispose'): Promise<void> {
  const ref = portal[hidden.ref];
  return ref.close(async () => {
    const wrapper = ref.share.wrappers.at(-1);
    const sending = queuedSends.get(ref.share);
    if (sending !== undefined && !ref.gate.isFree()) {
      // The guard that the sends are waiting for may itself be waiting for input.
      if (wrapper === undefined && ref.share.ownsStream) void quietly(() => portal.input.close());
      await sending;
    }
    ref.share.cancel(() => ref.closedError());
    if (!ref.share.ownsStream) return;
    // Both at once: a peer that sends before it reads would otherwise keep the output from ever draining.
    await allOver((wrapper ? [wrapper] : [portal.output, portal.input].map(asWrapper)).map((part) => part[finish]?.()));
  });
}

/** Whether a call may go straight to an end: no lock is in its way, or the end is closed and answers for itself. */
function mayPass(ref: StreamRef): boolean {
  return ref.share.isOpen() ? ref.gate.isFree() : ref.share.ownsStream;
}

/** Passes the gate only to start a call, so that a guard keeps others out, but a waiting `recv` blocks no `send`. */
function startInTurn<T>(
  ref: StreamRef,
  start: () => Promise<T>,
  options: CallOptions | undefined,
): Promise<Promise<T>[]> {
  return ref.call(() => () => [start()], options);
}

/** Starts a read in its turn. */
function receive<T>(ref: StreamRef, read: () => Promise<T>, options: CallOptions | undefined): Promise<T> {
  return mayPass(ref) ? read() : startInTurn(ref, read, options).then(([call]) => call);
}

function readAtLeast(input: ByteInput, count: number | bigint, options: LimitOptions | undefined): Promise<Uint8Array> {
  const buffer = input[hidden.ref].stream;
  return fillThen(input[hidden.ref], count, options, (least) => buffer.take(demandSize(input, least)));
}
