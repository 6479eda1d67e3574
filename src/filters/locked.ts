import { Mutex, type MutexInterface } from 'async-mutex';
import { checkInstance, wrongType } from '../core/support/arguments.js';
import { Handle, twin } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { withGuards, type Locked } from '../core/schedule/guard.js';
import { MutexGate } from '../core/schedule/mutex-gate.js';

function lock<H extends Handle>(name: string, handle: H, mutex: MutexInterface | undefined): Locked<H> {
  checkInstance(name, handle, Handle);
  if (mutex !== undefined && typeof mutex?.isLocked !== 'function')
    throw wrongType('mutex', 'a Mutex of async-mutex', mutex);
  const ref = handle[hidden.ref];
  const isHeldAlready = mutex !== undefined && ref.gate.locks().includes(mutex);
  const gate = isHeldAlready ? ref.gate : new MutexGate(ref.gate, mutex ?? new Mutex(), mutex === undefined);
  return withGuards(twin(handle, ref.wrap('Locked', gate)));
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
