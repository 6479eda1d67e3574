// Sources and sinks that tests can steer and observe.
import { ByteInput, ByteOutput, CharInput, CharOutput, InputBody, OutputBody } from 'millrace';

/** A generator of numbers in [0, 1) that depends only on its seed. */
export function seeded(seed) {
  let state = seed >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) / 2 ** 24;
  };
}

/** Cuts a string or bytes into chunks of these sizes, repeated. */
export function cut(data, sizes) {
  const chunks = [];
  for (let at = 0; at < data.length;) {
    const end = at + sizes[chunks.length % sizes.length];
    chunks.push(typeof data === 'string' ? data.slice(at, end) : Buffer.from(data.subarray(at, end)));
    at = end;
  }
  return chunks;
}

const random = seeded(1);
const randomSizes = Array.from({ length: 31 }, () => 1 + Math.floor(random() * 11));

/** The ways in which every stream is fed. */
export const CHUNKINGS = [false, true].flatMap((async) =>
  Object.entries({ whole: [Infinity], 'one at a time': [1], 'in random cuts': randomSizes }).map(([how, sizes]) => ({
    name: `${how}, ${async ? 'asynchronously' : 'synchronously'}`,
    sizes,
    async,
  })),
);

/** Delivers what a test sends it: chunks, an `Error` to fail with, or null to end. Waits when it has nothing. */
class ScriptedBody extends InputBody {
  closes = 0;
  wants = [];
  #items;
  #next = 0;
  #wake;

  constructor(items, async) {
    super();
    this.#items = [...items];
    this.async = async;
  }

  send(...items) {
    this.#items.push(...items);
    this.#wake?.();
  }

  pull(want) {
    this.wants.push(want);
    if (this.#next < this.#items.length)
      return this.async ? Promise.resolve().then(() => this.#deliver()) : this.#deliver();
    return new Promise((resolve) => (this.#wake = resolve)).then(() => this.#deliver());
  }

  #deliver() {
    const item = this.#items[this.#next++];
    if (item instanceof Error) throw item;
    return this.isBytes && typeof item === 'string' ? Buffer.from(item) : item;
  }

  close() {
    this.closes++;
  }
}

/** A byte input with a `script` to `send` to. Strings are sent as UTF-8. */
export function scriptedBytes(items = [], { async = false } = {}) {
  const script = Object.assign(new ScriptedBody(items, async), { isBytes: true });
  return Object.assign(new ByteInput(script), { script });
}

/** A character input with a `script` to `send` to. */
export function scriptedChars(items = [], { async = false } = {}) {
  const script = new ScriptedBody(items, async);
  return Object.assign(new CharInput(script), { script });
}

/** An input of `data`, in one of the `CHUNKINGS`, that then ends or fails with `last`. */
export function chopped(data, { sizes = [1], async = false } = {}, last = null) {
  return (typeof data === 'string' ? scriptedChars : scriptedBytes)([...cut(data, sizes), last], { async });
}

/** Notes every call. While `stall()` is in force a push does not finish; `failWith` makes the next one throw. */
class RecordingBody extends OutputBody {
  chunks = [];
  events = [];
  failWith;
  #stalled;

  constructor(async) {
    super();
    this.async = async;
  }

  /** Returns the function that lets pushes finish again. */
  stall() {
    let resume;
    this.#stalled = new Promise((resolve) => (resume = resolve));
    return () => {
      this.#stalled = undefined;
      resume();
    };
  }

  push(chunk) {
    if (this.failWith) throw this.failWith;
    this.chunks.push(chunk);
    return this.#stalled ?? (this.async ? Promise.resolve() : undefined);
  }

  flush() {
    this.events.push('flush');
  }

  close() {
    this.events.push('close');
  }

  abort() {
    this.events.push('abort');
  }

  bytes() {
    return Buffer.concat(this.chunks);
  }

  text() {
    return typeof this.chunks[0] === 'string' ? this.chunks.join('') : this.bytes().toString();
  }
}

/** A byte output with a `record` of what reached it. */
export function recordingBytes({ async = false } = {}) {
  const record = new RecordingBody(async);
  return Object.assign(new ByteOutput(record), { record });
}

/** A character output with a `record` of what reached it. */
export function recordingChars({ async = false } = {}) {
  const record = new RecordingBody(async);
  return Object.assign(new CharOutput(record), { record });
}

/** Reads to the end or the first error, without closing. `data` is a string or a Buffer. */
export async function drain(input) {
  const chunks = [];
  const join = () => (input instanceof CharInput ? chunks.join('') : Buffer.concat(chunks));
  try {
    for (let chunk; (chunk = await input.read()) !== null;) chunks.push(chunk);
    return { data: join(), error: undefined };
  } catch (error) {
    return { data: join(), error };
  }
}
