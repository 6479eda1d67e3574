// What the neighbours have in common: the packages, the servers, and a far end that a test can steer.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import core from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import compression from 'compression';
import express from 'express';
import readableStream2 from 'readable-stream-2';
import readableStream3 from 'readable-stream-3';
import readableStream4 from 'readable-stream-4';
import * as m from 'millrace';
import { needProgram } from '../support/helpers.js';

/** The packages that have Node's own classes. */
export const FAMILIES = {
  'node:stream': core,
  'readable-stream 2': readableStream2,
  'readable-stream 3': readableStream3,
  'readable-stream 4': readableStream4,
};

/** Numbered lines, more than any stream's buffer holds, and with characters for a chunk to end in. */
export const DATA = Buffer.from(Array.from({ length: 15_000 }, (_, index) => `${index} é€😀\n`).join(''));
export const FAILURE = new Error('the neighbour broke');

export const ignore = () => {};
export const quiet = (emitter) => emitter.on('error', ignore);

/** Unlike `once`, it does not listen for errors, which is the job of the code under test. */
export const event = (emitter, name) => new Promise((resolve) => emitter.once(name, resolve));

/** Lets events that are already on their way arrive. */
export async function turns(count = 3) {
  for (let turn = 0; turn < count; turn++) await nextTurn();
}

/** Waits for a state that has no event. The test's timeout ends a wait in vain. */
export async function until(holds) {
  let isOver = false;
  afterTest(() => (isOver = true));
  while (!isOver && !holds()) await nextTurn();
}

/** An input that never ends. */
export function endless() {
  return m.IterableSource.make(
    (function* () {
      for (;;) yield DATA;
    })(),
  );
}

const cleanUps = [];
export const afterTest = (cleanUp) => void cleanUps.push(cleanUp);

const PROGRAMS = { 'child process': 'cat', 'sonic-boom': 'mkfifo' };

/** A `describe` whose tests fail soon if a call hangs, and leave nothing behind. */
export function describeNeighbour(name, body) {
  describe(name, function () {
    this.timeout(20_000);
    before(function () {
      for (const [makeName, program] of Object.entries(PROGRAMS))
        if (name.includes(makeName)) needProgram(this, program);
    });
    afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));
    body();
  });
}

/** Where the bytes of a sink end up. It fails once it has `failAt` bytes or, if that is `'end'`, at their end. */
export class Receiver extends EventEmitter {
  chunks = [];
  size = 0;
  hasEnded = false;
  failAt = Infinity;
  isStalled = false;

  async take(chunk) {
    if (this.isStalled) await event(this, 'resume');
    if (this.size >= this.failAt) throw FAILURE;
    this.chunks.push(Buffer.from(chunk));
    this.size += chunk.length;
  }

  async finish() {
    await nextTurn();
    if (this.failAt === 'end') throw FAILURE;
    this.hasEnded = true;
  }

  resume() {
    this.isStalled = false;
    this.emit('resume');
  }

  bytes() {
    return Buffer.concat(this.chunks);
  }

  /** Takes what `readable` emits, and calls `leave` if it is to fail. */
  drain(readable, leave) {
    let taking = Promise.resolve();
    const then = (step) => (taking = taking.then(step)).catch(leave);
    quiet(readable).on('end', () => then(() => this.finish()));
    readable.on('data', (chunk) => {
      readable.pause();
      void then(() => this.take(chunk).then(() => void readable.resume()));
    });
  }
}

/** A child process, which is killed after the test. */
export function child(program, args = [], options = {}) {
  const started = spawn(program, args, { stdio: ['pipe', 'pipe', 'ignore'], ...options });
  afterTest(() => {
    started.kill('SIGKILL');
    for (const stream of started.stdio) stream?.destroy();
  });
  return started;
}

/** Starts `server` on the loopback interface, until the test is over. Returns its address. */
export async function listen(server) {
  server.on('connection', (socket) => afterTest(() => socket.destroy()));
  afterTest(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { host: '127.0.0.1', port: server.address().port };
}

export async function socketPair() {
  const server = net.createServer({ allowHalfOpen: true });
  const near = net.connect({ ...(await listen(server)), allowHalfOpen: true });
  afterTest(() => near.destroy());
  const [[far]] = await Promise.all([once(server, 'connection'), once(near, 'connect')]);
  return { near, far: quiet(far) };
}

/** An HTTP/1.1 exchange whose request's head has arrived. With `compresses`, Express and `compression` serve it. */
export async function http1Exchange({ method = 'POST', headers = {}, compresses = false } = {}) {
  const arrivals = new EventEmitter();
  const arrive = (request, response) => void arrivals.emit('request', request, response);
  const app = compresses && express().use(compression({ level: 0, threshold: 0, filter: () => true }), arrive);
  const address = await listen(http.createServer(app || arrive));
  const all = { 'accept-encoding': 'gzip', connection: 'keep-alive', ...headers };
  const client = http.request({ ...address, method, headers: all, agent: false });
  afterTest(() => quiet(client).destroy());
  const reply = event(client, 'response');
  if (method === 'POST') client.flushHeaders();
  else client.end();
  const [request, response] = await once(arrivals, 'request');
  return { client, reply, request, response, clientSocket: client.socket, serverSocket: request.socket };
}

/** The same for HTTP/2. `stream` is the server's. Only with `compatible` are there a request and a response on it. */
export async function http2Exchange({ method = 'POST', headers = {}, compatible = true } = {}) {
  const server = http2.createServer();
  const { host, port } = await listen(server);
  const accepting = once(server, 'connection');
  const clientSocket = net.connect({ host, port, noDelay: true });
  const session = quiet(http2.connect(`http://${host}:${port}`, { createConnection: () => clientSocket }));
  afterTest(() => {
    quiet(client);
    session.destroy();
  });
  const client = session.request({ ':method': method, ...headers });
  const reply = event(client, 'response');
  const [request, response] = await once(server, compatible ? 'request' : 'stream');
  const stream = compatible ? request.stream : request;
  afterTest(() => quiet(stream));
  const [serverSocket] = await accepting;
  return { client, reply, request, response, stream, clientSocket, serverSocket: serverSocket.setNoDelay() };
}
