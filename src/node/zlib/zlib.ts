import { checkInteger } from '../../core/support/arguments.js';

/** Loaded on first use, to keep importing the package quick. */
export const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');

/** The options of a compressor, for the `level` that its user asked for. */
export function compressorOptions(level: number | undefined): { level: number; chunkSize: number } {
  return { level: checkInteger('level', level ?? -1, -1, 9), chunkSize: 64 * 1024 };
}
