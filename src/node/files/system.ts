// The system calls on files, in two forms: through Node's thread pool, and blocking. All else in this folder is written
// once on top of these, as tasks (see `drive.ts`), which make no promise when the calls make none.
import type { BigIntStats } from 'node:fs';
import type { Awaitable } from '../../core/support/awaitable.js';
import { wait, type Task } from '../../core/support/drive.js';

export const fs = process.getBuiltinModule('node:fs');
export const paths = process.getBuiltinModule('node:path');

/** An inode number need not fit a `number`. */
export const BIGINT = { bigint: true } as const;

/** The functions of `node:fs` that are used, without their callbacks. */
interface Calls {
  open(path: string, flags: number, permissions?: number): number;
  close(fd: number): void;
  read(fd: number, into: Uint8Array, offset: number, length: number, position: number | null): number;
  write(fd: number, from: Uint8Array, offset: number, length: number, position: number | null): number;
  fsync(fd: number): void;
  stat(path: string, options: typeof BIGINT): BigIntStats;
  lstat(path: string, options: typeof BIGINT): BigIntStats;
  access(path: string, mode: number): void;
  readlink(path: string): string;
  chmod(path: string, mode: number): void;
  chown(path: string, uid: number, gid: number): void;
  link(from: string, to: string): void;
  rename(from: string, to: string): void;
  unlink(path: string): void;
}

/** One way to make system calls. */
export interface System {
  readonly isBlocking: boolean;
  call<Name extends keyof Calls>(name: Name, ...args: Parameters<Calls[Name]>): Awaitable<ReturnType<Calls[Name]>>;
  /** As the system resolves it. Node's own `realpath` drops `folder/..` without looking whether `folder` is a link. */
  realpath(path: string): Awaitable<string>;
  /** Runs a program, with no shell. It fails with an error whose message includes the program's. */
  run(program: string, args: string[]): Awaitable<unknown>;
  pause(milliseconds: number): Awaitable<unknown>;
}

type AnyCall = (...args: unknown[]) => never;

function withCallback<T>(start: (callback: (error: Error | null, result: T) => void) => void): Promise<T> {
  return new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result))));
}

const pooled: System = {
  isBlocking: false,
  call: (name, ...args) => withCallback((callback) => (fs[name] as unknown as AnyCall)(...args, callback)),
  realpath: (path) => withCallback((callback) => fs.realpath.native(path, callback)),
  run: (program, args) =>
    withCallback((callback) => process.getBuiltinModule('node:child_process').execFile(program, args, callback)),
  pause: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),
};

const blocking: System = {
  isBlocking: true,
  call: (name, ...args) => (fs[`${name}Sync`] as AnyCall)(...args),
  realpath: (path) => fs.realpathSync.native(path),
  run: (program, args) => process.getBuiltinModule('node:child_process').execFileSync(program, args, { stdio: 'pipe' }),
  pause: (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds),
};

/** The system for the `blocking` option. */
export function systemFor(isBlocking: boolean | undefined): System {
  return isBlocking ? blocking : pooled;
}

/** The `code` of a system error; empty for any other. */
export function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : '';
}

/** Undefined if `look` fails because something is missing. */
export function* ifPresent<T>(look: () => Awaitable<T>): Task<T | undefined> {
  try {
    return yield* wait(look());
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  }
}

/** Undefined if `look` fails in any way. */
export function ifPossible<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** Whether two names or descriptors lead to one file. */
export function isSameFile(one: BigIntStats, other: BigIntStats): boolean {
  return one.ino === other.ino && one.dev === other.dev;
}

/** In milliseconds. Only a blocking pause can be shorter than one. */
const SHORTEST_PAUSE = 0.125;
const LONGEST_PAUSE = 50;

/** Repeats `attempt`, ever less often, for as long as `shouldRetry` says that its error only means "not yet". */
export function* retry<T>(
  system: System,
  attempt: () => Task<T>,
  shouldRetry: (error: unknown, waited: number) => boolean,
): Task<T> {
  for (let pause = SHORTEST_PAUSE, waited = 0; ; waited += pause, pause = Math.min(pause * 2, LONGEST_PAUSE)) {
    try {
      return yield* attempt();
    } catch (error) {
      if (!shouldRetry(error, waited)) throw error;
    }
    yield* wait(system.pause(pause));
  }
}
