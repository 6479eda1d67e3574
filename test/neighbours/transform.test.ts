import { expect } from 'chai';
import { Duplex } from 'node:stream';
import zlib from 'node:zlib';
import { Minipass } from 'minipass';
import streamx from 'streamx';
import * as m from 'millrace';
import { failsWith, isPending, rejection } from '../support/helpers.js';
import { chopped, drain, recordingBytes, scriptedBytes } from '../support/streams.js';
import * as support from './support.js';

const { child, DATA, describeNeighbour, endless, FAILURE, FAMILIES, quiet, turns, until } = support;
const START = DATA.subarray(0, 1000);
const CUTS = { sizes: [1, 999, 70_000], async: true };

const local = (stream) => ({ stream, leave: () => stream.destroy(), fail: () => stream.destroy(FAILURE) });

/** The options of a Node transform that asks `check` about each chunk, and about the end. */
const checking = (check) => ({
  transform: (chunk, ...rest) => queueMicrotask(() => rest.at(-1)(check(chunk), check.hasFailed ? undefined : chunk)),
  flush: (done) => setImmediate(() => done(check(null))),
});

/** Each gives back the bytes that it takes, once they are `decode`d. One that takes a `check` can be told to fail. */
const TRANSFORMS = {
  ...Object.fromEntries(
    Object.entries(FAMILIES).map(([name, { Transform }]) => [name, (check) => local(new Transform(checking(check)))]),
  ),
  streamx: (check) => local(new streamx.Transform(checking(check))),
  minipass: () => local(new Minipass()),
  zlib: () => ({
    ...local(zlib.createDeflate({ level: 1, flush: zlib.constants.Z_SYNC_FLUSH })),
    decode: (bytes) => zlib.inflateSync(bytes, { finishFlush: zlib.constants.Z_SYNC_FLUSH }),
  }),
  'a child process'() {
    const { stdin, stdout } = child('cat');
    return { ...local(Duplex.from({ writable: stdin, readable: stdout })), isRemote: true };
  },
  async 'a socket'() {
    const { near, far } = await support.socketPair();
    far.setNoDelay().pipe(far);
    return { ...local(near.setNoDelay()), fail: () => far.resetAndDestroy(), isRemote: true };
  },
  async 'an HTTP/2 stream'() {
    const { client, stream, serverSocket } = await support.http2Exchange({ compatible: false });
    quiet(stream).respond();
    stream.pipe(stream);
    return { stream: client, leave: () => serverSocket.destroy(), fail: () => stream.destroy(FAILURE), isRemote: true };
  },
  'a Web stream'(check) {
    let controller;
    const pass = (chunk) => {
      if (check(chunk)) throw FAILURE;
      if (chunk) controller.enqueue(chunk);
    };
    const stream = new TransformStream({ start: (it) => (controller = it), transform: pass, flush: () => pass(null) });
    const isFreed = () => !controller.desiredSize && rejects(() => controller.enqueue(START));
    return { stream, leave: () => controller.error(), fail: () => controller.error(FAILURE), isFreed };
  },
};

function rejects(call) {
  try {
    return void call();
  } catch {
    return true;
  }
}

for (const [name, openTransform] of Object.entries(TRANSFORMS)) {
  /** `failAt` is a count of bytes, or `'end'`. */
  async function open(failAt = Infinity) {
    let taken = 0;
    function check(chunk) {
      check.hasFailed = chunk === null ? failAt === 'end' : taken >= failAt;
      taken += chunk?.length;
      return check.hasFailed ? FAILURE : null;
    }
    const transform = await openTransform(check);
    const { stream } = transform;
    return { decode: (bytes) => bytes, isFreed: () => stream.destroyed || stream.destroying, ...transform };
  }

  async function openBroken(how) {
    const transform = await open();
    if (transform.stream.on) quiet(transform.stream);
    transform[how]();
    await turns(6);
    return transform;
  }

  async function expectBroken(promise) {
    const error = await rejection(promise);
    expect(error.code, error.stack).to.be.oneOf(['IO', 'INCOMPLETE']);
  }

  const failures = openTransform.length > 0 ? { early: 0, midway: 1000, 'at the very end': 'end' } : {};
  const goodData = (failAt) => DATA.subarray(0, failAt === 'end' ? undefined : failAt);

  describeNeighbour(`neighbours: reading through ${name}`, () => {
    for (const data of [Buffer.alloc(0), DATA]) {
      it(`passes ${data.length} bytes`, async () => {
        const { stream, decode } = await open();
        expect(decode(await m.TransformInput.make(chopped(data, CUTS), stream).readAll()).equals(data)).to.equal(true);
      });
    }

    for (const [when, failAt] of Object.entries(failures)) {
      it(`reports a failure ${when}, after the good data`, async () => {
        const source = chopped(DATA, CUTS);
        const { data, error } = await drain(m.TransformInput.make(source, (await open(failAt)).stream));
        expect([data.length, error.cause, source.script.closes]).to.deep.equal([goodData(failAt).length, FAILURE, 1]);
      });
    }

    it("passes on its source's failure", async () => {
      const { stream, isFreed } = await open();
      const { error } = await drain(m.TransformInput.make(chopped(START, CUTS, FAILURE), stream));
      expect(error.cause).to.equal(FAILURE);
      await until(isFreed);
    });

    for (const how of ['leave', 'fail']) {
      it(`notices a transform that ${how}s before we attach`, async () => {
        const transform = await openBroken(how);
        await expectBroken(m.TransformInput.make(chopped(START, CUTS), transform.stream).readAll());
      });

      it(`notices a transform that ${how}s while we are idle`, async () => {
        const transform = await open();
        const input = m.TransformInput.make(scriptedBytes([START]), transform.stream);
        await input.read();
        transform[how]();
        await turns(6);
        await expectBroken(input.readAll());
      });

      it(`notices a transform that ${how}s while we wait`, async () => {
        const transform = await open();
        const reading = m.TransformInput.make(scriptedBytes(), transform.stream).read();
        expect(await isPending(reading)).to.equal(true);
        transform[how]();
        await expectBroken(reading);
      });
    }

    it('loses nothing to a cancelled read, or to a timeout of its source', async () => {
      const [{ stream, decode }, source, controller] = [await open(), scriptedBytes([START]), new AbortController()];
      const input = m.TransformInput.make(source, stream);
      const reading = input.readExactly(DATA.length, { signal: controller.signal });
      await turns();
      controller.abort(FAILURE);
      expect(await rejection(reading)).to.equal(FAILURE);
      const timingOut = input.readExactly(DATA.length);
      await turns();
      source.script.send(new m.StreamError('TIMEOUT', 'Too slow'));
      await failsWith('TIMEOUT', timingOut);
      source.script.send(Buffer.from(DATA.subarray(START.length)), null);
      expect(decode(await input.readAll()).equals(DATA)).to.equal(true);
    });

    it('is freed by a close during a read', async () => {
      const [{ stream, isFreed }, source] = [await open(), scriptedBytes()];
      const input = m.TransformInput.make(source, stream);
      const reading = failsWith('CLOSED', input.read());
      await turns();
      await Promise.all([input.close(), reading, until(isFreed)]);
      expect(source.script.closes).to.equal(1);
    });
  });

  describeNeighbour(`neighbours: writing through ${name}`, () => {
    for (const data of [Buffer.alloc(0), DATA]) {
      it(`passes ${data.length} bytes`, async () => {
        const [{ stream, decode }, sink] = [await open(), recordingBytes({ async: true })];
        await chopped(data, CUTS).pipeTo(m.TransformOutput.make(sink, stream));
        expect([decode(sink.record.bytes()).equals(data), sink.record.events]).to.deep.equal([true, ['close']]);
      });
    }

    it('delivers at each flush', async () => {
      const [{ stream, decode, isRemote }, sink] = [await open(), recordingBytes({ async: true })];
      const output = m.TransformOutput.make(sink, stream);
      for (const count of [1, 2]) {
        await output.write(START);
        await output.flush();
        if (isRemote) await until(() => sink.record.bytes().length === count * START.length);
        expect(decode(sink.record.bytes())).to.have.length(count * START.length);
      }
      await output.close();
    });

    for (const [when, failAt] of Object.entries(failures)) {
      it(`reports a failure ${when}, after the good data`, async () => {
        const sink = recordingBytes();
        const output = m.TransformOutput.make(sink, (await open(failAt)).stream);
        void output.write(START);
        void output.flush();
        void output.write(DATA.subarray(START.length));
        expect((await rejection(output.close())).cause).to.equal(FAILURE);
        expect(sink.record.bytes()).to.have.length(goodData(failAt).length);
        expect(sink.record.events.at(-1)).to.equal('abort');
      });
    }

    it("passes on its sink's failure", async () => {
      const [{ stream, isFreed }, sink] = [await open(), recordingBytes()];
      sink.record.failWith = FAILURE;
      expect((await rejection(endless().pipeTo(m.TransformOutput.make(sink, stream)))).cause).to.equal(FAILURE);
      await until(isFreed);
    });

    for (const how of ['leave', 'fail']) {
      it(`notices a transform that ${how}s before we attach`, async () => {
        const transform = await openBroken(how);
        await expectBroken(chopped(START, CUTS).pipeTo(m.TransformOutput.make(recordingBytes(), transform.stream)));
      });

      it(`notices a transform that ${how}s while we are idle`, async () => {
        const transform = await open();
        const piping = scriptedBytes([START]).pipeTo(m.TransformOutput.make(recordingBytes(), transform.stream));
        expect(await isPending(piping)).to.equal(true);
        transform[how]();
        await expectBroken(piping);
      });
    }

    it('is freed by a cancellation while its sink is stalled', async () => {
      const [{ stream, isFreed }, sink, controller] = [await open(), recordingBytes(), new AbortController()];
      sink.record.stall();
      const piping = endless().pipeTo(m.TransformOutput.make(sink, stream), { signal: controller.signal });
      await until(() => sink.record.chunks.length > 0);
      controller.abort(FAILURE);
      expect(await rejection(piping)).to.equal(FAILURE);
      await until(isFreed);
      expect(sink.record.events).to.deep.equal(['abort']);
    });
  });
}
