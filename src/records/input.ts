import { checkChoice, checkInstance, wrongType, type CallOptions } from '../core/support/arguments.js';
import { isWait, WAIT } from '../core/schedule/call.js';
import { Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { CharInput } from '../core/inputs.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { atEnd, callRead, ReadingIterator, visitAll } from '../core/read/reading.js';
import { checkOptions } from '../core/support/options.js';
import type { Type } from '../data/types/type.js';
import { Shape } from './columns.js';
import { TableMarks } from './decimal-marks.js';
import { TableReader } from './reader.js';
import { Rows } from './rows.js';
import { checkSeparator } from './separators.js';

/** Options of `RecordInput.make`. */
export interface RecordInputOptions {
  /** One character, or `'whitespace'`. By default it is a comma, semicolon, tab, bar or white space, as the first row shows. */
  separator?: 'auto' | 'whitespace' | (string & {});
  /** A header row names the struct's fields; for a tuple or an array it is passed over. Default true for a struct, else false. */
  header?: boolean;
  /** The decimal mark. By default either is taken, and a number such as `1,234` that nothing settles is refused. */
  decimal?: 'auto' | '.' | ',';
  /** Which comes first in a date such as 03/04/2025. Without it, such a date is refused. */
  dateOrder?: 'dmy' | 'mdy';
  /** Lines that start with this, after any white space, are passed over. */
  comment?: string;
  /** The most characters in a row; past it a read fails with LIMIT. Default 64 Mi. */
  limit?: number;
}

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

  /** `row` is a struct, a tuple, or an array for any number of like columns. Nothing is read until the first call. */
  static make<T>(source: CharInput, row: Type<T>, options: RecordInputOptions = {}): RecordInput<T> {
    checkInstance('source', source, CharInput);
    const shape = new Shape(row);
    checkOptions('RecordInput.make', options, ['separator', 'header', 'decimal', 'dateOrder', 'comment', 'limit']);
    const { separator = 'auto', decimal = 'auto', dateOrder, comment } = options;
    if (comment !== undefined && (typeof comment !== 'string' || !/^\S.*$/.test(comment))) {
      throw wrongType('comment', "the text that starts a comment, such as '#'", comment);
    }
    const notation = {
      marks: new TableMarks(checkChoice('decimal', decimal, ['auto', '.', ','])),
      dateOrder: dateOrder === undefined ? undefined : checkChoice('dateOrder', dateOrder, ['dmy', 'mdy']),
      quotesGaps: false,
    };
    const buffer = source[hidden.ref].stream;
    const rows = new Rows(buffer, buffer.limit(options), comment);
    const given = separator === 'auto' ? undefined : checkSeparator(separator);
    const reader = new TableReader<T>(rows, shape, notation, given, shape.hasHeader(options.header));
    return new RecordInput(source[hidden.ref].wrap('Records'), reader);
  }

  /**
   * The next record; null at the end. A bad row is an error that names its line, and is passed over, so the next call
   * goes on after it. A call that is cancelled consumes no record.
   */
  read(options?: CallOptions): Promise<T | null> {
    const ref = this[hidden.ref];
    const reader = this[hidden.reader];
    const record = options === undefined && ref.isReady() ? reader.quick() : WAIT;
    return isWait(record) ? callRead(ref, () => atEnd(null, reader.begin()), options) : ref.resolved(record);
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
