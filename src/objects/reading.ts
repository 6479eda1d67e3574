// Reads the records of an object stream, and the instances in them. `docs/object-format.md` specifies both.
//
// Instances are numbered afresh in each record, so only the table of classes outlives a read. It changes when a read
// has succeeded, and changes back if an attempt puts that record back.
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { describeValue } from '../core/support/describe.js';
import type { Chunk } from '../core/support/kind.js';
import type { Codec, Format } from '../data/codec/codec.js';
import type { ReadCursor } from '../data/codec/read-cursor.js';
import type { Description } from '../data/types/description.js';
import type { Class, Holding, Values } from './class.js';
import { planFor, type Entry, type Plan } from './entries.js';
import { failToRestore } from './fields.js';
import * as wire from './wire.js';

/** The classes that a stream has described. Those from the `kept`th on belong to a read that may yet fail. */
interface Table {
  readonly entries: Entry[];
  readonly kept: number;
}

/** What one read knows. */
interface Scope {
  entries: Entry[];
  /** How many of `entries` the writer had at this point. After a seek back, later ones follow them. */
  count: number;
  readonly instances: object[];
  /** The class that every one of `instances` was read as; null once there are two. It saves looking at an instance. */
  soleTarget: Class | null | undefined;
}

/** The table in force on each stream, whichever object input reads it. */
const tables = new WeakMap<ReadBuffer<Chunk>, Table | undefined>();

/** Puts `entries` in force, once the record that needed them has been read. */
function keepTable(stream: ReadBuffer<Chunk>, entries: Entry[]): void {
  const before = tables.get(stream);
  if (before?.entries === entries && before.kept === entries.length) return;
  tables.set(stream, { entries, kept: entries.length });
  stream.onRewind(() => tables.set(stream, before));
}

const NO_MARK = 'this is not the start of an object stream';
const OTHER_TABLE =
  'the value needs classes that were not the last to be described. ' +
  'Two outputs wrote in turns, or a seek or another thread passed over a part of the stream';

/** How many of its entries make the table that has `check`; undefined if no number of them does. */
function countFor({ entries, kept }: Table, check: unknown): number | undefined {
  for (let count = kept; count > 0; count--) if (entries[count - 1].check === check) return count;
  return check === wire.CHECK.ofEmptyTable ? 0 : undefined;
}

function isSameClass(a: Entry, b: Omit<Entry, 'check' | 'plan'>): boolean {
  return a.name === b.name && a.version === b.version && a.fingerprint === b.fingerprint && a.base === b.base;
}

/** Adds the next entry, unless it is there from an earlier reading. */
function addEntry(scope: Scope, stored: wire.ClassEntry): void {
  const [name, version, fingerprint, base] = stored;
  const { entries } = scope;
  const number = scope.count++;
  const entry = { name, version, fingerprint, base: base === 0 ? undefined : entries[base - 1] };
  if (number < entries.length) {
    if (isSameClass(entries[number], entry)) return;
    // A copy, since the table must stay as it is if this read fails.
    scope.entries = entries.slice(0, number);
  }
  const check = wire.nextCheck(number === 0 ? wire.CHECK.ofEmptyTable : entries[number - 1].check, stored);
  scope.entries.push({ ...entry, check, plan: undefined });
}

/** Reads a whole value from `stream`. */
export function valueReader(stream: ReadBuffer<Chunk>, type: Description, { compile }: Format): Codec['read'] {
  const { read } = compile(type);
  const [readLead, readMark, readVersion, readCheck] = [wire.LEAD, wire.MARK, wire.VERSION, wire.CHECK].map(
    (part) => compile(part.type).read,
  );

  function readValue(cursor: ReadCursor, table: Table, count: number): unknown {
    const { entries } = table;
    if (entries.length > table.kept) entries.length = table.kept;
    cursor.scope = { entries, count, instances: [], soleTarget: undefined } satisfies Scope;
    return cursor.after(read(cursor), keep);
  }
  /** Last of all, since filling a tree can still fail. */
  function keep(cursor: ReadCursor, value: unknown): unknown {
    const { entries } = cursor.scope as Scope;
    cursor.later(() => keepTable(stream, entries));
    return value;
  }
  function afterCheck(cursor: ReadCursor, check: unknown, start: number): unknown {
    const table = tables.get(stream)!;
    const count = countFor(table, check);
    return count === undefined ? cursor.fail(OTHER_TABLE, start) : readValue(cursor, table, count);
  }
  function afterVersion(cursor: ReadCursor, version: unknown, start: number): unknown {
    if (version === wire.VERSION.value) return readValue(cursor, tables.get(stream) ?? { entries: [], kept: 0 }, 0);
    return cursor.fail(`the object stream is of format version ${version}, which this release does not know`, start);
  }
  function afterMark(cursor: ReadCursor, mark: unknown, start: number): unknown {
    return mark === wire.MARK.value
      ? cursor.after(readVersion(cursor), afterVersion, start)
      : cursor.fail(NO_MARK, start);
  }
  function afterLead(cursor: ReadCursor, lead: unknown, start: number): unknown {
    if (lead === wire.LEAD.starts) return cursor.after(readMark(cursor), afterMark, start);
    if (tables.get(stream) === undefined) return cursor.fail(NO_MARK, start);
    return lead === wire.LEAD.goesOn
      ? cursor.after(readCheck(cursor), afterCheck, start)
      : cursor.fail('no value of the object stream starts here', start);
  }
  return (cursor) => {
    const start = cursor.position;
    return cursor.after(readLead(cursor), afterLead, start);
  };
}

/** Makes the instance before its fields are read, so that they can refer to it. */
function readInstance(cursor: ReadCursor, plan: Plan, instances: object[] | undefined, start: number): unknown {
  let instance: object;
  try {
    instance = plan.target.create();
  } catch (error) {
    return failToRestore(cursor, plan.target, start, error);
  }
  const { depth } = cursor;
  if (instances !== undefined) {
    instances.push(instance);
    cursor.depth = 0;
  }
  return plan.readFields(cursor, instance as Values, depth, start);
}

/** Reads an instance, or a reference to one. */
export function instanceReader(holding: Holding, format: Format): Codec['read'] {
  const { isReference } = holding;
  const target = holding.target();
  const readTag = format.compile(format.index).read;
  const readEntry = format.compile(wire.classEntryType(format)).read;

  function afterEntry(cursor: ReadCursor, stored: unknown, start: number): unknown {
    const scope = wire.scopeOf<Scope>(cursor, target);
    const [name, , , base] = stored as wire.ClassEntry;
    if (base > scope.count)
      return cursor.fail(`the base of class ${describeValue(name)} has not been described`, start);
    if (scope.count === wire.MOST_CLASSES)
      return cursor.fail(`the stream describes more than ${wire.MOST_CLASSES} classes`, start, 'LIMIT');
    addEntry(scope, stored as wire.ClassEntry);
    return cursor.recurse(read, undefined);
  }

  /** The plan for instances of `entry`, if this type may hold them. If not, why. */
  function plan(entry: Entry | undefined): Plan | string {
    if (entry === undefined) return 'its class has not been described';
    const last = entry.plan?.format === format ? entry.plan : undefined;
    if (last?.target === target) return last;
    const actual = target.byName.get(entry.name);
    if (actual === undefined || (actual !== target && !isReference)) {
      return `expected ${target}${isReference ? ' or a declared subclass' : ''}, but found class ${describeValue(entry.name)}`;
    }
    if (last?.target === actual) return last;
    const made = planFor(entry, actual, format);
    return typeof made === 'string' ? made : (entry.plan = made);
  }

  function afterTag(cursor: ReadCursor, tag: unknown, start: number): unknown {
    const scope = wire.scopeOf<Scope>(cursor, target);
    const { entries, instances } = scope;
    if (tag === wire.DESCRIBES) return cursor.after(readEntry(cursor), afterEntry, start);
    const number = Math.floor(((tag as number) - 1) / wire.TAG_KINDS);
    const kind = (tag as number) - wire.TAG_KINDS * number;
    if (isReference === (kind === wire.BY_VALUE)) {
      return cursor.fail(
        `expected ${target} by ${isReference ? 'reference, but found a value' : 'value, but found a reference'}`,
        start,
      );
    }
    if (kind === wire.LATER_REFERENCE) {
      const instance = instances[number];
      return (scope.soleTarget === target ? number < instances.length : target.includes(instance))
        ? instance
        : cursor.fail(`the reference leads to no instance of ${target}`, start);
    }
    if (isReference && scope.soleTarget !== target) scope.soleTarget = instances.length === 0 ? target : null;
    const found = plan(number < scope.count ? entries[number] : undefined);
    return typeof found === 'string'
      ? cursor.fail(found, start)
      : readInstance(cursor, found, isReference ? instances : undefined, start);
  }

  function read(cursor: ReadCursor): unknown {
    const start = cursor.position;
    wire.scopeOf(cursor, target);
    const tag = readTag(cursor);
    return cursor.isStopped ? cursor.suspend(afterTag, start) : afterTag(cursor, tag, start);
  }
  return (cursor) => cursor.recurse(read, undefined);
}
