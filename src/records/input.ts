import { Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { CharInput } from '../core/inputs.js';
import { callRead, readNext } from '../core/read/reading.js';
import { ReadingIterator, visitAll } from '../core/read/loops.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { checkInstance, type CallOptions } from '../core/support/arguments.js';
import type { Type } from '../data/types/type.js';
import { Shape } from './columns.js';
import { settingsOf, type RecordInputOptions } from './input-options.js';
import { TableReader } from './reader.js';
import { Rows } from './rows.js';

/**
 * Reads rows of typed columns: CSV, TSV, or values between white space.
 *
 * It takes from its source only the rows that it has dealt with, so calls on the two can be mixed.
 */
export class RecordInput<T> extends Handle implements AsyncIterable<T> {
  /** @internal */
  private readonly [hidden.reader]: TableReader<T>;

  private constructor(ref: StreamRef, reader: TableReader<T>) {
    super(ref);
    this[hidden.reader] = reader;
  }

  /**
   * `row` is a struct or a tuple; an array, for any number of like columns; or a `t.record`, for whatever columns the
   * header names. Nothing is read until the first call.
   */
  static make<T>(source: CharInput, row: Type<T>, options: RecordInputOptions = {}): RecordInput<T> {
    checkInstance('source', source, CharInput);
    const settings = settingsOf(new Shape(row, 'read'), options);
    const buffer = source[hidden.ref].stream;
    const rows = new Rows(buffer, buffer.limit(options), settings);
    return new RecordInput(source[hidden.ref].wrap('Records'), new TableReader<T>(rows, settings));
  }

  /**
   * The next record; null at the end. A bad row is an error that names its line, and is passed over, so the next call
   * goes on after it. A call that is cancelled consumes no record.
   */
  read(options?: CallOptions): Promise<T | null> {
    return readNext(this[hidden.ref], this[hidden.reader], null, options);
  }

  /**
   * The header's names, made distinct, and the separator. They are read now if they have not been; no record is consumed.
   * A table without a header has no names, and one of a single column needs no separator.
   */
  layout(options?: CallOptions): Promise<{
    /** Undefined for a table without a header. */
    names: string[] | undefined;
    /** Undefined where the table has shown none. */
    separator: string | undefined;
  }> {
    return callRead(this[hidden.ref], () => this[hidden.reader].beginLayout(), options);
  }

  /** The fast loop: it waits only for more input, or for a promise that `visit` returns. Closes the handle, however it ends. */
  forEach(visit: (record: T) => unknown, options?: CallOptions): Promise<void> {
    return visitAll(this, () => this[hidden.reader], visit, options);
  }

  /** The remaining records. Closes the handle, however the loop ends. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return new ReadingIterator(this, this[hidden.reader]);
  }

  /** The stream is broken for good, or the header does not fit the row type, so that no record can be read. */
  override isBad(): boolean {
    return this[hidden.reader].failure !== undefined || super.isBad();
  }
}
