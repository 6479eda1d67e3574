import { after, type Awaitable } from '../../core/support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../../core/support/drive.js';

/** Something that is opened on first use, and closed when the last of its users has released it. */
export class Lazy<T extends { close(): Awaitable<void> }> {
  /** Set once it is open. */
  opened: T | undefined = undefined;
  readonly #open: () => Task<T>;
  readonly #released = new Set<object>();
  readonly #userCount: number;
  #opening: Awaitable<T> | undefined = undefined;

  constructor(open: () => Task<T>, userCount = 1) {
    this.#open = open;
    this.#userCount = userCount;
  }

  get #isReleased(): boolean {
    return this.#released.size === this.#userCount;
  }

  *get(): Task<T> {
    if (this.opened === undefined && this.#isReleased) throw new Error('the file has been closed');
    return this.opened ?? (yield* wait((this.#opening ??= after(drive(this.#open()), (it) => (this.opened = it)))));
  }

  /** Only a user's first call does anything. */
  *release(user: object): Task<void> {
    if (this.#released.has(user)) return;
    this.#released.add(user);
    if (!this.#isReleased) return;
    yield* waitQuietly(() => this.#opening);
    yield* wait(this.opened?.close());
  }
}
