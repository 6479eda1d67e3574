import { Mutex, type MutexInterface } from 'async-mutex';
import { checkInstance, wrongType } from '../core/arguments.js';
import { Handle, twin } from '../core/handle.js';
import { withGuards, type Locked } from './guard.js';
import { MutexGate } from './mutex-gate.js';

function lock<H extends Handle>(name: string, handle: H, mutex: MutexInterface | undefined): Locked<H> {
  checkInstance(name, handle, Handle);
  if (mutex !== undefined && typeof mutex?.isLocked !== 'function')
    throw wrongType('mutex', 'a Mutex of async-mutex', mutex);
  const { link } = handle;
  const isHeldAlready = mutex !== undefined && link.gate.locks().includes(mutex);
  const gate = isHeldAlready ? link.gate : new MutexGate(link.gate, mutex ?? new Mutex(), mutex === undefined);
  return withGuards(twin(handle, link.wrap('Locked', gate)));
}

/** Lets tasks share an input of any kind: bytes, characters, typed data or records. */
export class LockedInput {
  private constructor() {}

  /**
   * The same kind of handle as `source`, with `acquire` and `withLock`. Pass one `mutex` to several streams to lock
   * them together, or to share a lock with other code.
   */
  static make<H extends Handle>(source: H, options?: { mutex?: MutexInterface }): Locked<H> {
    return lock('source', source, options?.mutex);
  }
}

/** Lets tasks share an output of any kind: bytes, characters, typed data or records. */
export class LockedOutput {
  private constructor() {}

  /**
   * The same kind of handle as `sink`, with `acquire` and `withLock`. Pass one `mutex` to several streams to lock them
   * together, or to share a lock with other code.
   */
  static make<H extends Handle>(sink: H, options?: { mutex?: MutexInterface }): Locked<H> {
    return lock('sink', sink, options?.mutex);
  }
}
