// What the examples use of two packages that come without types.

declare module 'through' {
  import type { Stream } from 'node:stream';

  export default function through(): Stream & { write(data: string): boolean; end(): void };
}

declare module 'cli-progress' {
  export class SingleBar {
    constructor(options: { clearOnComplete?: boolean; format?: string });
    start(total: number, done: number): void;
    increment(amount: number): void;
    stop(): void;
  }
}
