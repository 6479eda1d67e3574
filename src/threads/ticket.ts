import type { MessagePort } from 'node:worker_threads';
import { wrongType } from '../core/support/arguments.js';
import { OwnWord, type Blocks } from './memory.js';

const threads = process.getBuiltinModule('node:worker_threads');

/** Admits one thread to a shared stream. Send it in `workerData` or a message, with `port` in the transfer list. */
export interface Ticket<H> {
  /** Tells the owner when the thread is gone. Do not use it, other than to transfer it. */
  readonly port: MessagePort;
  /** Exists only for the compiler: the kind of handle that the ticket gives. */
  readonly handle?: H;
}

/** What a member has to know of its stream. */
export interface Admission extends Blocks {
  readonly shares: 'SharedInput' | 'SharedOutput';
  readonly isText: boolean;
  /** The chain beneath, for messages. */
  readonly name: string;
  readonly id: number;
  readonly ownerThread: number;
  /** See `OwnWord`. They are shared memory, so that all copies of a ticket know when one has been used. */
  readonly ownWords: Int32Array;
}

/** All that a ticket carries. */
export type FullTicket = Admission & Ticket<never>;

/** Checks a ticket, and uses it up. */
export function redeem(ticket: Ticket<unknown>, shares: Admission['shares']): FullTicket {
  const full = ticket as FullTicket | undefined;
  if (typeof full?.ownWords !== 'object') throw wrongType('ticket', 'the result of ticket()', ticket);
  if (full.shares !== shares) throw new TypeError(`This ticket is for ${full.shares}.attach, not ${shares}`);
  if (!(full.port instanceof threads.MessagePort))
    throw new TypeError('This ticket came without its port. Send all of it, with ticket.port in the transfer list');
  if (Atomics.exchange(full.ownWords, OwnWord.IsUsed, 1) !== 0)
    throw new TypeError('This ticket has been used. Call ticket() again for each attach()');
  return full;
}
