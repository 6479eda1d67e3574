// Every neighbour as a source. Each opens a `stream` for `size` bytes, and gives the means to steer it: `send`, `end`,
// `fail` (with FAILURE, unless it `isRemote`), and `leave`, which is going away without a word.
import { createReadStream } from 'node:fs';
import zlib from 'node:zlib';
import { Minipass } from 'minipass';
import streamx from 'streamx';
import tar from 'tar-stream';
import * as m from 'millrace';
import { child, event, FAILURE, FAMILIES, http1Exchange, http2Exchange, quiet, socketPair } from './support.js';

const destroying = (stream) => ({ stream, fail: () => stream.destroy(FAILURE), leave: () => stream.destroy() });

const pushedTo = (stream) => ({
  ...destroying(stream),
  send: (bytes) => stream.push(bytes),
  end: () => stream.push(null),
});

const writtenTo = (writable) => ({ send: (bytes) => writable.write(bytes), end: () => writable.end() });

const remote = (stream, peer, fail, leave) => ({ stream, ...writtenTo(quiet(peer)), fail, leave, isRemote: true });

/** A real `fs.ReadStream`, on a file system whose reads the test answers. */
function file() {
  const answers = [];
  let answer;
  const add = (item) => answers.push(item) && answer?.();
  function read(_, buffer, offset, length, __, done) {
    answer = () => {
      answer = undefined;
      const item = answers.shift();
      if (item instanceof Error) return setImmediate(done, item);
      if (item.length > length) answers.unshift(item.subarray(length));
      setImmediate(done, null, item.copy(buffer, offset, 0, length), buffer);
    };
    if (answers.length > 0) answer();
  }
  const stream = createReadStream('', { fd: 1000, fs: { read, close: (_, done) => done() } });
  const end = () => add(Buffer.alloc(0));
  const fail = () => (answer ? add(FAILURE) : stream.destroy(FAILURE));
  return { stream, send: add, end, fail, leave: () => stream.destroy() && end() };
}

function gunzip() {
  const [packer, stream] = [zlib.createGzip({ flush: zlib.constants.Z_SYNC_FLUSH }), zlib.createGunzip()];
  packer.pipe(stream);
  return { ...destroying(stream), ...writtenTo(packer) };
}

async function tarEntry(size) {
  const [pack, extract] = [quiet(tar.pack()), quiet(tar.extract())];
  const entry = quiet(pack.entry({ name: 'entry', size }));
  pack.on('data', (chunk) => extract.write(chunk));
  const stream = await new Promise((resolve) => extract.on('entry', (_, body) => resolve(body)));
  return { ...destroying(extract), stream, ...writtenTo(entry) };
}

function web(type) {
  let controller;
  let isCancelled = false;
  const stream = new ReadableStream({ type, start: (it) => (controller = it), cancel: () => (isCancelled = true) });
  return {
    stream,
    make: m.WebSource.make,
    send: (bytes) => controller.enqueue(new Uint8Array(bytes)),
    end: () => controller.close(),
    fail: () => controller.error(FAILURE),
    leave: () => controller.error(),
    isFreed: () => isCancelled,
  };
}

/** A server's request is not destroyed when its source closes, but discarded. */
const discarded = (stream) => ({ isFreed: () => stream.readableFlowing });

async function http2Request(compatible) {
  const { request, client, clientSocket } = await http2Exchange({ compatible });
  const source = remote(
    request,
    client,
    () => client.destroy(FAILURE),
    () => clientSocket.destroy(),
  );
  return { ...source, ...discarded(request) };
}

export const SOURCES = {
  ...Object.fromEntries(
    Object.entries(FAMILIES).map(([name, { Readable }]) => [name, () => pushedTo(new Readable({ read() {} }))]),
  ),
  streamx: () => pushedTo(new streamx.Readable()),
  minipass() {
    const stream = new Minipass();
    return { ...destroying(stream), ...writtenTo(stream) };
  },
  'a tar-stream entry': tarEntry,
  fs: file,
  zlib: gunzip,
  'a child process'() {
    const { stdin, stdout } = child('cat');
    return { ...destroying(stdout), ...writtenTo(quiet(stdin)) };
  },
  async 'a socket'() {
    const { near, far } = await socketPair();
    return remote(
      near,
      far,
      () => far.resetAndDestroy(),
      () => near.destroy(),
    );
  },
  async 'an HTTP/1.1 request'() {
    const { request, client, clientSocket } = await http1Exchange();
    const source = remote(
      request,
      client,
      () => clientSocket.resetAndDestroy(),
      () => clientSocket.destroy(),
    );
    return { ...source, ...discarded(request) };
  },
  async 'an HTTP/1.1 response'() {
    const { client, reply, response, serverSocket } = await http1Exchange({ method: 'GET' });
    quiet(client);
    response.flushHeaders();
    return remote(
      await reply,
      response,
      () => serverSocket.resetAndDestroy(),
      () => serverSocket.destroy(),
    );
  },
  'an HTTP/2 request': () => http2Request(true),
  "an HTTP/2 server's stream": () => http2Request(false),
  async 'an HTTP/2 response'() {
    const { client, stream, serverSocket } = await http2Exchange({ method: 'GET', compatible: false });
    stream.respond();
    await event(client, 'response');
    return remote(
      client,
      stream,
      () => stream.destroy(FAILURE),
      () => serverSocket.destroy(),
    );
  },
  'a Web stream': () => web(undefined),
  'a Web byte stream': () => web('bytes'),
};
