import { checkInstance, checkInteger } from '../core/support/arguments.js';
import { handleOn, type Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { Input } from '../core/input.js';
import { ByteInput, CharInput, type InputOf } from '../core/inputs.js';
import { CHARS, type Chunk } from '../core/support/kind.js';
import { checkOptions } from '../core/support/options.js';
import { StreamRef } from '../core/schedule/stream-ref.js';
import { ByteOutput, CharOutput, Output, type OutputOf } from '../core/output.js';
import { withGuards, type Locked } from '../core/schedule/guard.js';
import { takeOver } from '../core/write/writing-handle.js';
import { AttachedMember } from './attached-member.js';
import type { Hub } from './hub.js';
import { ParkingRef } from './input-gate.js';
import { InputHub } from './input-hub.js';
import type { Member } from './member.js';
import { OutputHub } from './output-hub.js';
import { OwnerMember } from './owner-member.js';
import { SharedPusher } from './shared-pusher.js';
import { SharedReadBuffer } from './shared-read-buffer.js';
import { redeem, type Ticket } from './ticket.js';

/** The owner's handle to a shared stream. Closing it closes the stream for every thread. */
export type Shared<H> = Locked<H> & {
  /** A new ticket, which admits one handle in any thread. */
  ticket(): Ticket<H>;
};

function capacityOf(maker: string, options: { capacity?: number }): number {
  const { capacity = 2 ** 20 } = checkOptions(maker, options, ['capacity']);
  return checkInteger('capacity', capacity, 1, 2 ** 29);
}

function inputOf(member: Member): Locked<Input<Chunk>> {
  const type = member.memory.kind === CHARS ? CharInput : ByteInput;
  return withGuards(handleOn<Input<Chunk>>(type, new ParkingRef(new SharedReadBuffer(member))));
}

function outputOf(member: Member): Locked<Output<Chunk>> {
  const type = member.memory.kind === CHARS ? CharOutput : ByteOutput;
  return withGuards(handleOn<Output<Chunk>>(type, new StreamRef(new SharedPusher(member))));
}

function own<H extends Handle>(hub: Hub, handleOf: (member: Member) => Locked<H>): Shared<H> {
  return Object.assign(handleOf(new OwnerMember(hub)), {
    ticket(this: Handle): Ticket<H> {
      if (!this[hidden.ref].share.isOpen()) throw this[hidden.ref].closedError();
      return hub.ticket();
    },
  });
}

/** Lets threads share an input. Each element goes to exactly one reader, and each call is whole. */
export class SharedInput {
  private constructor() {}

  /**
   * Takes over `source`. `capacity` is the size of the shared memory, in elements; default 1 Mi. This thread reads
   * the source for all, so it must stay alive and keep its event loop turning.
   */
  static make<C extends Chunk>(source: Input<C>, options: { capacity?: number } = {}): Shared<InputOf<C>> {
    checkInstance('source', source, Input);
    return own(new InputHub(source, capacityOf('SharedInput.make', options)), inputOf) as Shared<InputOf<C>>;
  }

  /** This thread's handle to the input. Closing it leaves the rest to the other readers. */
  static attach<H extends ByteInput | CharInput>(ticket: Ticket<H>): Locked<H> {
    return inputOf(new AttachedMember(redeem(ticket, 'SharedInput'))) as Locked<H>;
  }
}

/** Lets threads share an output. Each write, and each guard's writes, reach the sink unbroken. */
export class SharedOutput {
  private constructor() {}

  /**
   * Takes over `sink`. `capacity` is the size of the shared memory, in elements; default 1 Mi. This thread writes to
   * the sink for all, so it must stay alive and keep its event loop turning.
   */
  static make<C extends Chunk>(sink: Output<C>, options: { capacity?: number } = {}): Shared<OutputOf<C>> {
    checkInstance('sink', sink, Output);
    const shared = own(new OutputHub(sink, capacityOf('SharedOutput.make', options)), outputOf);
    takeOver(sink[hidden.ref], shared);
    return shared as Shared<OutputOf<C>>;
  }

  /** This thread's handle to the output. Closing it flushes what it wrote; aborting it fails the stream for all. */
  static attach<H extends ByteOutput | CharOutput>(ticket: Ticket<H>): Locked<H> {
    return outputOf(new AttachedMember(redeem(ticket, 'SharedOutput'))) as Locked<H>;
  }
}
