/** Follows the line number through text that comes in pieces, for error messages. LF, CRLF and CR each end a line. */
export class LineCounter {
  line = 1;
  #isAfterCr = false;

  add(text: string): void {
    if (text === '') return;
    let count = this.#isAfterCr && text[0] === '\n' ? -1 : 0;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
    for (let at = text.indexOf('\r'); at >= 0; at = text.indexOf('\r', at + 1)) {
      if (at + 1 === text.length || text[at + 1] !== '\n') count++;
    }
    this.#isAfterCr = text.endsWith('\r');
    this.line += count;
  }
}
