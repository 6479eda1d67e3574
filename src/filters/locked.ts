import type { MutexInterface } from 'async-mutex';
import { checkOptions } from '../core/support/options.js';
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
  // A guard keeps others out at the handle's own gate, so a mutex is needed only to lock more than this stream.
  const gate = mutex === undefined || ref.gate.locks().includes(mutex) ? ref.gate : new MutexGate(ref.gate, mutex);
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
    return lock('source', source, checkOptions('LockedInput.make', options, ['mutex']).mutex);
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
    return lock('sink', sink, checkOptions('LockedOutput.make', options, ['mutex']).mutex);
  }
}
