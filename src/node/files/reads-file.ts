import type { BigIntStats } from 'node:fs';
import { isSameFile } from './system.js';
import type { Target } from './target.js';

/** The key of the method by which the sources of this folder tell a sink what they read. */
export const fileRead: unique symbol = Symbol('fileRead');

/** The body of a source that reads a file. */
export interface ReadsFile {
  /** The file, if it exists, and an offset in it from which on nothing will be read. It blocks. */
  [fileRead](): { stats: BigIntStats | undefined; end: number };
}

/** The one of `sources`, if any, that may yet read `target` at or after the offset `from`. It blocks. */
export function findReaderOf(target: Target, from: number | 'end', sources: readonly object[]): object | undefined {
  const readers = sources.filter((source): source is ReadsFile => fileRead in source);
  const own = readers.length > 0 ? target.statNow() : undefined;
  // Some file systems give every file the number 0.
  if (!own?.isFile() || own.size === 0n || own.ino === 0n) return undefined;
  return readers.find((reader) => {
    const { stats, end } = reader[fileRead]();
    return stats !== undefined && isSameFile(stats, own) && end > (from === 'end' ? own.size : from);
  });
}
