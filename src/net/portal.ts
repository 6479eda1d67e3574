import { alsoStoppedBy } from '../core/abort.js';
import { Alarm } from '../core/alarm.js';
import { signalOf, type CallOptions, type LimitOptions } from '../core/arguments.js';
import { allOver, ignore, quietly } from '../core/awaitable.js';
import { Handle, twin } from '../core/handle.js';
import { demandSize, fillThen } from '../core/input.js';
import type { ByteInput } from '../core/inputs.js';
import { Lease, Tenure } from '../core/lease.js';
import { Link } from '../core/link.js';
import type { ByteOutput } from '../core/output.js';
import { Receipt } from '../core/receipt.js';
import { Pipe } from '../ends/pipe.js';
import type { Address } from './address.js';
import { JoinedChannel, type Channel, type Ends } from './channel.js';

/** A filter for both directions. */
export interface Layer {
  readonly label: string;
  wrap(ends: Ends): Ends;
}

/** What has taken a portal over: a filter, a TLS handshake or its result. */
type Heir = Pick<Handle, 'close' | typeof Symbol.asyncDispose>;

/** Closing a portal closes its heir instead, so that a filter's data is delivered and an upgrade is not left open. */
const heirs = new WeakMap<Lease, Heir>();

/** Settles when the last `send` that had to wait for a lock has been started. */
const queuedSends = new WeakMap<Lease, Promise<unknown>>();

/** A handle to a reliable two-way byte channel. Closing `input` or `output` shuts only that direction. */
export class Portal extends Handle {
  /** @internal */
  declare readonly link: Link<Channel>;
  /** What the peer sends. Once it is closed, a socket discards whatever else arrives. */
  readonly input: ByteInput;
  /** What the peer receives. Closing it gives the peer a clean end; aborting it breaks the whole connection. */
  readonly output: ByteOutput;
  /** This side's address, if it has one. */
  readonly localAddress: Address | undefined;
  /** The peer's address, if it has one. */
  readonly remoteAddress: Address | undefined;
  /** @internal The filters between the channel and this handle, innermost first. */
  readonly layers: readonly Layer[];

  private constructor(link: Link<Channel>, ends: Ends, layers: readonly Layer[]) {
    super(link);
    this.input = ends.input;
    this.output = ends.output;
    this.localAddress = link.stream.route.localAddress;
    this.remoteAddress = link.stream.route.remoteAddress;
    this.layers = layers;
  }

  /** Two portals joined in memory: each receives what the other sends. */
  static pair(): [Portal, Portal] {
    const there = Pipe.make();
    const back = Pipe.make();
    return [
      Portal.on(new JoinedChannel('Pair', back.input, there.output)),
      Portal.on(new JoinedChannel('Pair', there.input, back.output)),
    ];
  }

  /** @internal The first handle to `channel`. */
  static on(channel: Channel): Portal {
    return new Portal(new Link(channel), channel, []);
  }

  /** Sends all of `data`, as `output.write` does: it resolves when there is room for more. Text is UTF-8. */
  send(data: Uint8Array | string, options?: CallOptions): Promise<void> {
    const { link, output } = this;
    if (mayPass(link)) return output.write(data, options);
    const starting = startInTurn(link, () => output.write(data, options), options);
    queuedSends.set(link.lease, Promise.allSettled([queuedSends.get(link.lease), starting]).then(ignore));
    return Receipt.for(
      output.link.stream,
      starting.then(([call]) => call),
    );
  }

  /** Between 1 and `max` bytes, as soon as there are any; null once the peer has ended. */
  recv(max?: number, options?: CallOptions): Promise<Uint8Array | null> {
    return receive(this.link, (own) => this.input.read(max, own), options);
  }

  /** All that has arrived, once that is `count` bytes. If the peer ends first: INCOMPLETE, with nothing consumed. */
  recvAtLeast(count: number, options?: LimitOptions): Promise<Uint8Array> {
    return receive(this.link, (own) => readAtLeast(this.input, count, own), options);
  }

  /** Whether both are handles to one channel. */
  equals(other: Portal): boolean {
    return other instanceof Portal && other.link.stream === this.link.stream;
  }

  /** The handle is open, no call has failed, and the peer has not ended. */
  override isGood(): boolean {
    return super.isGood() && !this.input.isEof();
  }

  /** A call failed in either direction, and the channel is still usable. */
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

  /** Another handle to the channel, with its own share of each direction that this one still has open. */
  override share(): this {
    const copy = twin(this, this.link.fork());
    if (this.link.lease.tenure.isGuard) return copy;
    const shared = <H extends Handle>(end: H): H => (end.link.lease.isOpen() ? end.share() : end);
    return Object.assign(copy, { input: shared(this.input), output: shared(this.output) });
  }

  /**
   * Closes both directions of this handle. What was written is delivered, even when input is left unread. Rejects if
   * some of it may not have arrived.
   */
  override close(): Promise<void> {
    return leave(this, (part) => part.close());
  }

  /** @internal A new portal that takes this one over, with `layer` on its ends. */
  withLayer(layer: Layer): Portal {
    const { link } = this;
    if (!link.lease.isOpen()) throw link.closedError();
    const outer = new Link(
      link.stream,
      link.gate,
      new Lease(link.stream, new Tenure(ignore)),
      () => `${layer.label}(${link})`,
    );
    return this.leaveTo(new Portal(outer, layer.wrap(this), [...this.layers, layer]));
  }

  /** @internal From now on, closing this portal closes `heir`. */
  leaveTo<H extends Heir>(heir: H): H {
    heirs.set(this.link.lease, heir);
    return heir;
  }

  /** @internal A connection that broke under a read has told its caller so already. */
  protected override dispose(): Promise<void> {
    const isFailureKnown = this.input.isBad();
    const closing = leave(this, (part) => part[Symbol.asyncDispose]());
    return isFailureKnown ? closing.catch(ignore) : closing;
  }
}

/** Closes the handle, and `finish`es what it owns. A guard owns nothing. */
function leave(portal: Portal, finish: (part: Heir) => Promise<void>): Promise<void> {
  const { link } = portal;
  return link.close(async () => {
    const heir = heirs.get(link.lease);
    const sending = queuedSends.get(link.lease);
    if (sending !== undefined && !link.gate.isFree()) {
      // The guard that the sends are waiting for may itself be waiting for input.
      if (heir === undefined && !link.lease.tenure.isGuard) void quietly(() => portal.input.close());
      await sending;
    }
    link.lease.cancel(() => link.closedError());
    if (link.lease.tenure.isGuard) return;
    // Both at once: a peer that sends before it reads would otherwise keep the output from ever draining.
    await allOver((heir ? [heir] : [portal.output, portal.input]).map(finish));
  });
}

/** Whether a call may go straight to an end: no lock is in its way, or the end is closed and answers for itself. */
function mayPass(link: Link): boolean {
  return link.lease.isOpen() ? link.gate.isFree() : !link.lease.tenure.isGuard;
}

/** Passes the gate only to start a call, so that a guard keeps others out, but a waiting `recv` blocks no `send`. */
function startInTurn<T>(link: Link, start: () => Promise<T>, options: CallOptions | undefined): Promise<Promise<T>[]> {
  return link.call(() => () => [start()], options);
}

/** Starts a read in its turn. One that a guard has started ends with the guard, or it would take the next holder's data. */
function receive<T>(
  link: Link,
  read: (options?: LimitOptions) => Promise<T>,
  options: LimitOptions | undefined,
): Promise<T> {
  const { tenure } = link.lease;
  const readForGuard = async (): Promise<T> => {
    const alarm = (tenure.alarm ??= new Alarm());
    return alsoStoppedBy(
      (listener) => alarm.watch(listener),
      signalOf(options),
      (signal) => read({ ...options, signal }),
    );
  };
  const start = tenure.isGuard ? readForGuard : () => read(options);
  return mayPass(link) ? start() : startInTurn(link, start, options).then(([call]) => call);
}

function readAtLeast(input: ByteInput, count: number, options: LimitOptions | undefined): Promise<Uint8Array> {
  const window = input.link.stream;
  return fillThen(input.link, count, options, () => window.take(demandSize(input, count)));
}
