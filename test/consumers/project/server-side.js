// What a runtime with Node's modules has to do besides: files, zlib, Node streams, a socket and a worker.
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import * as m from 'millrace';
import { Listener, SocketPortal } from 'millrace/net';
import { SharedOutput } from 'millrace/threads';
import { same } from './portable.js';

const CYRILLIC = { encoding: 'windows-1251' };

export async function tryFiles() {
  const file = path.join(mkdtempSync('files-'), 'flour.gz');
  const output = m.EncodingOutput.make(m.GzipOutput.make(m.FileSink.make(file, { atomic: true })), CYRILLIC);
  await output.writeLine('мука');
  await output.close();
  const stream = new m.ReadableAdapter(m.GzipInput.make(m.FileSource.make(file)));
  const input = m.ReadableSource.make(stream);
  same(Buffer.isBuffer(await input.peek(1)), true);
  same(await m.DecodingInput.make(input, CYRILLIC).readAll(), 'мука\n');
  await input.close();
}

export async function trySocket() {
  const listener = await Listener.make({ host: '127.0.0.1', port: 0 });
  const client = await SocketPortal.make(listener.address);
  const server = await listener.accept();
  await client.output.writeLine('rye');
  same(await server.input.readLine(), 'rye');
  await Promise.all([client.close(), server.close(), listener.close()]);
}

/** `script` is `worker.js`, or a bundle of it. */
export async function tryWorker(script) {
  const sink = m.MemorySink.make();
  const output = SharedOutput.make(sink);
  const ticket = output.ticket();
  await once(new Worker(path.resolve(script), { workerData: ticket, transferList: [ticket.port] }), 'exit');
  await output.close();
  same([...sink.bytes()], [0xec, 0xf3, 0xea, 0xe0]);
}
