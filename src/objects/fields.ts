// Reads the fields of an instance, which are stored as a struct, and assigns them once all have been read.
//
// The codec of a struct could read them. But it would make an object for each instance that is only thrown away, and
// a chain of references would hold two frames and their states for each link. Here a link holds one small frame, so a
// chain takes little more memory while it is read than it does afterwards.
import { messageOf } from '../core/errors.js';
import { cached, type Codec, type Format } from '../data/codec/codec.js';
import { generate, literal } from '../data/codec/generate.js';
import type { ReadCursor } from '../data/codec/read-cursor.js';
import type { Frame } from '../data/codec/walk.js';
import type { Class, Values } from './class.js';
import { assign, type Layout } from './layout.js';

/** Gives `instance` its fields, and returns it. It is stored from `start` on, and the cursor had `depth` outside it. */
export type ReadFields = (cursor: ReadCursor, instance: Values, depth: number, start: number) => unknown;

/** Abandons the read because users' code threw `error`. */
export function failToRestore(cursor: ReadCursor, target: Class, start: number, error: unknown): undefined {
  return cursor.fail(`cannot restore an instance of ${target}: ${messageOf(error)}`, start, 'FORMAT', error);
}

/** A layout, with the functions that read its fields in one format. */
interface CompiledLayout extends Layout {
  readonly functions: Codec['read'][];
}

/** Reads the fields that follow those in `values`, and then assigns them all. */
function readRest(cursor: ReadCursor, open: OpenInstance, values: unknown[]): unknown {
  const { functions, fill, target } = open.layout;
  while (values.length < functions.length) {
    const value = functions[values.length](cursor);
    if (cursor.isStopped) return cursor.leave(open.hold(values, values.length));
    values.push(value);
  }
  cursor.depth = open.depth;
  try {
    fill(open.instance, values);
    return open.instance;
  } catch (error) {
    return failToRestore(cursor, target, open.start, error);
  }
}

function resume(cursor: ReadCursor, value: unknown, open: OpenInstance): unknown {
  return readRest(cursor, open, [...open.values, value]);
}

/** An instance of which some fields have been read. While the walk is stopped, it is its own frame. */
class OpenInstance implements Frame {
  #count = 0;
  /** The one value, or an array of several. An array would take about as much memory as the rest of the frame. */
  #held: unknown = undefined;

  constructor(
    readonly layout: CompiledLayout,
    readonly instance: Values,
    readonly depth: number,
    readonly start: number,
  ) {}

  /** Keeps the first `count` of `values`, as those of the fields that have been read. */
  hold(values: unknown[], count: number): this {
    this.#count = count;
    this.#held = count > 1 ? values.slice(0, count) : values[0];
    return this;
  }

  get values(): unknown[] {
    return this.#count > 1 ? (this.#held as unknown[]) : [this.#held].slice(0, this.#count);
  }

  get next(): Frame['next'] {
    return resume;
  }

  get state(): this {
    return this;
  }

  get key(): Frame['key'] {
    return this.layout.stored.fields[this.#count].name;
  }
}

/** The same as `readRest` from the first field on, for a current layout. It leaves to that only a walk that has stopped. */
function generatedReader(layout: CompiledLayout): ReadFields | undefined {
  const { functions, target, stored } = layout;
  const scope = { functions, layout, target, OpenInstance, assign, failToRestore };
  return generate<ReadFields>(functions.length, scope, () => {
    const variables = functions.map((_, index) => `v${index}`);
    const reads = variables.map((v, i) => `${v} = f${i}(cursor); if (cursor.isStopped) { done = ${i}; break fields; }`);
    const assignments = stored.fields.map(({ name }, i) =>
      name === '__proto__' ? `assign(instance, ${literal(name)}, v${i});` : `instance[${literal(name)}] = v${i};`,
    );
    return `const [${functions.map((_, index) => `f${index}`)}] = functions;
      return function readFields(cursor, instance, depth, start) {
        if (!cursor.enter()) return;
        let ${['done', ...variables]};
        fields: {
          ${reads.join('\n')}
          cursor.depth = depth;
          try {
            ${assignments.join('\n')}
            return instance;
          } catch (error) {
            return failToRestore(cursor, target, start, error);
          }
        }
        return cursor.leave(new OpenInstance(layout, instance, depth, start).hold([${variables}], done));
      };`;
  });
}

function makeReader(given: Layout, { compile }: Format): ReadFields {
  const layout = { ...given, functions: given.stored.fields.map(({ type }) => compile(type).read) };
  return (
    (layout.isCurrent ? generatedReader(layout) : undefined) ??
    ((cursor, instance, depth, start) =>
      cursor.enter() ? readRest(cursor, new OpenInstance(layout, instance, depth, start), []) : undefined)
  );
}

/** Gives, for a format, the reader of each layout: the same one each time. */
export const fieldsReaders = cached((format: Format) => cached((layout: Layout) => makeReader(layout, format)));
