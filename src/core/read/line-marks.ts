/** What reading lines has found out about a read buffer's head, kept so that nothing is searched for twice. */
export class LineMarks {
  /** Where the next LF and CR stand; the head's length if nowhere. Stale once the read buffer's offset has passed them. */
  lf = -1;
  cr = -1;
  /** The latest run of lines that were read one after the other: where it starts and ends, and how many there are. */
  runStart = 0;
  runEnd = -1;
  runLines = 0;

  reset(): void {
    this.lf = this.cr = this.runEnd = -1;
  }

  /** Notes a line, with its ending, from `start` to `end`. */
  addLine(start: number, end: number): void {
    if (start !== this.runEnd) {
      this.runStart = start;
      this.runLines = 0;
    }
    this.runEnd = end;
    this.runLines++;
  }
}
