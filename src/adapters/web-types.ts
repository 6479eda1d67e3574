// The types of Web streams. TypeScript's DOM library and Node each declare their own, and neither accepts the other's.
// So what we take is described by its shape, and what we make is declared to be both.

/** What the library uses of a `ReadableStreamDefaultReader`. */
export interface WebReader {
  read(): Promise<{ done: boolean; value?: ArrayBufferView | ArrayBufferLike | string }>;
  cancel(reason?: unknown): Promise<void>;
  releaseLock(): void;
}

/** A Web `ReadableStream` of bytes or strings. */
export interface WebReadable {
  getReader(): WebReader;
}

/** What the library uses of a `WritableStreamDefaultWriter`. */
export interface WebWriter {
  readonly closed: Promise<unknown>;
  readonly ready: Promise<unknown>;
  readonly desiredSize: number | null;
  write(chunk: Uint8Array<ArrayBuffer>): Promise<void>;
  close(): Promise<void>;
  abort(reason?: unknown): Promise<void>;
  releaseLock(): void;
}

/** A Web `WritableStream` that takes bytes. */
export interface WebWritable {
  getWriter(): WebWriter;
}

/** A `TransformStream`, or any other two Web streams of which one gives what is made of the other's bytes. */
export interface WebPair {
  readonly readable: WebReadable;
  readonly writable: WebWritable;
}

// The directive is a doc comment so that it stays in the declarations, for programs that have no types for Node.
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore */
type NodeReadableStream<C> = import('node:stream/web').ReadableStream<C>; // eslint-disable-line no-restricted-syntax -- only a type

/** A `ReadableStream` as Node declares it, in a program that has Node's types, and as the global one is declared. */
export type AnyReadableStream<C> = (typeof globalThis extends { Buffer: unknown } ? NodeReadableStream<C> : unknown) &
  ReadableStream<C>;
