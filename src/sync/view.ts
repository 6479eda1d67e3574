// A view is a copy of a handle with two changes. Its ref is a `SyncRef`, and one more prototype stands in front of its
// class's own, whose methods call the class's and see to it that no promise gets out.
import { Handle, twin } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { ReadingIterator } from '../core/read/loops.js';
import { StreamRef } from '../core/schedule/stream-ref.js';
import { checkFunction } from '../core/support/arguments.js';
import { DONE, ignore, isPromise, throwIfFailed } from '../core/support/awaitable.js';
import type { Chunk } from '../core/support/kind.js';
import { countSyncCall } from '../core/support/pause.js';
import type { Pusher } from '../core/write/pusher.js';
import { SyncRef } from './sync-ref.js';

type Method = (this: Handle, ...args: unknown[]) => unknown;

/** A view of `handle`, or `handle` itself if it is one. */
export function viewOf<H extends object>(handle: H): H {
  if (!(handle instanceof Handle) || handle[hidden.ref].isSync) return handle;
  const view = Object.create(viewPrototype(Object.getPrototypeOf(handle) as Handle)) as H;
  return Object.assign(view, handle, { [hidden.ref]: new SyncRef(handle[hidden.ref], viewOf) });
}

/** The handle that `view` stands for. */
function handleOf(view: Handle): Handle {
  const { stream, gate, share, describe } = view[hidden.ref];
  const handle = twin(view, new StreamRef(stream, gate, share, describe));
  return Object.setPrototypeOf(handle, Object.getPrototypeOf(Object.getPrototypeOf(view)) as Handle) as Handle;
}

/** The result of a call, with no promise. */
function settle(view: Handle, result: unknown): unknown {
  if (typeof result !== 'object' || result === null) return result;
  if (result === DONE) return undefined;
  if (result instanceof ReadingIterator) return new ViewIterator(view, result);
  if (!isPromise(result)) return result;
  throwIfFailed(result);
  Promise.resolve(result).catch(ignore);
  throw (view[hidden.ref] as SyncRef).explainWait(false);
}

function withoutPromise(method: Method): Method {
  return function (this: Handle, ...args): unknown {
    countSyncCall(1);
    try {
      return settle(this, method.apply(this, args));
    } finally {
      countSyncCall(-1);
    }
  };
}

class ViewIterator<T> implements IterableIterator<T> {
  constructor(
    private readonly view: Handle,
    private readonly iterator: ReadingIterator<T>,
  ) {}

  next(): IteratorResult<T> {
    countSyncCall(1);
    try {
      return this.iterator.next() as unknown as IteratorResult<T>;
    } finally {
      countSyncCall(-1);
    }
  }

  return(): IteratorResult<T> {
    return withoutPromise(() => this.iterator.return()).call(this.view) as IteratorResult<T>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

/** For `abort`, and for closing an input. They go on by themselves, and nothing depends on their end. */
function unawaited(method: Method): Method {
  return function (this: Handle, ...args): void {
    const outcome = method.apply(this, args) as Promise<void>;
    throwIfFailed(outcome);
    outcome.catch(ignore);
  };
}

/** An output stays open if what it holds cannot be delivered now, so that its handle can go on. */
function closing(close: Method): Method {
  return function (this: Handle): unknown {
    const ref = this[hidden.ref] as StreamRef<Pusher<Chunk>>;
    if (!ref.stream.finishesCalls) return unawaited(close).call(this);
    if (ref.share.isOpen() && ref.stream.failure === undefined) {
      try {
        void ref.perform(ref.stream.drainStep());
      } catch (error) {
        if (ref.stream.failure === undefined) throw error;
      }
    }
    // On the handle, since the calls that closing makes on the way return promises to each other.
    return close.call(handleOf(this));
  };
}

const viewPrototypes = new WeakMap<Handle, object>();

function viewPrototype(prototype: Handle): object {
  let view = viewPrototypes.get(prototype);
  if (view === undefined)
    viewPrototypes.set(prototype, (view = Object.assign(Object.create(prototype) as object, viewMethods(prototype))));
  return view;
}

function viewMethods(prototype: Handle): Record<PropertyKey, Method> {
  const own = prototype as unknown as Record<PropertyKey, Method | undefined>;
  const methods: Record<PropertyKey, Method> = {};
  for (let from: object = prototype; from !== Object.prototype; from = Object.getPrototypeOf(from) as object) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(from)))
      if (typeof value === 'function' && name !== 'constructor' && !Object.hasOwn(methods, name))
        methods[name] = value as Method;
  }
  if (own.abort) methods.abort = unawaited(own.abort);
  methods.close = closing(prototype.close);
  const iterate = own[Symbol.asyncIterator];
  if (iterate) methods[Symbol.iterator] = iterate;
  const dispose = prototype[Symbol.asyncDispose];
  methods[Symbol.dispose] = function (): unknown {
    const { stream, share } = this[hidden.ref];
    if (share.closing === undefined) return (stream.finishesCalls ? dispose : unawaited(dispose)).call(handleOf(this));
  };
  methods.through = function (make, ...args): unknown {
    checkFunction('make', make);
    return viewOf((make as (...all: unknown[]) => object)(handleOf(this), ...args));
  };
  return Object.fromEntries(Reflect.ownKeys(methods).map((key) => [key, withoutPromise(methods[key])]));
}
