import { ignore } from '../core/awaitable.js';
import { InputFilter } from '../core/filter.js';
import type { Input } from '../core/input.js';
import type { Chunk } from '../core/kind.js';

/**
 * An input filter that delivers its source's elements as they are. When it closes, it gives back what it took and
 * nobody consumed, so another handle to the source goes on exactly where this one stopped.
 */
export abstract class UnchangedInput<C extends Chunk> extends InputFilter<C> {
  /** @internal */
  override takeBack(unread: C): void {
    (this.source as Input<Chunk>).unread(unread).catch(ignore);
  }
}
