import { checkInstance, wrongType, type CallOptions } from '../core/arguments.js';
import { ignore } from '../core/awaitable.js';
import type { Link } from '../core/link.js';
import type { Outlet } from '../core/outlet.js';
import { CharOutput } from '../core/output.js';
import { callWrite, WritingHandle } from '../core/writing.js';
import type { Type } from '../data/type.js';
import { Shape } from './columns.js';
import { checkSeparator } from './separators.js';
import { Writer } from './writer.js';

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
  declare readonly link: Link<Outlet<string>>;
  /** @internal */
  private readonly writer: Writer;

  private constructor(link: Link, writer: Writer) {
    super(link);
    this.writer = writer;
  }

  /** `row` is a struct, a tuple or an array. The header goes out with the first record, or on closing if there is none. */
  static make<T>(sink: CharOutput, row: Type<T>, options: RecordOutputOptions = {}): RecordOutput<T> {
    checkInstance('sink', sink, CharOutput);
    const shape = new Shape(row);
    if (typeof options !== 'object' || options === null) throw wrongType('options', 'an object', options);
    const { separator = ',', escapeFormulas = true } = options;
    if (typeof escapeFormulas !== 'boolean') throw wrongType('escapeFormulas', 'a boolean', escapeFormulas);
    const hasHeader = shape.hasHeader(options.header);
    if (hasHeader && shape.kind !== 'struct') throw new TypeError('A header needs the field names of a t.struct');
    const style = { separator: checkSeparator(separator), escapesFormulas: escapeFormulas };
    return new RecordOutput(sink.link.wrap('Records'), new Writer(shape, style, hasHeader));
  }

  /** Writes the whole row or, if the record does not fit its type or the call is cancelled while it waits, none of it. */
  write(record: T, options?: CallOptions): Promise<void> {
    const { link, writer } = this;
    return callWrite(
      link,
      () => {
        const cells = writer.cellsOf(record, link);
        return link.stream.writeStep((outbox) => outbox.add(writer.takeRow(cells)));
      },
      options,
    );
  }

  /** Writes the header if no record has, and closes as any output does. */
  override close(): Promise<void> {
    const { link, writer } = this;
    if (writer.isHeaderDue && link.lease.isOpen() && !link.lease.tenure.isGuard) {
      // Whatever stops this write also rejects the closing.
      callWrite(link, () => link.stream.writeStep((outbox) => outbox.add(writer.takeHeader()))).catch(ignore);
    }
    return super.close();
  }
}
