/**
 * The allocator puts a large block 16 bytes past the start of a page, and there AMD processors take five times as long to
 * copy a page of a file into it. So reads begin this much further on.
 */
const LEAD = 48;

/** Memory to read a file into, again and again. It does not fill its `buffer`, so handing it to a user costs a copy. */
export function allocateReadSpace(length: number): Buffer {
  return Buffer.allocUnsafeSlow(LEAD + length).subarray(LEAD);
}
