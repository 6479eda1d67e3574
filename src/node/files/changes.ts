import type { FSWatcher } from 'node:fs';
import { Wakeup } from '../../core/support/wakeup.js';
import { fs, ifPossible, paths } from './system.js';

/** In milliseconds: how late a change is found where the system sends no events, as on network shares. */
const POLL_INTERVAL = 250;

/** Tells when the file at a path may have changed. It keeps the process alive only during `wait`. */
export class Changes {
  readonly #path: string;
  readonly #onRename: WeakRef<() => void>;
  readonly #news = new Wakeup();
  #watchers: (FSWatcher | undefined)[] = [];
  #hasNews = false;

  /** `onRename` is called when the name may have gone to another file, even if nobody waits. */
  constructor(path: string, onRename: () => void) {
    this.#path = path;
    // Watchers are never garbage, and must not keep their owner alive.
    this.#onRename = new WeakRef(onRename);
  }

  /** Watches the name, and the file that has it now, even after that has been renamed. */
  watch(): void {
    const name = paths.basename(this.#path);
    const old = this.#watchers;
    this.#watchers = [
      this.#watchPath(this.#path, () => true),
      this.#watchPath(paths.dirname(this.#path), (changed) => changed === null || changed === name),
    ];
    for (const watcher of old) watcher?.close();
  }

  /** Resolves once there has been an event since the last call, or when it is time to look anyway. */
  async wait(): Promise<void> {
    const timer = setTimeout(this.#notify, POLL_INTERVAL);
    await this.#news.until(() => this.#hasNews);
    this.#hasNews = false;
    clearTimeout(timer);
  }

  /** Stops watching, and ends a `wait`. */
  close(): void {
    for (const watcher of this.#watchers.splice(0)) watcher?.close();
    this.#notify();
  }

  readonly #notify = (): void => {
    this.#hasNews = true;
    this.#news.notify();
  };

  /** Events only make it quicker, so a watcher that fails is done without. */
  #watchPath(path: string, matters: (name: string | null) => boolean): FSWatcher | undefined {
    const listener = (event: string, name: string | null): void => {
      if (!matters(name)) return;
      if (event === 'rename') this.#onRename.deref()?.();
      this.#notify();
    };
    return ifPossible(() => fs.watch(path, { persistent: false }, listener).on('error', this.#notify));
  }
}
