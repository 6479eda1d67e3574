import { expect } from 'chai';
import * as m from 'millrace';
import { failsWith, isPending, rejection } from '../support/helpers.js';
import { cut, drain } from '../support/streams.js';
import { SOURCES } from './sources.js';
import { DATA, describeNeighbour, FAILURE, quiet, turns, until } from './support.js';

const START = DATA.subarray(0, 1000);

for (const [name, openSource] of Object.entries(SOURCES)) {
  /** By default it announces more than any test sends, so that it is never whole by accident. */
  async function open(size = DATA.length + 1) {
    const source = await openSource(size);
    const { stream, make = m.ReadableSource.make } = source;
    return { isFreed: () => stream.destroyed, ...source, attach: (options) => make(stream, options) };
  }

  function sendAll(source, data = DATA) {
    for (const part of cut(data, [1, 999, 70_000])) source.send(part);
    source.end();
  }

  async function expectBroken(input) {
    const { data, error } = await drain(input);
    expect(error?.code, 'a cut stream read as whole').to.be.oneOf(['IO', 'INCOMPLETE']);
    expect(data.length).to.equal(0);
    expect(await rejection(input.read())).to.equal(error);
    await input.close();
    return error;
  }

  describeNeighbour(`neighbours: reading ${name}`, () => {
    it('gives all of its data', async () => {
      const source = await open(DATA.length);
      const reading = source.attach().readAll();
      sendAll(source);
      expect((await reading).equals(DATA)).to.equal(true);
    });

    for (const data of [Buffer.alloc(0), START]) {
      it(`gives the ${data.length} bytes that it had, and its end, before we attached`, async () => {
        const source = await open(data.length);
        // A child's output that nobody listens to is discarded when it exits.
        const early = name === 'a child process' && source.attach();
        sendAll(source, data);
        await turns(6);
        expect(await (early || source.attach()).readAll()).to.deep.equal(data);
      });
    }

    it('is at its end once someone else has read it', async () => {
      const source = await open(START.length);
      const first = source.attach();
      sendAll(source, START);
      await first.readAll();
      await turns();
      expect(await source.attach().read()).to.equal(null);
    });

    for (const [when, size] of Object.entries({ early: 0, midway: 1000, 'at the very end': DATA.length })) {
      it(`reports a failure ${when}`, async () => {
        const source = await open();
        const input = source.attach();
        if (size > 0) source.send(DATA.subarray(0, size));
        expect((await input.readExactly(size)).equals(DATA.subarray(0, size))).to.equal(true);
        source.fail();
        const error = await expectBroken(input);
        if (!source.isRemote) expect(error.cause).to.equal(FAILURE);
        expect(error.position).to.equal(size);
      });
    }

    for (const how of ['leave', 'fail']) {
      it(`notices a peer that ${how}s before we attach`, async () => {
        const source = await open();
        if (source.stream.on) quiet(source.stream);
        source[how]();
        await turns(6);
        await expectBroken(source.attach());
      });

      it(`notices a peer that ${how}s while we are idle, after the data that we had`, async () => {
        const source = await open();
        const input = source.attach();
        source.send(START);
        await input.peek(START.length);
        source[how]();
        await turns(6);
        expect(await input.readExactly(START.length)).to.deep.equal(START);
        await expectBroken(input);
      });

      it(`notices a peer that ${how}s while we wait`, async () => {
        const source = await open();
        const input = source.attach();
        const reading = input.read();
        expect(await isPending(reading)).to.equal(true);
        source[how]();
        expect(await rejection(reading)).to.equal(await expectBroken(input));
      });
    }

    it('loses nothing to a cancelled read', async () => {
      const source = await open(DATA.length);
      const [input, controller] = [source.attach(), new AbortController()];
      const reading = input.readExactly(DATA.length, { signal: controller.signal });
      source.send(START);
      await turns();
      controller.abort(FAILURE);
      expect(await rejection(reading)).to.equal(FAILURE);
      sendAll(source, DATA.subarray(START.length));
      expect((await input.readAll()).equals(DATA)).to.equal(true);
    });

    it('is freed by a close during a read', async () => {
      const source = await open();
      const input = source.attach();
      const reading = failsWith('CLOSED', input.read());
      await turns();
      await Promise.all([input.close(), reading]);
      if (name === 'fs') source.end();
      await until(source.isFreed);
    });

    it('goes on where we stopped, with leaveOpen', async () => {
      const source = await open(DATA.length);
      const input = source.attach({ leaveOpen: true });
      source.send(START);
      const taken = [await input.readExactly(10)];
      // These cannot take data back.
      if (source.make || name === 'minipass') taken.push(await input.readExactly(input.available()));
      await input.close();
      const next = source.attach();
      sendAll(source, DATA.subarray(START.length));
      expect(Buffer.concat([...taken, await next.readAll()]).equals(DATA)).to.equal(true);
    });
  });
}
