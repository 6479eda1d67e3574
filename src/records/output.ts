import { checkChoice, checkInstance, type CallOptions } from '../core/support/arguments.js';
import { ignore } from '../core/support/awaitable.js';
import * as hidden from '../core/hidden.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import type { Pusher } from '../core/write/pusher.js';
import { CharOutput } from '../core/output.js';
import { callWriteAll } from '../core/write/write-all.js';
import { callWrite } from '../core/write/writing.js';
import { WritingHandle } from '../core/write/writing-handle.js';
import { checkOptions } from '../core/support/options.js';
import type { Type } from '../data/types/type.js';
import { Shape } from './columns.js';
import { checkBoolean, checkSeparator, checkStrings } from './option-checks.js';
import { TableWriter } from './writer.js';

/** Options of `RecordOutput.make`. */
export interface RecordOutputOptions {
  /** One character, or `'whitespace'` for a space. Default `','`. */
  separator?: 'whitespace' | (string & {});
  /** Whether to write a row of names first, or the names for a tuple, an array or a `t.record`. Default true for a struct and a `t.record`. */
  header?: boolean | readonly string[];
  /** The decimal mark. Default `'.'`. */
  decimal?: '.' | ',';
  /** `'always'` quotes every cell but null. Default `'needed'`. */
  quote?: 'needed' | 'always';
  /** `'date'` writes `2025-03-14`, and refuses a time that is not midnight UTC. Default `'iso'`. */
  dates?: 'iso' | 'date';
  /** Default true: text that a spreadsheet would run as a formula gets an apostrophe, which `RecordInput` removes. */
  escapeFormulas?: boolean;
}

/** The `header` option, checked against the row type. */
function checkHeader(header: boolean | readonly string[], { kind, length, isNamed }: Shape): boolean | string[] {
  if (!Array.isArray(header)) {
    if (!checkBoolean('header', header) || isNamed) return header as boolean;
    throw new TypeError('A header needs the field names of a t.struct, or an array of names in the header option');
  }
  const names = checkStrings('header', header);
  if (kind === 'struct') throw new TypeError('header must be a boolean for a t.struct, whose fields are its names');
  if (!names.some(Boolean)) throw new RangeError('header must have a name that is not empty');
  if (names.length !== (length ?? names.length))
    throw new RangeError(`header must have ${length} names, one for each column, but has ${names.length}`);
  if (kind === 'record' && new Set(names).size < names.length)
    throw new RangeError('header must not have a name twice, as its names are the keys of a t.record');
  return names;
}

/**
 * Writes rows of typed columns, with quotes only where a reader needs them.
 *
 * It holds nothing back from its sink, so calls on the two can be mixed.
 */
export class RecordOutput<T> extends WritingHandle {
  /** @internal */
  declare readonly [hidden.ref]: StreamRef<Pusher<string>>;
  /** @internal */
  private readonly [hidden.writer]: TableWriter;

  private constructor(ref: StreamRef, writer: TableWriter) {
    super(ref);
    this[hidden.writer] = writer;
  }

  /**
   * `row` is a struct, a tuple, an array or a `t.record`, whose columns are the `header` option or else the keys of the
   * first record. The header goes out with the first record, or on closing if there is none.
   */
  static make<T>(sink: CharOutput, row: Type<T>, options: RecordOutputOptions = {}): RecordOutput<T> {
    checkInstance('sink', sink, CharOutput);
    const shape = new Shape(row, 'write');
    checkOptions('RecordOutput.make', options, ['separator', 'header', 'decimal', 'quote', 'dates', 'escapeFormulas']);
    const {
      separator = ',',
      header = shape.isNamed,
      decimal = '.',
      quote = 'needed',
      dates = 'iso',
      escapeFormulas = true,
    } = options;
    const style = {
      separator: checkSeparator(separator),
      escapesFormulas: checkBoolean('escapeFormulas', escapeFormulas),
      decimal: checkChoice('decimal', decimal, ['.', ',']),
      quotesAll: checkChoice('quote', quote, ['needed', 'always']) === 'always',
      dates: checkChoice('dates', dates, ['iso', 'date']),
    };
    return new RecordOutput(
      sink[hidden.ref].wrap('Records'),
      new TableWriter(shape, style, checkHeader(header, shape)),
    );
  }

  /** Writes the whole row or, if the record does not fit its type or the call is cancelled while it waits, none of it. */
  write(record: T, options?: CallOptions): Promise<void> {
    const ref = this[hidden.ref];
    const writer = this[hidden.writer];
    return callWrite(
      ref,
      () => {
        const cells = writer.cellsOf(record, ref);
        return ref.stream.writeStep((buffer) => buffer.add(writer.takeRow(cells)));
      },
      options,
    );
  }

  /** Writes each record whole, and leaves the handle open. It stops at one that does not fit, after those before it. */
  writeAll(records: Iterable<T> | AsyncIterable<T>, options?: CallOptions): Promise<void> {
    const { [hidden.ref]: ref, [hidden.writer]: writer } = this;
    const put = (record: T): void => ref.stream.buffer.add(writer.takeRow(writer.cellsOf(record, ref)));
    return callWriteAll(ref, 'records', records, () => put, options);
  }

  /** @internal Writes the header if no record has. */
  protected override [hidden.beforeClose](): void {
    const { [hidden.ref]: ref, [hidden.writer]: writer } = this;
    if (!writer.isHeaderDue) return;
    // Whatever stops this write also rejects the closing.
    callWrite(ref, () => ref.stream.writeStep((buffer) => buffer.add(writer.takeHeader()))).catch(ignore);
  }
}
