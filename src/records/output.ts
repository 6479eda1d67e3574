import { checkInstance, wrongType, type CallOptions } from '../core/support/arguments.js';
import { ignore } from '../core/support/awaitable.js';
import * as hidden from '../core/hidden.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import type { Pusher } from '../core/write/pusher.js';
import { CharOutput } from '../core/output.js';
import { callWrite, WritingHandle } from '../core/write/writing.js';
import { checkOptions } from '../core/support/options.js';
import type { Type } from '../data/types/type.js';
import { Shape } from './columns.js';
import { checkSeparator } from './separators.js';
import { TableWriter } from './writer.js';

/** Options of `RecordOutput.make`. */
export interface RecordOutputOptions {
  /** One character, or `'whitespace'` for a space. Default `','`. */
  separator?: 'whitespace' | (string & {});
  /** Write the struct's field names first. Default true for a struct; other rows have no names. */
  header?: boolean;
  /** Default true: text that a spreadsheet would run as a formula gets an apostrophe, which `RecordInput` removes. */
  escapeFormulas?: boolean;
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

  /** `row` is a struct, a tuple or an array. The header goes out with the first record, or on closing if there is none. */
  static make<T>(sink: CharOutput, row: Type<T>, options: RecordOutputOptions = {}): RecordOutput<T> {
    checkInstance('sink', sink, CharOutput);
    const shape = new Shape(row);
    checkOptions('RecordOutput.make', options, ['separator', 'header', 'escapeFormulas']);
    const { separator = ',', escapeFormulas = true } = options;
    if (typeof escapeFormulas !== 'boolean') throw wrongType('escapeFormulas', 'a boolean', escapeFormulas);
    const hasHeader = shape.hasHeader(options.header);
    if (hasHeader && shape.kind !== 'struct') throw new TypeError('A header needs the field names of a t.struct');
    const style = { separator: checkSeparator(separator), escapesFormulas: escapeFormulas };
    return new RecordOutput(sink[hidden.ref].wrap('Records'), new TableWriter(shape, style, hasHeader));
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

  /** @internal Writes the header if no record has. */
  protected override [hidden.beforeClose](): void {
    const { [hidden.ref]: ref, [hidden.writer]: writer } = this;
    if (!writer.isHeaderDue) return;
    // Whatever stops this write also rejects the closing.
    callWrite(ref, () => ref.stream.writeStep((buffer) => buffer.add(writer.takeHeader()))).catch(ignore);
  }
}
