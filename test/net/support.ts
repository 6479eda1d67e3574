// Connections on loopback, and their certificates. All that is opened through here is closed after each test.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { DuplexAdapter } from 'millrace';
import { DuplexPortal, Listener, Portal, SecurePortal, SocketPortal } from 'millrace/net';
import { needProgram, tempPath } from '../support/helpers.js';

const cleanUps = [];

/** Call this in each `describe`. */
export function closeAfterEach() {
  afterEach(() => Promise.allSettled(cleanUps.splice(0).map(async (cleanUp) => cleanUp())));
}

/** Returns `thing`, and closes or destroys it after the test. */
export function kept(thing) {
  cleanUps.push(() => (thing.destroy ? thing.destroy() : (thing.output?.abort(), thing.close())));
  return thing;
}

export const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === '::1');

const certificates = new Map();

/** A self-signed `key` and `cert` for these names. Skips the test (pass its `this`) without openssl. */
export function certificate(test, names = 'DNS:localhost,IP:127.0.0.1') {
  if (!certificates.has(names)) {
    needProgram(test, 'openssl');
    const [key, cert] = [tempPath(), tempPath()];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2'.split(' ');
    const subject = ['-subj', `/CN=test ${certificates.size}`, '-addext', `subjectAltName=${names}`];
    execFileSync('openssl', [...request, ...subject, '-keyout', key, '-out', cert], { stdio: 'ignore' });
    certificates.set(names, { key: readFileSync(key), cert: readFileSync(cert) });
  }
  return certificates.get(names);
}

export const listen = async (address = { port: 0 }, options = undefined) => kept(await Listener.make(address, options));

/** Both sides of a connection: the client, then the server. */
export async function connected(address = { port: 0 }, tls = undefined) {
  const listener = await Listener.make(address, { tls });
  try {
    const client = await (tls ? SecurePortal : SocketPortal).make(listener.address, tls && { ca: tls.cert });
    return [kept(client), kept(await listener.accept())];
  } finally {
    await listener.close();
  }
}

export async function upgraded([client, server], identity) {
  const sides = [
    SecurePortal.make(client, { ca: identity.cert }),
    SecurePortal.make(server, { ...identity, isServer: true }),
  ];
  return (await Promise.all(sides)).map(kept);
}

/** Each way to two joined portals. They take the test's `this`. */
export const KINDS = {
  TCP: () => connected(),
  'a Unix socket': () => connected({ path: tempPath('s') }),
  TLS: (test) => connected({ port: 0 }, certificate(test)),
  'TLS on a Unix socket': (test) => connected({ path: tempPath('s') }, certificate(test)),
  'upgraded TCP': async (test) => upgraded(await connected(), certificate(test)),
  'a pair': async () => Portal.pair().map(kept),
  'an upgraded pair': (test) => upgraded(Portal.pair(), certificate(test)),
  'a Duplex': async () => Portal.pair().map((portal) => kept(DuplexPortal.make(new DuplexAdapter(portal)))),
};

/** A plain Node socket to `address`, connected. */
export async function rawClient(address) {
  const socket = kept(connect({ ...address, allowHalfOpen: true }).on('error', () => {}));
  await once(socket, 'connect');
  return socket;
}

/** The address of a plain Node server. */
export async function rawServer(onSocket) {
  const server = kept(createServer({ allowHalfOpen: true }, (socket) => onSocket(kept(socket).on('error', () => {}))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port };
}

/** A portal, and the plain Node socket at its other end. */
export async function withRawPeer() {
  const listener = await listen();
  const socket = await rawClient(listener.address);
  return [kept(await listener.accept()), socket];
}

/** Resolves when the other side has ended or reset `socket`. */
export const hungUp = (socket) => new Promise((resolve) => socket.on('end', resolve).on('close', resolve).resume());

export async function until(isTrue) {
  while (!(await isTrue())) await sleep(2);
}

export const text = async (reading) => String(await reading);

/** Bytes in which a lost or repeated run shows. */
export const pattern = (length) => Buffer.alloc(length, Buffer.from(Array.from({ length: 251 }, (_, index) => index)));
