// Reading a row's cells into an array or an object.
import { generate, literalKey } from '../data/codec/generate.js';
import type { CellReader } from './cell-readers.js';
import type { Field } from './plain-rows.js';
import type { Cell } from './split.js';

/** Reads the first `count` values of a row. */
export type Assemble<T = unknown> = (cells: readonly Field[], count: number) => T;

/** Makes the error for the value at `index`, whose reader threw `error` on `cell`. */
export type Refuse = (error: unknown, index: number, cell: Cell) => Error;

/** Where a value's cell stands in the row, and how it is read. */
export interface Slot {
  place: number;
  read: CellReader;
}

/** Assembles an array. Values past the last slot are read as that one is, from the cell at their own index. */
export function arrayAssembler(slots: readonly Slot[], refuse: Refuse): Assemble<unknown[]> {
  const last = slots.length - 1;
  return (cells, count) => {
    const values = [];
    for (let index = 0; index < count; index++) {
      const cell = cells[index > last ? index : slots[index].place];
      try {
        values.push(typeof cell === 'number' ? cell : slots[Math.min(index, last)].read(cell));
      } catch (error) {
        throw refuse(error, index, cell as Cell);
      }
    }
    return values;
  };
}

function structSource(names: readonly string[], slots: readonly Slot[]): string {
  const keys = names.map(literalKey);
  const fields = slots.map(
    ({ place }, at) =>
      `${keys[at]}: typeof (cell = cells[${place}]) === 'number' ? cell : (index = ${at}, read${at}(cell))`,
  );
  return `const [${slots.map((_, at) => `{ read: read${at} }`)}] = slots;
    return function assemble(cells) {
      let index, cell;
      try { return { ${fields} }; }
      catch (error) { throw refuse(error, index, cell); }
    };`;
}

/** Assembles an object with a field for each slot. */
export function structAssembler(names: readonly string[], slots: readonly Slot[], refuse: Refuse): Assemble {
  const generated = generate<Assemble>(slots.length, { slots, refuse }, () => structSource(names, slots));
  if (generated !== undefined) return generated;
  const readValues = arrayAssembler(slots, refuse);
  // A copy has every field as its own, so that assigning to one named `__proto__` is harmless.
  const blank: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]));
  return (cells) => {
    const record = { ...blank };
    readValues(cells, slots.length).forEach((value, at) => (record[names[at]] = value));
    return record;
  };
}
