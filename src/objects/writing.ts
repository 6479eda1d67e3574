import { describeValue } from '../core/support/describe.js';
import type { Stream } from '../core/schedule/stream.js';
import type { Codec, Format } from '../data/codec/codec.js';
import type { Description } from '../data/types/description.js';
import type { Frame } from '../data/codec/walk.js';
import type { WriteCursor } from '../data/codec/write-cursor.js';
import type { Class, Holding } from './class.js';
import { fingerprintOf } from './fingerprint.js';
import { currentLayout } from './layout.js';
import * as wire from './wire.js';

/** A class that the stream has been told of. */
interface Known {
  readonly declared: Class;
  readonly number: number;
  readonly writeFields: Codec['write'];
}

/** The classes that one object output has described. Those from the `kept`th on belong to a write that may yet fail. */
interface Table {
  readonly owner: object;
  readonly classes: Map<Class, Known>;
  kept: number;
  /** The check of the classes that are kept. */
  check: number;
}

/** What one write knows. */
interface Scope {
  readonly classes: Map<Class, Known>;
  /** Undefined where no later record goes on from this one, so that it need not be worked out. */
  check: number | undefined;
  /** The class of the last instance, which most often is that of the next. */
  last: Known | undefined;
  instances: Map<unknown, number> | undefined;
  /** The class that every one of `instances` was written as; null once there are two. It saves looking at an instance. */
  soleTarget: Class | null | undefined;
}

/** The table in force on each stream. An output starts afresh if that is another's, or if others write too. */
const tables = new WeakMap<Stream, Table>();

/** Writes a whole value to `stream` for the object output that `owner` stands for. */
export function valueWriter(stream: Stream, owner: object, type: Description, { compile }: Format): Codec['write'] {
  const { write } = compile(type);
  const writeLead = compile(wire.LEAD.type).write;
  const writeCheck = compile(wire.CHECK.type).write;
  return (cursor, value) => {
    const last = tables.get(stream);
    const table =
      last?.owner === owner
        ? last
        : { owner, classes: new Map<Class, Known>(), kept: 0, check: wire.CHECK.ofEmptyTable };
    const { classes } = table;
    if (classes.size > table.kept) classes.forEach(({ number }, key) => number >= table.kept && classes.delete(key));
    writeLead(cursor, table === last ? wire.LEAD.goesOn : wire.LEAD.starts);
    if (table === last) writeCheck(cursor, table.check);
    else for (const part of [wire.MARK, wire.VERSION]) compile(part.type).write(cursor, part.value);
    const check = stream.isShared ? undefined : table.check;
    const scope: Scope = { classes, check, last: undefined, instances: undefined, soleTarget: undefined };
    cursor.scope = scope;
    cursor.later(() => {
      if (scope.check === undefined) return;
      table.kept = classes.size;
      table.check = scope.check;
      if (table !== last) tables.set(stream, table);
    });
    return write(cursor, value);
  };
}

function refuse(cursor: WriteCursor, value: unknown, holding: Holding): undefined {
  const target = holding.target();
  if (!target.includes(value)) return cursor.refuse(value, `an instance of ${target}`);
  const remedy = holding.isReference
    ? `Declare its class with persistent(), with ${target} as its base`
    : 'Store it with ref()';
  return cursor.fail(
    TypeError,
    `it is ${describeValue(value)}, which would lose its own fields as ${target}. ${remedy}`,
  );
}

function restoreDepth(cursor: WriteCursor, _: unknown, depth: number): void {
  cursor.depth = depth;
}

/** For each depth, the frame that goes back to it. All the links of a long chain share one. */
const depthFrames: Frame[] = [];

/** Writes an instance, or a reference to one. */
export function instanceWriter(holding: Holding, format: Format): Codec['write'] {
  const { compile } = format;
  const { isReference } = holding;
  const target = holding.target();
  const writeTag = compile(format.index).write;
  const writeEntry = compile(wire.classEntryType(format)).write;

  function describe(cursor: WriteCursor, scope: Scope, described: Class): Known {
    const { classes } = scope;
    const { name, current, base } = described;
    const baseNumber = base === undefined ? -1 : (classes.get(base) ?? describe(cursor, scope, base)).number;
    const known = {
      declared: described,
      number: classes.size,
      writeFields: compile(currentLayout(described).stored).write,
    };
    if (cursor.isStopped) return known;
    writeTag(cursor, wire.DESCRIBES);
    const entry: wire.ClassEntry = [name, current.number, fingerprintOf(current), baseNumber + 1];
    writeEntry(cursor, entry);
    if (scope.check !== undefined) scope.check = wire.nextCheck(scope.check, entry);
    classes.set(described, known);
    return known;
  }

  function writeInstance(cursor: WriteCursor, scope: Scope, value: unknown, actual: Class): unknown {
    let known = scope.last;
    if (known?.declared !== actual) {
      known = scope.classes.get(actual) ?? describe(cursor, scope, actual);
      if (cursor.isStopped) return undefined;
      scope.last = known;
    }
    writeTag(cursor, wire.TAG_KINDS * known.number + (isReference ? wire.FIRST_REFERENCE : wire.BY_VALUE));
    const { depth } = cursor;
    if (isReference) cursor.depth = 0;
    cursor.recurse(known.writeFields, value);
    if (!cursor.isStopped) return (cursor.depth = depth);
    return cursor.leave((depthFrames[depth] ??= { next: restoreDepth, state: depth }));
  }

  /** The class of `value`, if this type may hold it. */
  function classOf(value: unknown): Class | undefined {
    if (typeof value !== 'object' || value === null) return undefined;
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === target.prototype) return target;
    return isReference ? target.byPrototype.get(prototype) : undefined;
  }

  function writeValue(cursor: WriteCursor, value: unknown): unknown {
    const scope = wire.scopeOf<Scope>(cursor, target);
    const actual = classOf(value);
    return actual === undefined ? refuse(cursor, value, holding) : writeInstance(cursor, scope, value, actual);
  }

  function writeReference(cursor: WriteCursor, value: unknown): unknown {
    const scope = wire.scopeOf<Scope>(cursor, target);
    const instances = (scope.instances ??= new Map<unknown, number>());
    const number = instances.get(value);
    const actual = number !== undefined && scope.soleTarget === target ? target : classOf(value);
    if (actual === undefined) return refuse(cursor, value, holding);
    if (number !== undefined) return writeTag(cursor, wire.TAG_KINDS * number + wire.LATER_REFERENCE);
    if (scope.soleTarget !== target) scope.soleTarget = instances.size === 0 ? target : null;
    instances.set(value, instances.size);
    return writeInstance(cursor, scope, value, actual);
  }

  return isReference ? writeReference : writeValue;
}
