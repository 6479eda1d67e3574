/** A way to read without a cursor, for a type that always takes `size` bytes, and for which any bytes are a value. */
export interface Flat {
  readonly size: number;
  /** How deep its structs nest. */
  readonly depth: number;
  get(this: void, view: DataView, at: number): unknown;
  /** The same as an expression in `view` and `at`, for a value that lies `offset` bytes further on. */
  source(offset: number): string;
}
