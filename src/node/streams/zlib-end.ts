// A decompressor of `node:zlib` notices the end of its data only when it is given more, which a live peer may never send.
import type { Zlib } from 'node:zlib';

/** The native half of a zlib stream. It is not public, but packages such as minizlib have long relied on it. */
interface ZlibHandle {
  onerror: () => void;
  writeSync?(flush: number, input: Uint8Array, at: 0, length: 0, output: Uint8Array, to: 0, room: 1): void;
}

/** Z_FINISH and BROTLI_OPERATION_FINISH, for the formats that have one end. After a gzip member, another may follow. */
const FINISH: Record<string, number | undefined> = { Inflate: 4, InflateRaw: 4, BrotliDecompress: 2 };

/** Bun and Deno have a `node:zlib` of their own making, which need not agree in such details. */
export const isNodeItself = (): boolean => !process.versions.bun && !process.versions.deno;

/** Whether an idle stream is known to have had all its data. Told to finish before that, it complains, and goes on. */
export function hasHadAllData(stream: Zlib): boolean {
  const finish = FINISH[stream.constructor.name];
  const handle = (stream as { _handle?: ZlibHandle | null })._handle;
  if (finish === undefined || typeof handle?.writeSync !== 'function' || !isNodeItself()) return false;
  const { onerror } = handle;
  const scratch = Buffer.alloc(1);
  let hasComplained = false;
  handle.onerror = () => (hasComplained = true);
  try {
    handle.writeSync(finish, scratch, 0, 0, scratch, 0, 1);
  } finally {
    handle.onerror = onerror;
  }
  return !hasComplained;
}
