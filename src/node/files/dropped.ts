import { quietly } from '../../core/support/awaitable.js';

const registry = new FinalizationRegistry<() => unknown>((cleanUp) => void quietly(cleanUp));

/**
 * Calls `cleanUp(resource)` if `owner` is collected as garbage before `forgetDropped(owner)`. Neither may refer to
 * `owner`, which would then never be collected; a closure made in one of its methods does.
 */
export function whenDropped<T>(owner: object, cleanUp: (resource: T) => unknown, resource: T): void {
  registry.register(owner, () => cleanUp(resource), owner);
}

/** For an owner that has cleaned up by itself. */
export function forgetDropped(owner: object): void {
  registry.unregister(owner);
}

/** A `cleanUp` for `whenDropped`. */
export function closeIt(resource: { close(): unknown }): unknown {
  return resource.close();
}
