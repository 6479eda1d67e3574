// Every neighbour as a sink. Each opens a `stream` for `size` bytes that leads to a `Receiver`, and can `leave`. One that
// `isRemote` has buffers on the way, so it confirms only that the bytes have left, and its errors are its own.
import { spawnSync } from 'node:child_process';
import { constants, createWriteStream, openSync } from 'node:fs';
import net from 'node:net';
import { PassThrough } from 'node:stream';
import zlib from 'node:zlib';
import { Minipass } from 'minipass';
import SonicBoom from 'sonic-boom';
import streamx from 'streamx';
import tar from 'tar-stream';
import * as m from 'millrace';
import { tempPath } from '../support/helpers.js';
import {
  afterTest,
  child,
  event,
  FAMILIES,
  http1Exchange,
  http2Exchange,
  quiet,
  socketPair,
  until,
} from './support.js';

const callBack = (promise, done) => void promise.then(() => done(), done);
const local = (stream) => ({ stream, leave: () => stream.destroy() });

/** `hasGone` resolves once `stream` has had its chance to hear of `leave`. */
function remote(stream, readable, receiver, leave, hasGone = () => {}) {
  void Promise.resolve(readable).then((body) => receiver.drain(body, leave));
  return { stream, isRemote: true, leave: () => Promise.all([hasGone(), leave()]) };
}

const writableOf = ({ Writable }) =>
  function open(receiver) {
    const write = (chunk, _, done) => callBack(receiver.take(chunk), done);
    return local(new Writable({ write, final: (done) => callBack(receiver.finish(), done) }));
  };

/** A real `fs.WriteStream`, on a file system that leads to the receiver. It finishes as the file is closed. */
function file(receiver) {
  const write = (_, bytes, offset, length, __, done) =>
    callBack(receiver.take(bytes.subarray(offset, offset + length)), (error) => done(error, length));
  const close = (_, done) => (stream.writableFinished ? callBack(receiver.finish(), done) : done());
  const stream = createWriteStream('', { fd: 1000, fs: { write, close } });
  return { stream, leave: () => stream.destroy() && receiver.resume() };
}

/** sonic-boom on a named pipe. */
function logStream(receiver, options) {
  const path = tempPath();
  spawnSync('mkfifo', [path]);
  const reader = new net.Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
  const stream = new SonicBoom({ fd: openSync(path, 'w'), ...options });
  afterTest(async () => {
    quiet(stream);
    reader.destroy();
    // sonic-boom closes its descriptor even while a write is blocked on it. The rest of that write would go to whatever
    // the next test opens under the same number.
    await until(() => !stream._writing);
  });
  return { ...remote(stream, reader, receiver, () => reader.destroy()), noticesOnlyByWriting: true };
}

function tarEntry(receiver, size) {
  const [pack, extract] = [quiet(tar.pack()), quiet(tar.extract())];
  const stream = pack.entry({ name: 'entry', size }, (error) => error || pack.finalize());
  pack.pipe(extract);
  const body = new Promise((resolve) => extract.on('entry', (_, entry) => resolve(entry)));
  return remote(stream, body, receiver, () => pack.destroy());
}

async function http1Response(receiver, compresses) {
  const { response, reply, client, serverSocket } = await http1Exchange({ method: 'GET', compresses });
  quiet(client);
  const body = reply.then((message) => quiet(message).pipe(compresses ? zlib.createGunzip() : new PassThrough()));
  const sink = remote(
    response,
    body,
    receiver,
    () => client.destroy(),
    () => event(serverSocket, 'close'),
  );
  return { ...sink, isFreed: () => serverSocket.destroyed };
}

async function http2Response(receiver, compatible, resets) {
  const { response, stream, client, clientSocket } = await http2Exchange({ method: 'GET', compatible });
  const sink = remote(
    compatible ? response : stream,
    client,
    receiver,
    () => (resets ? client.destroy() : clientSocket.destroy()),
    () => event(stream, 'close'),
  );
  return { ...sink, isFreed: () => stream.destroyed };
}

export const SINKS = {
  ...Object.fromEntries(Object.entries(FAMILIES).map(([name, family]) => [name, writableOf(family)])),
  streamx(receiver) {
    const write = (chunk, done) => callBack(receiver.take(chunk), done);
    const stream = new streamx.Writable({ write, final: (done) => callBack(receiver.finish(), done) });
    return { ...local(stream), isFreed: () => stream.destroying || stream.destroyed };
  },
  minipass(receiver) {
    const stream = new Minipass();
    // The receiver must not be the one to listen for its errors.
    const far = stream.pipe(new PassThrough());
    return remote(stream, far, receiver, () => stream.destroy());
  },
  'a tar-stream entry': tarEntry,
  'sonic-boom': (receiver) => logStream(receiver, {}),
  'sonic-boom of buffers': (receiver) => logStream(receiver, { contentMode: 'buffer', minLength: 4096 }),
  fs: file,
  zlib(receiver) {
    const stream = zlib.createGzip({ level: 0 });
    return remote(stream, stream.pipe(zlib.createGunzip()), receiver, () => stream.destroy());
  },
  'a child process'(receiver) {
    const cat = child('cat');
    const sink = remote(
      cat.stdin,
      cat.stdout,
      receiver,
      () => cat.kill(),
      () => event(cat, 'exit'),
    );
    return { ...sink, noticesOnlyByWriting: true };
  },
  async 'a socket'(receiver) {
    const { near, far } = await socketPair();
    return remote(
      near,
      far,
      receiver,
      () => far.destroyed || far.resetAndDestroy(),
      () => event(near, 'close'),
    );
  },
  async 'an HTTP/1.1 request'(receiver) {
    const { client, request, serverSocket } = await http1Exchange();
    return remote(
      client,
      request,
      receiver,
      () => serverSocket.destroy(),
      () => event(client, 'close'),
    );
  },
  'an HTTP/1.1 response': (receiver) => http1Response(receiver, false),
  "Express's response with compression": (receiver) => http1Response(receiver, true),
  async 'an HTTP/2 request'(receiver) {
    const { client, stream, serverSocket } = await http2Exchange({ compatible: false });
    return remote(
      client,
      stream,
      receiver,
      () => serverSocket.destroy(),
      () => event(client, 'close'),
    );
  },
  'an HTTP/2 response': (receiver) => http2Response(receiver, true, false),
  'an HTTP/2 response that is reset': (receiver) => http2Response(receiver, true, true),
  "an HTTP/2 server's stream": (receiver) => http2Response(receiver, false, false),
  "an HTTP/2 server's stream that is reset": (receiver) => http2Response(receiver, false, true),
  'a Web stream'(receiver) {
    let controller;
    const stream = new WritableStream({
      start: (it) => (controller = it),
      write: (chunk) => receiver.take(chunk),
      close: () => receiver.finish(),
    });
    const leave = () => controller.error(new Error('gone'));
    return { stream, make: m.WebSink.make, leave, isFreed: () => controller.signal.aborted };
  },
};
