import { DONE } from '../support/awaitable.js';
import { forgetWaiters, watchWaiters } from '../support/last-checks.js';
import { Call, WAIT, type Step, type Wait } from './call.js';

/** Decides whose call runs next. */
export interface Gate {
  /** Whether a call that finishes at once may use the stream now, without passing through the gate. */
  isFree(): boolean;
  /** Runs `step` in its turn. Returns its result, or throws its error, if it finishes at once; else the waiting call. */
  run<T>(step: Step<T>): T | Call<T>;
  /**
   * On a gate that is never free: lets a fast path run in a turn of its own, if that needs no wait. `quick` must neither
   * pull, throw nor call users' code. `WAIT` leaves the call to a step.
   */
  runQuickly?<S, T>(quick: (stream: S) => T | Wait, stream: S): T | Wait;
  /** Takes over a call that has waited at an outer gate. */
  enter(call: Call): void;
  /** What a guard on this gate keeps to itself. Two gates that list the same object block each other. */
  locks(): object[];
}

/** The gate of a stream or a guard: one call at a time, first come first served. */
export class CallQueue implements Gate {
  #first: Call | undefined = undefined;
  #last: Call | undefined = undefined;
  /** A step is on the stack. Steps run users' code, which may call the stream again. */
  #isRunning = false;
  #hasNews = false;
  /** The first call is a guard that has its turn. */
  #isHeld = false;
  /** Calls have waited behind a guard since the queue was last empty. */
  #isWatched = false;

  /** Whether no call runs or waits. */
  isEmpty(): boolean {
    return this.#first === undefined && !this.#isRunning;
  }

  isFree(): boolean {
    return this.#first === undefined && !this.#isRunning;
  }

  run<T>(step: Step<T>): T | Call<T> {
    if (!this.isEmpty() || !this.admit(step)) return this.#insert(new Call(step), this.#last, undefined);
    this.#isRunning = true;
    let isWaiting = false;
    try {
      const result = step();
      if (result !== WAIT) return result;
      isWaiting = true;
      return this.#insert(new Call(step), undefined, this.#first);
    } finally {
      this.#isRunning = false;
      if (!isWaiting) this.dismiss();
      // Later, so that the caller gets to see its call before that settles.
      if (isWaiting ? this.#hasNews : this.#first !== undefined) void DONE.then(() => this.advance());
      this.#hasNews = false;
    }
  }

  enter(call: Call): void {
    this.#insert(call, this.#last, undefined);
    if (call === this.#first) this.advance();
  }

  locks(): object[] {
    return [this];
  }

  /** Tries the first call again, and those behind it as far as they finish. The stream calls this when it has news. */
  advance(): void {
    this.#hasNews = true;
    if (this.#isRunning) return;
    this.#isRunning = true;
    while (this.#hasNews) {
      this.#hasNews = false;
      const call = this.#first;
      if (call === undefined) break;
      try {
        const result = this.admit(call.step) ? call.step() : WAIT;
        if (result !== WAIT) call.succeed(result);
      } catch (error) {
        call.fail(error);
      }
    }
    this.#isRunning = false;
  }

  /** Takes a settled call out of the queue. */
  withdraw(call: Call): void {
    const { previous, next } = call;
    call.queue = call.previous = call.next = undefined;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    if (previous !== undefined) {
      previous.next = next;
      return;
    }
    this.#first = next;
    this.#isHeld = false;
    if (next === undefined && this.#isWatched) {
      this.#isWatched = false;
      forgetWaiters(this);
    }
    this.dismiss();
    this.advance();
  }

  /** Rejects every call. The last goes first, so that none gets a turn on the way. */
  failAll(error: unknown): void {
    while (this.#last !== undefined) this.#last.fail(error);
  }

  /** Whether calls here wait for a guard. */
  isHeld(): boolean {
    return this.#isHeld;
  }

  noteHeld(): void {
    this.#isHeld = true;
    if (this.#first !== this.#last) this.#watch();
  }

  /** Fails the calls that wait behind a guard. Returns whether there were any. */
  failDeadlocked(): boolean {
    const waiting = this.#isHeld ? this.calls().slice(1) : [];
    return waiting.reverse().filter((call) => call.failDeadlocked()).length > 0;
  }

  /** The calls in the queue, oldest first. */
  calls(): Call[] {
    const calls = [];
    for (let call = this.#first; call !== undefined; call = call.next) calls.push(call);
    return calls;
  }

  /** For a gate that tells other threads how far each call of a guard got. Its guards then take no fast paths. */
  afterGuardCall?(): void;

  /** For a gate that takes a lock between threads: frees that until the first call's next try. A guard keeps it. */
  makeWay?(): void;

  /**
   * Asked before each try of the first call, which fails with what this throws. A subclass that says no calls
   * `advance` when it might say yes.
   */
  protected admit(step: Step<unknown>): boolean {
    void step;
    return true;
  }

  /** Told when the first call is over, whether or not it was admitted. */
  protected dismiss(): void {}

  #insert<T>(call: Call<T>, previous: Call | undefined, next: Call | undefined): Call<T> {
    call.queue = this;
    call.previous = previous;
    call.next = next;
    if (previous === undefined) this.#first = call;
    else previous.next = call;
    if (next === undefined) this.#last = call;
    else next.previous = call;
    if (this.#isHeld) this.#watch();
    return call;
  }

  #watch(): void {
    if (!this.#isWatched) watchWaiters(this);
    this.#isWatched = true;
  }
}
