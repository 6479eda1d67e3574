import type { BigIntStats } from 'node:fs';

/** The key of the method by which the sources of this folder tell a sink what they read. */
export const fileRead: unique symbol = Symbol('fileRead');

/** The body of a source that reads a file. */
export interface ReadsFile {
  /** The file, if it exists, and an offset in it from which on nothing will be read. It blocks. */
  [fileRead](): { stats: BigIntStats | undefined; end: number };
}
