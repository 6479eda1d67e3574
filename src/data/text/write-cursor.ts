import { WriteCursor, type DataOutputOptions, type WriteTarget } from '../codec/write-cursor.js';

interface TextTarget {
  add(text: string): void;
}

/** The write cursor of the text format. Each value ends with a line feed, so that its reader need not wait for the next. */
export class TextWriteCursor extends WriteCursor {
  #text = '';
  #separator = '';
  readonly #buffer: TextTarget;

  constructor(target: WriteTarget<TextTarget>, options?: DataOutputOptions) {
    super(target, options);
    this.#buffer = target.buffer;
  }

  /** Writes `text`, after a space if it follows another word. */
  word(text: string): undefined {
    this.#text += this.#separator + text;
    this.#separator = ' ';
  }

  /** Writes the brace that opens a collection. */
  open(): void {
    this.word('{');
    this.#separator = '';
  }

  /** Writes the comma between two items. */
  separate(): void {
    this.#separator = ',';
  }

  /** Writes the brace that closes a collection. */
  close(): undefined {
    this.#separator = '';
    this.word('}');
  }

  protected override reset(): void {
    super.reset();
    this.#text = this.#separator = '';
  }

  protected deliver(): void {
    if (this.#text !== '') this.#buffer.add(`${this.#text}\n`);
    this.#text = '';
  }
}
