/** What the current row has taught its columns. A row that is refused is no ground for reading another. */
export class Lessons {
  readonly #undos: (() => void)[] = [];

  /** `undo` takes back something that has just been learned. */
  add(undo: () => void): void {
    this.#undos.push(undo);
  }

  /** The row was good. */
  keep(): void {
    if (this.#undos.length > 0) this.#undos.length = 0;
  }

  /** The row was bad. */
  forget(): void {
    for (const undo of this.#undos.splice(0).reverse()) undo();
  }
}
