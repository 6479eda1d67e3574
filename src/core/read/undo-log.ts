import { ChunkQueue } from '../support/chunk-queue.js';
import type { Chunk, Kind } from '../support/kind.js';
import type { LineCounter } from './line-counter.js';

/** Where an attempt began. */
export interface Checkpoint {
  readonly position: number;
  /** The position that the attempt may not consume beyond, and the `limit` that set it. */
  readonly bound: number;
  readonly limit: number;
  /** A read has gone past `bound`, or tried to. The attempt then fails, whatever its callback makes of that. */
  hasOverrun: boolean;
  /** How many entries the log had. */
  readonly depth: number;
  readonly lines: LineCounter | undefined;
  readonly outer: Checkpoint | undefined;
}

/** Elements that were consumed, a count of elements that were put back, or how to undo what a parser has learned. */
type Entry<C extends Chunk> = ChunkQueue<C> | number | (() => void);

/** What has happened to a read buffer since its outermost attempt began, oldest first. */
export class UndoLog<C extends Chunk> {
  readonly entries: Entry<C>[] = [];
  /** The innermost attempt. */
  checkpoint!: Checkpoint;

  /** @param loggedTo What the buffer's head has given up before this offset is in the log, or came before it. */
  constructor(
    private readonly kind: Kind<C>,
    public loggedTo: number,
  ) {}

  /** Notes that the head, `data`, has been consumed up to `offset`. */
  addConsumed(data: C, offset: number): void {
    if (offset <= this.loggedTo) return;
    const { entries } = this;
    let last = entries.length > this.checkpoint.depth ? entries.at(-1) : undefined;
    if (!(last instanceof ChunkQueue)) entries.push((last = new ChunkQueue(this.kind)));
    last.add(this.kind.slice(data, this.loggedTo, offset));
    this.loggedTo = offset;
  }
}
