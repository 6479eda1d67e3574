type Listener = (argument: unknown) => void;

/** The listeners of each method that `intercept` has put in place. */
const listenersOf = new WeakMap<object, { listeners: Set<Listener>; restore(): void }>();

/**
 * Tells `listener` the first argument of each call of `target[name]`, just before it runs. This is the last resort,
 * for what a stream has no event for. Returns the function that stops it; the last to stop puts the method back.
 */
export function intercept(target: object, name: string, listener: Listener): () => void {
  const methods = target as Record<string, (...args: unknown[]) => unknown>;
  let interception = listenersOf.get(methods[name]);
  if (interception === undefined) {
    const original = methods[name];
    const wasOwn = Object.hasOwn(target, name);
    const listeners = new Set<Listener>();
    const wrapper = function (this: unknown, ...args: unknown[]): unknown {
      for (const each of listeners) each(args[0]);
      return original.apply(this, args);
    };
    const restore = (): void => {
      if (methods[name] !== wrapper) return;
      if (wasOwn) methods[name] = original;
      else delete methods[name];
    };
    methods[name] = wrapper;
    listenersOf.set(wrapper, (interception = { listeners, restore }));
  }
  const { listeners, restore } = interception;
  listeners.add(listener);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) restore();
  };
}
