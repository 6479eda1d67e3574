// Opening a file for reading. A read from a pipe can wait for ever, and must not do so in Node's thread pool, where
// nothing could end it. So pipes are left to the event loop where that is possible, and are polled otherwise.
import type { InputBody } from '../../core/body.js';
import { drive, wait, waitQuietly, type Task } from '../../core/support/drive.js';
import { ReadableSource } from '../streams/readable-source.js';
import { OpenFile } from './open-file.js';
import { fs, type System } from './system.js';
import type { Target } from './target.js';

const { O_NONBLOCK, O_RDONLY } = fs.constants;

/**
 * A descriptor that Node will not close by itself. A worker that exits closes every number that came from `fs.open`
 * and never went to `fs.close`, though a socket may have closed it, and another thread may have been given it since.
 */
async function openUntracked(path: string, flags: number): Promise<number> {
  const handle = await fs.promises.open(path, flags);
  const { fd } = handle;
  // Node has no public way to take a descriptor from its `FileHandle`.
  const key = Object.getOwnPropertySymbols(handle).find(({ description }) => description === 'kHandle');
  const native = key && (handle as unknown as Record<symbol, { releaseFD?(): void } | undefined>)[key];
  if (native?.releaseFD !== undefined) {
    native.releaseFD();
    return fd;
  }
  try {
    return fs.openSync(path, flags);
  } finally {
    await handle.close();
  }
}

/** Read directly, a FIFO whose writer has not come yet looks ended. The event loop waits for the writer. */
async function openFifo(path: string): Promise<InputBody<Uint8Array>> {
  const { Socket } = process.getBuiltinModule('node:net');
  const fd = await openUntracked(path, O_RDONLY | O_NONBLOCK);
  return ReadableSource.bodyFor(new Socket({ fd, readable: true, writable: false }));
}

/** Never fails, so that it is the opening which reports a missing file. */
function isFifo(path: string): Promise<boolean> {
  return new Promise((resolve) => fs.stat(path, (error, stats) => resolve(!error && stats.isFIFO())));
}

/** Opens a target for reading. Positions on a descriptor count `from` where it stands, or from the start of its file. */
export function* openForReading(
  system: System,
  { path, descriptor }: Target,
  from: 'current' | 'start',
): Task<OpenFile | InputBody<Uint8Array>> {
  if (descriptor === undefined) {
    // A FIFO has to be known before it is opened, since the first opening lets a waiting writer go on.
    return !system.isBlocking && (yield* wait(isFifo(path)))
      ? yield* wait(openFifo(path))
      : yield* OpenFile.open(system, path, O_RDONLY);
  }
  let file = OpenFile.borrow(system, descriptor, from);
  if (system.isBlocking || file.canSeek || file.stats.isDirectory()) return file;
  // In a worker, `process.stdin` is another stream.
  if (file.fd === 0 && process.stdin.fd === 0) return ReadableSource.bodyFor(process.stdin, { leaveOpen: true });
  // The user's descriptor may be a blocking one. Linux can give another of the same pipe.
  function* reopen(): Task<void> {
    file = yield* OpenFile.open(system, path, O_RDONLY);
  }
  if (file.stats.isFIFO()) yield* waitQuietly(() => drive(reopen()));
  return file;
}
