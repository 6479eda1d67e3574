// Compiled, never run.
import { pipeline } from 'node:stream/promises';
import { asBuffer, FileSource, GzipInput, ReadableAdapter } from 'millrace';
import { SocketPortal } from 'millrace/net';
import { SharedOutput } from 'millrace/threads';

export * from './typed-portable.js';

export async function send(file: string): Promise<string> {
  await using input = FileSource.make(file).through(GzipInput.make);
  const start: string = asBuffer(await input.peek(4)).toString('hex');
  await pipeline(new ReadableAdapter(input), process.stdout);
  // @ts-expect-error The types are real, and have not decayed to `any`.
  await SharedOutput.make((await SocketPortal.make({ host: '127.0.0.1', port: 9 })).output).write(1);
  return start;
}
