import type { Duplex } from 'node:stream';
import { DuplexAdapter } from '../node/streams/adapters.js';
import type { ByteInput } from '../core/inputs.js';
import type { ByteOutput } from '../core/output.js';
import { Stream } from '../core/schedule/stream.js';
import type { Address } from './address.js';

/** The two directions of a connection. */
export interface Ends {
  readonly input: ByteInput;
  readonly output: ByteOutput;
}

/** Where a connection leads. */
export interface Route {
  /** What messages call the connection. */
  readonly name: string;
  readonly localAddress?: Address;
  readonly remoteAddress?: Address;
  /** The host as the caller gave it, which is what its certificate has to name. */
  readonly host?: string;
  /** The user has made the socket, and may still use it when its portal has been dropped. */
  readonly isUsersSocket?: boolean;
}

/** The stream behind portals. Its resources belong to its ends, and are freed when both have closed. */
export abstract class Connection extends Stream implements Ends {
  readonly finishesCalls = false;
  abstract readonly input: ByteInput;
  abstract readonly output: ByteOutput;

  constructor(readonly route: Route) {
    super();
  }

  /** Hands the connection on as a Node stream, which stays open when the ends are closed. */
  abstract detach(): Duplex;

  /** Runs the disposal of one of its portals. */
  runDisposal(dispose: () => Promise<void>): Promise<void> {
    return dispose();
  }

  close(): void {}

  toString(): string {
    return this.route.name;
  }
}

/** A connection made of any two ends. */
export class JoinedConnection extends Connection {
  constructor(
    name: string,
    readonly input: ByteInput,
    readonly output: ByteOutput,
  ) {
    super({ name });
  }

  detach(): Duplex {
    return new DuplexAdapter({ input: this.input.share(), output: this.output.share() });
  }
}

/** What the source and the sink of a socket need from their connection. */
export interface SocketOwner {
  /** Told once by each direction, when it has closed. */
  noteShut(end: object): void;
  /** Breaks both directions. */
  abort(reason: unknown): void;
  toString(): string;
}
