/** Finds line endings in one string, and keeps what it has found out, so that nothing is searched for twice. */
export class LineMarks {
  /** Where the line after the one that `findStop` found starts. */
  next = 0;
  /** The latest run of lines that were read one after the other: where it starts and ends, and how many there are. */
  runStart = 0;
  runEnd = -1;
  runLines = 0;
  /** Where the next LF and CR stand; the text's length if nowhere. Stale once a line starts beyond them. */
  #lf = -1;
  #cr = -1;

  /** For another string. */
  reset(): void {
    this.#lf = this.#cr = this.runEnd = -1;
  }

  /**
   * Where the line that starts at `start` stops, without its ending; -1 if `text` does not show that. Each of LF and CR
   * is searched for once, so text that lacks one stays linear.
   */
  findStop(text: string, start: number, endsAtCr: boolean): number {
    const end = text.length;
    let lf = this.#lf;
    const cr = this.findCr(text, start);
    if (lf < start && (lf = text.indexOf('\n', start)) < 0) lf = this.#lf = end;
    let stop = lf;
    let next = lf + 1;
    if (cr < lf) {
      this.#lf = lf;
      if (cr === lf - 1 || (!endsAtCr && lf < end && text.charCodeAt(lf - 1) === 0x0d)) stop = lf - 1;
      else if (endsAtCr) next = (stop = cr) + 1;
    }
    this.next = next;
    return next > end ? -1 : stop;
  }

  /** Where the next CR from `start` on stands, or else the end. */
  findCr(text: string, start: number): number {
    if (this.#cr >= start) return this.#cr;
    const cr = text.indexOf('\r', start);
    return (this.#cr = cr < 0 ? text.length : cr);
  }

  /** For a reader that goes back to `start`, over `passed`. */
  goBack(start: number, passed: string): void {
    const [lf, cr] = [passed.indexOf('\n'), passed.indexOf('\r')];
    if (lf >= 0) this.#lf = start + lf;
    if (cr >= 0) this.#cr = start + cr;
  }

  /** Notes `count` lines, with their endings, from `start` to `end`. */
  addLines(start: number, end: number, count: number): void {
    if (start !== this.runEnd) {
      this.runStart = start;
      this.runLines = 0;
    }
    this.runEnd = end;
    this.runLines += count;
  }
}
