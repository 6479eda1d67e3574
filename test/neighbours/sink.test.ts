import { expect } from 'chai';
import * as m from 'millrace';
import { failsWith, rejection } from '../support/helpers.js';
import { chopped, cut, scriptedBytes } from '../support/streams.js';
import { SINKS } from './sinks.js';
import { DATA, describeNeighbour, endless, FAILURE, ignore, quiet, Receiver, turns, until } from './support.js';

/** It ends between two characters, since sonic-boom takes only text. */
const START = DATA.subarray(0, DATA.indexOf('\n', 1000) + 1);

const BEYOND_TCP_BUFFERS = 32e6;

for (const [name, openSink] of Object.entries(SINKS)) {
  async function open(size = 2 ** 32) {
    const receiver = new Receiver();
    const sink = await openSink(receiver, size);
    const { stream, make = m.WritableSink.make } = sink;
    const isFreed = () => stream.destroyed || stream.destroying;
    return { isFreed, ...sink, receiver, attach: (options) => make(stream, options) };
  }

  async function expectArrived({ receiver, isRemote }, data) {
    if (isRemote) await until(() => receiver.hasEnded);
    expect([receiver.hasEnded, receiver.bytes().equals(data)]).to.deep.equal([true, true]);
  }

  async function expectBroken(promise) {
    const error = await rejection(promise);
    expect(error.code, error.stack).to.be.oneOf(['IO', 'INCOMPLETE']);
    return error;
  }

  /** Writes to a receiver that takes nothing, until the writes stand still. */
  async function fill(sink, options) {
    sink.receiver.isStalled = true;
    const output = sink.attach();
    const piping = endless().pipeTo(output, options);
    for (let before; before !== output.position; await turns(10)) before = output.position;
    // The caller looks at it only later.
    piping.catch(ignore);
    return { output, piping };
  }

  describeNeighbour(`neighbours: writing to ${name}`, () => {
    for (const data of [Buffer.alloc(0), START, DATA]) {
      it(`delivers ${data.length} bytes, and their end`, async () => {
        const sink = await open(data.length);
        await chopped(data, { sizes: [1, 1001, 70_001], async: true }).pipeTo(sink.attach());
        await expectArrived(sink, data);
      });
    }

    it('delivers at each flush, and under a signal', async () => {
      const sink = await open(3 * START.length);
      const output = sink.attach();
      await output.flush();
      for (const count of [1, 2]) {
        await output.write(START);
        await output.flush();
        if (sink.isRemote) await until(() => sink.receiver.size === count * START.length);
        expect(sink.receiver.size).to.equal(count * START.length);
      }
      await m.MemorySource.make(START).pipeTo(output, { signal: new AbortController().signal });
      await expectArrived(sink, Buffer.concat([START, START, START]));
    });

    for (const [when, failAt] of Object.entries({ early: 0, midway: 300_000 })) {
      it(`reports a failure ${when}`, async () => {
        const sink = await open();
        sink.receiver.failAt = failAt;
        const output = sink.attach();
        const error = await expectBroken(endless().pipeTo(output));
        expect(error.position).to.be.within(0, output.position);
        if (!sink.isRemote) expect([error.cause, error.position]).to.deep.equal([FAILURE, sink.receiver.size]);
      });
    }

    it('reports a failure at the very end', async () => {
      const sink = await open(START.length);
      const output = sink.attach();
      await output.write(START);
      await output.flush();
      sink.receiver.failAt = 'end';
      if (sink.isRemote) await sink.leave();
      if (sink.noticesOnlyByWriting) void output.write(START);
      const error = await expectBroken(output.close());
      expect(error.position).to.equal(START.length);
      if (!sink.isRemote) expect(error.cause).to.equal(FAILURE);
    });

    it('notices a peer that leaves before we attach', async () => {
      const sink = await open();
      if (sink.stream.on) quiet(sink.stream);
      await sink.leave();
      await turns();
      expect((await expectBroken(m.MemorySource.make(START).pipeTo(sink.attach()))).position).to.equal(0);
    });

    it('notices a peer that leaves while we are idle, and stops a pipeTo that waits for input', async () => {
      const sink = await open();
      const input = scriptedBytes([START]);
      const piping = expectBroken(input.pipeTo(sink.attach()));
      await turns();
      await sink.leave();
      if (name.startsWith('sonic-boom')) input.script.send(DATA);
      await piping;
      expect(input.script.closes).to.equal(1);
    });

    it('notices a peer that leaves while we wait', async () => {
      const sink = await open();
      const { piping } = await fill(sink);
      await Promise.all([expectBroken(piping), sink.leave()]);
    });

    it('notices a peer that leaves while we wait to close', async () => {
      const data = Buffer.alloc(/socket|HTTP.1|Express/.test(name) ? BEYOND_TCP_BUFFERS : 1e6, 'x');
      const sink = await open(data.length);
      sink.receiver.isStalled = true;
      const output = sink.attach();
      for (const part of cut(data, [data.length / 8])) void output.write(part);
      const closing = expectBroken(output.close());
      await turns(6);
      await Promise.all([closing, sink.leave()]);
    });

    it('is freed by a cancellation while it is full', async () => {
      const [sink, controller] = [await open(), new AbortController()];
      const { output, piping } = await fill(sink, { signal: controller.signal });
      controller.abort(FAILURE);
      expect(await rejection(piping)).to.equal(FAILURE);
      await failsWith('CLOSED', output.write('more'));
      await until(sink.isFreed);
    });

    it('can be written again after a close or an abort, with leaveOpen', async () => {
      const sink = await open(DATA.length);
      const listeners = () => sink.stream.eventNames?.().map((each) => [each, sink.stream.listenerCount(each)]);
      await m.MemorySource.make(START).pipeTo(sink.attach({ leaveOpen: true }));
      const before = listeners();
      await sink.attach({ leaveOpen: true }).close();
      await sink.attach({ leaveOpen: true }).abort();
      await turns();
      expect(listeners()).to.deep.equal(before);
      await m.MemorySource.make(DATA.subarray(START.length)).pipeTo(sink.attach());
      await expectArrived(sink, DATA);
    });
  });
}
