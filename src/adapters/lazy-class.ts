/**
 * A base class that stands for `load()`, and calls that only when a subclass is first constructed or looked into.
 * Extending Node's streams, or its Web streams, directly would load them whenever the package is imported.
 */
export function lazyClass<Base extends new (...args: never[]) => object>(load: () => Base): Base {
  function LazyClass(...args: unknown[]): object {
    return Reflect.construct(link(), args, new.target);
  }

  /** Puts the real class where the placeholders were, so that nothing goes through them again. */
  function link(): Base {
    const base = load();
    Object.setPrototypeOf(LazyClass, base);
    Object.setPrototypeOf(LazyClass.prototype, base.prototype);
    return base;
  }

  Object.setPrototypeOf(LazyClass, placeholder(link));
  Object.setPrototypeOf(
    LazyClass.prototype,
    placeholder(() => link().prototype),
  );
  return LazyClass as unknown as Base;
}

/** A prototype that gets the real one when anything is looked up in it. */
function placeholder(real: () => object): object {
  return new Proxy(Object.create(null), {
    get: (_, key, receiver) => Reflect.get(real(), key, receiver),
    has: (_, key) => key in real(),
    getPrototypeOf: real,
  });
}
