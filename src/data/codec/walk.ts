import { checkInteger } from '../../core/support/arguments.js';
import { ignore } from '../../core/support/awaitable.js';
import { StreamError } from '../../core/errors.js';
import type { FieldScope } from './field-scope.js';

/** What a codec does with the result of an inner one. `state` is whatever else it needs to carry on. */
export type Next<W, V, S> = (walk: W, result: V, state: S) => unknown;

/** The rest of a codec's work, kept while the walk is stopped. */
export interface Frame {
  readonly next: Next<never, never, never>;
  readonly state: unknown;
  /** The field or item that the codec was busy with. */
  readonly key?: string | number;
  /** For an array, how many items it has, given how many elements are left after the cursor. */
  countItems?(left: number): number;
}

const DEFAULT_DEPTH = 1000;
/** How many recursive types may be on the engine's stack at once. */
const MOST_CALLS = 64;
/** How many steps a path shows at either end. */
const PATH_ENDS = 8;

function showKey(key: string | number): string {
  return typeof key === 'string' && /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

/**
 * One pass over one value, to read or to write it.
 *
 * Codecs are plain functions that call each other. One that cannot go on stops the walk and returns; each caller sees
 * `isStopped`, leaves the rest of its work as a frame, and returns too. Running the frames later carries on where the
 * walk stopped. That one mechanism waits for input without parsing anything twice, follows references to any depth on
 * a short stack, and gives errors their path.
 */
export abstract class Walk {
  /** While this is set, what a codec returns means nothing. */
  isStopped = false;
  /** How many containers are open. */
  depth = 0;
  /** What an object stream knows about the value. */
  scope: object | undefined = undefined;
  /** The innermost open struct whose fields depend on earlier ones. */
  fields: FieldScope | undefined = undefined;
  maxDepth = DEFAULT_DEPTH;
  /** Why the walk cannot be resumed. */
  protected problem: ((path: string) => Error) | undefined = undefined;
  /** Outermost first. */
  protected frames: Frame[] = [];
  /** The frames of the latest stop, innermost first. */
  #unwound: Frame[] = [];
  #calls = 0;
  #isTooHigh = false;
  #laterWork: (() => void)[] | undefined = undefined;

  /** Checks the options that bound a value, and applies them from the next value on. */
  setLimits(limits: { depth?: number } | undefined): void {
    this.maxDepth = limits?.depth === undefined ? DEFAULT_DEPTH : checkInteger('depth', limits.depth);
  }

  /**
   * Passes `result` to `next`: now or, if the codec that gave it stopped, once that has finished. The hottest codecs
   * spell this out, as the engine cannot inline `next` at a call site that all of them share.
   */
  after<V, S = undefined>(result: V, next: Next<this, V, S>, state?: S): unknown {
    return this.isStopped ? this.suspend(next, state as S) : next(this, result, state as S);
  }

  /** Leaves a frame in a walk that has stopped. */
  suspend<V, S>(next: Next<this, V, S>, state: S, key?: Frame['key'], countItems?: Frame['countItems']): undefined {
    this.#unwound.push({ next, state, key, countItems });
  }

  /** As `suspend`, for a frame that exists already. The walk never changes a frame, so one may serve many times. */
  leave(frame: Frame): undefined {
    this.#unwound.push(frame);
  }

  /** Adds `key` to the path of a walk that has been abandoned. */
  blame(key: Frame['key']): undefined {
    return this.suspend(ignore, undefined, key);
  }

  /** `action(this, argument)`, for types that can lead back to themselves. Empties the stack first if that is high. */
  recurse<A>(action: (walk: this, argument: A) => unknown, argument: A): unknown {
    if (this.#calls === MOST_CALLS) {
      this.#isTooHigh = true;
      return this.stop(action, argument);
    }
    this.#calls++;
    const result = action(this, argument);
    this.#calls--;
    return result;
  }

  /** Opens a container, or fails and returns false. Lower `depth` to close it. */
  enter(): boolean {
    if (++this.depth <= this.maxDepth) return true;
    this.failTooDeep();
    return false;
  }

  /** Stops the walk for good. The error is made once the path is known. */
  abandon(problem: (path: string) => Error): undefined {
    this.isStopped = true;
    this.problem = problem;
  }

  /** Takes back the stop of a codec that opened no container, for a caller that then does the same work in another way. */
  forgetStop(): void {
    this.isStopped = false;
    this.problem = undefined;
    this.#unwound.length = 0;
  }

  /** Runs `work`, in the order given, once the whole value has been dealt with. */
  later(work: () => void): void {
    (this.#laterWork ??= []).push(work);
  }

  /** Throws if the walk was abandoned. */
  throwProblem(): void {
    if (this.problem !== undefined) throw this.problem(this.path());
  }

  /** Runs the frames of a walk that has stopped, until it finishes or stops again. */
  resume(): unknown {
    let result: unknown;
    this.isStopped = this.#isTooHigh = false;
    while (this.frames.length > 0 && !this.isStopped) {
      const { next, state } = this.frames.pop()!;
      result = next(this as never, result as never, state as never);
      if (!this.isStopped) continue;
      this.#shelve();
      if (this.#isTooHigh) this.isStopped = this.#isTooHigh = false;
    }
    return this.isStopped ? undefined : this.finish(result);
  }

  protected abstract failTooDeep(): void;

  protected tooDeep(place: string, remedy: string, position?: number): StreamError {
    return new StreamError('LIMIT', `${place}: it nests more than ${this.maxDepth} deep. ${remedy}`, { position });
  }

  /** Stops the walk. When it is resumed, `retry` gives the result. */
  protected stop<A>(retry: (walk: this, argument: A) => unknown, argument: A): undefined {
    this.isStopped = true;
    this.suspend(() => retry(this, argument), undefined);
  }

  /** Forgets the last value. */
  protected reset(): void {
    this.depth = this.#calls = 0;
    this.scope = this.fields = this.#laterWork = undefined;
    if (!this.isStopped && this.frames.length === 0) return;
    this.isStopped = this.#isTooHigh = false;
    this.problem = undefined;
    this.frames = [];
    this.#unwound = [];
  }

  /** Takes the result of the outermost codec. */
  protected finish(result: unknown): unknown {
    if (this.isStopped) {
      this.#shelve();
      return this.#isTooHigh ? this.resume() : undefined;
    }
    if (this.#laterWork !== undefined) this.#doLaterWork(this.#laterWork);
    return result;
  }

  /** Where the walk stands, as in `frames[3].name`. */
  protected path(): string {
    const keys = this.frames.flatMap(({ key }) => key ?? []);
    const show = (part: (string | number)[]): string => part.map(showKey).join('').replace(/^\./, '');
    if (keys.length <= 2 * PATH_ENDS) return show(keys) || 'the value';
    return `${show(keys.slice(0, PATH_ENDS))}…${show(keys.slice(-PATH_ENDS))}`;
  }

  #shelve(): void {
    while (this.#unwound.length > 0) this.frames.push(this.#unwound.pop()!);
  }

  #doLaterWork(works: (() => void)[]): void {
    this.scope = this.#laterWork = undefined;
    for (const work of works) if (!this.isStopped) work();
  }
}
