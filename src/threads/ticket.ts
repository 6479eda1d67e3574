import { MessagePort } from 'node:worker_threads';
import { wrongType } from '../core/support/arguments.js';

/** Admits one thread to a shared stream. Send it in `workerData` or a message, with `port` in the transfer list. */
export interface Ticket<H> {
  /** Tells the owner when the thread is gone. Do not use it, other than to transfer it. */
  readonly port: MessagePort;
  /** Exists only for the compiler: the kind of handle that the ticket gives. */
  readonly handle?: H;
}

/** All that a ticket carries. */
export interface Admission extends Ticket<never> {
  readonly shares: 'SharedInput' | 'SharedOutput';
  readonly isText: boolean;
  /** The chain beneath, for messages. */
  readonly name: string;
  readonly id: number;
  readonly buffer: SharedArrayBuffer;
  /** One word of shared memory, so that all copies of the ticket know when one has been used. */
  readonly isUsed: Int32Array;
}

/** Checks a ticket, and uses it up. */
export function redeem(ticket: Ticket<unknown>, shares: Admission['shares']): Admission {
  const admission = ticket as Admission | undefined;
  if (!(admission?.buffer instanceof SharedArrayBuffer)) throw wrongType('ticket', 'the result of ticket()', ticket);
  if (admission.shares !== shares) throw new TypeError(`This ticket is for ${admission.shares}.attach, not ${shares}`);
  if (!(admission.port instanceof MessagePort))
    throw new TypeError('This ticket came without its port. Send all of it, with ticket.port in the transfer list');
  if (Atomics.exchange(admission.isUsed, 0, 1) !== 0)
    throw new TypeError('This ticket has been used. Call ticket() again for each attach()');
  return admission;
}
