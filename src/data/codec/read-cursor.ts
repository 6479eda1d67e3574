import { limitOf } from '../../core/support/arguments.js';
import { isWait, WAIT } from '../../core/schedule/call.js';
import { incomplete, messageOf, StreamError, type ErrorCode } from '../../core/errors.js';
import type { Chunk } from '../../core/support/kind.js';
import { LineCounter } from '../../core/read/line-counter.js';
import { ChunkQueue } from '../../core/support/chunk-queue.js';
import type { ReadBuffer } from '../../core/read/read-buffer.js';
import type { Flat } from './flat.js';
import { Walk } from './walk.js';

/** Bounds on each value that is read. Past one, the read fails with LIMIT. */
export interface DataLimits {
  /** The most bytes or characters that a value may take. Default 64 Mi. */
  limit?: number;
  /** How deep structs, tuples, unions and collections may nest. Default 1,000. */
  depth?: number;
}

/** The names of the options in `DataLimits`. */
export const LIMIT_OPTIONS = ['limit', 'depth'] as const;

/** The half of a codec that an input needs. */
export interface ValueReader {
  read(this: void, cursor: ReadCursor): unknown;
  readonly flat?: Flat;
  /** Reads a value that lies whole in `data[at…end)`, and gives `WAIT` for anything else. It leaves the walk as it was. */
  readonly readShortcut?: (cursor: ReadCursor) => unknown;
}

/** What a read cursor needs of a `ReadBuffer`. */
export type ReadSource<C extends Chunk> = Pick<
  ReadBuffer<C>,
  | 'kind'
  | 'data'
  | 'offset'
  | 'end'
  | 'position'
  | 'size'
  | 'line'
  | 'pieceAfter'
  | 'view'
  | 'moveTo'
  | 'drop'
  | 'toString'
> & { topUp?(): boolean; onRewind?(undo: () => void): void };

/** Items that take no input still take memory. A value may hold one for this many elements of its limit. */
const EMPTY_ITEM_COST = 1024;

/** A walk that reads from a read buffer. It looks at one piece of it at a time, `data[at…end)`, and consumes nothing. */
export abstract class ReadCursor<C extends Chunk = Chunk> extends Walk {
  data: C;
  at = 0;
  end = 0;
  /** Nothing follows this piece. */
  hasEnded = false;
  protected limit = 0;
  /** Where the piece ends. `end` may lie before that. */
  protected pieceEnd = 0;
  /** The piece was joined for the cursor alone. */
  protected ownsData = false;
  /** The position of `data[0]`. */
  #base = 0;
  #start = 0;
  #emptyItems = 0;
  /** How many elements the stopped codec needs, and those of them that have come. */
  #need = 0;
  #gathered: ChunkQueue<C> | undefined = undefined;

  constructor(
    protected readonly stream: ReadSource<C>,
    limits?: DataLimits,
  ) {
    super();
    this.data = stream.kind.empty;
    this.setLimits(limits);
  }

  override setLimits(limits: DataLimits | undefined): void {
    super.setLimits(limits);
    this.limit = Math.min(limitOf(limits), this.stream.kind.maxLength);
  }

  /** Where the cursor stands in the stream. */
  get position(): number {
    return this.#base + this.at;
  }

  /** Consumes a value that lies whole in the head of the read buffer. Anything else, errors too, is `WAIT`: left to a step. */
  readQuickly({ read }: ValueReader): unknown {
    const buffer = this.stream;
    if (buffer.offset === buffer.end) return WAIT;
    try {
      const value = this.begin(read);
      if (this.isStopped || this.data !== buffer.data || this.at === buffer.offset) return WAIT;
      buffer.moveTo(this.at);
      return value;
    } catch {
      return WAIT;
    }
  }

  /** Starts to read a value at the front of the read buffer. */
  begin(read: (cursor: this) => unknown): unknown {
    const { data, offset, end, position } = this.stream;
    this.reset();
    this.hasEnded = false;
    this.#gathered = undefined;
    this.#emptyItems = 0;
    this.#start = position;
    this.#show(data, offset, end, position, false);
    return this.finish(read(this));
  }

  /** Stops until `need` elements follow the cursor, or the input has ended. Then `retry` gives the result. */
  wait<A = undefined>(need: number, retry: (cursor: this, argument: A) => unknown, argument?: A): undefined {
    this.#need = need;
    return this.stop(retry, argument as A);
  }

  /** Finds what the stopped codec waits for. False if the step has to wait. For steps only, as it may pull. */
  refill(): boolean {
    this.throwProblem();
    if (this.hasEnded) throw this.#truncation();
    const { stream: buffer, position } = this;
    const { kind } = buffer;
    const gathered = (this.#gathered ??= new ChunkQueue(kind));
    if (gathered.size === 0 && this.at < this.end) gathered.add(kind.slice(this.data, this.at, this.end));
    while (gathered.size < this.#need) {
      const piece = buffer.pieceAfter(position - this.#start + gathered.size);
      if (isWait(piece)) return false;
      if (piece === null) return (this.hasEnded = true);
      if (gathered.size === 0 && piece.length >= this.#need) return this.#show(piece, 0, piece.length, position, false);
      gathered.add(kind.slice(piece, 0, Math.min(piece.length, this.#need - gathered.size)));
    }
    return this.#show(gathered.takeAll(), 0, this.#need, position, true);
  }

  /** Consumes what the cursor has passed over, and lets go of it. */
  consume(): void {
    const { position } = this;
    this.stream.drop(position - this.#start);
    this.#show(this.stream.kind.empty, 0, 0, position, false);
  }

  /** Abandons the read because of what stands at `position`. */
  fail(problem: string, position: number, code: ErrorCode = 'FORMAT', cause?: unknown): undefined {
    const options = cause === undefined ? { position } : { position, cause };
    return this.abandon((path) => new StreamError(code, `${this.#place(path, position)}: ${problem}`, options));
  }

  /** Runs users' code on what was read from `position` on. What that throws makes the input a FORMAT error. */
  callUser<A>(position: number, work: (argument: A) => unknown, argument: A): unknown {
    try {
      return work(argument);
    } catch (error) {
      return this.fail(messageOf(error), position, 'FORMAT', error);
    }
  }

  /** For a codec that learns from what it reads: has `undo` called if the attempt under way, if any, is rewound. */
  onRewind(undo: () => void): void {
    this.stream.onRewind?.(undo);
  }

  /** Whether the value may take `count` more elements. If not, the read is abandoned. */
  allows(count: number): boolean {
    if (count <= this.room()) return true;
    const remedy = this.limit < this.stream.kind.maxLength ? 'Raise the limit option to allow it' : 'Read it in parts';
    this.fail(`the value is longer than ${this.limit} ${this.stream.kind.unit}. ${remedy}`, this.#start, 'LIMIT');
    return false;
  }

  /** As `allows`, for items that take no input. */
  allowsEmpty(count: number): boolean {
    const most = Math.ceil(this.limit / EMPTY_ITEM_COST);
    if ((this.#emptyItems += count) <= most) return true;
    this.fail(`the value has more than ${most} empty items. Raise the limit option to allow it`, this.#start, 'LIMIT');
    return false;
  }

  /** Reads whether the input ends before another value. */
  abstract readIsAtEnd(): unknown;

  /** Sets `end`, which must not lie beyond `pieceEnd`. */
  protected abstract setEnd(): void;

  /** Goes to any position from the start of the value on. Outside the piece, the next `wait` finds the elements. */
  protected seek(position: number): void {
    const at = position - this.#base;
    this.hasEnded = false;
    this.#gathered = undefined;
    // A piece that the cursor owns may have been given away, as a typed array.
    if (at >= 0 && at <= this.pieceEnd && !this.ownsData) this.#show(this.data, at, this.pieceEnd, position, false);
    else this.#show(this.stream.kind.empty, 0, 0, position, false);
  }

  /** How many more elements the value may take. */
  protected room(): number {
    return this.#start + this.limit - this.position;
  }

  protected failTooDeep(): void {
    const { position } = this;
    this.abandon((path) => this.tooDeep(this.#place(path, position), 'Raise the depth option to allow it', position));
  }

  #show(data: C, at: number, end: number, position: number, ownsData: boolean): true {
    this.at = at;
    this.#base = position - at;
    this.ownsData = ownsData;
    this.data = data;
    this.pieceEnd = end;
    this.setEnd();
    return true;
  }

  #place(path: string, position: number): string {
    const { line } = this.stream;
    if (line === undefined) return `Cannot read ${path} at offset ${position} of ${this.stream}`;
    const passed = new LineCounter();
    passed.add(this.stream.view(position - this.#start) as string);
    return `Cannot read ${path} at offset ${position} (line ${line + passed.line - 1}) of ${this.stream}`;
  }

  #truncation(): StreamError {
    const { size, position } = this.stream;
    const array = this.frames.find((frame) => frame.countItems !== undefined);
    const processed = array?.countItems?.(position + size - this.position) ?? size;
    const extent = `${size} ${this.stream.kind.unit} into the value that starts at offset ${position}`;
    return incomplete(`${this.#place(this.path(), this.position)}: the input ends ${extent}`, processed, { position });
  }
}
