import { expect } from 'chai';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LockedInput, LockedOutput, TimedInput } from 'millrace';
import { sync } from 'millrace/sync';
import { collect, failsWith, rejection } from '../support/helpers.js';
import { CHUNKINGS, chopped, recordingBytes, scriptedBytes, scriptedChars } from '../support/streams.js';

/** A fresh input of `text` for each chunking, as bytes and as characters. */
export function everySourceOf(text, last = null) {
  return [Buffer.from(text), text].flatMap((data) => CHUNKINGS.map((chunking) => chopped(data, chunking, last)));
}

/** Each message or error up to the end, without closing. It stops at an error that the next read would repeat. */
export async function outcomes(input) {
  const all = [];
  for (;;) {
    const outcome = await input.read().catch((error) => error);
    if (outcome === undefined) return all;
    all.push(outcome);
    if (outcome instanceof Error && outcome.code !== 'FORMAT') return all;
  }
}

/** The stream rules, for a message input. `texts` are the stored forms of `messages`, of which there are at least three. */
export function messageInputContract(name, make, texts, messages) {
  const whole = texts.join('');

  describe(`contract: ${name}`, () => {
    it('gives the same messages by every call, however the input is cut', async () => {
      const visitAll = (input, seen = []) => input.forEach((message) => seen.push(message)).then(() => seen);
      const overlap = (input) => Promise.all(messages.map(() => input.read()));
      for (const read of [collect, outcomes, visitAll, overlap]) {
        for (const source of everySourceOf(whole)) {
          const input = make(source);
          expect(await read(input)).to.deep.equal(messages);
          expect(await input.read()).to.equal(undefined);
          await input.close();
          expect([await input.read(), source.script.closes]).to.deep.equal([undefined, 1]);
        }
      }
    });

    it('takes only its own from the source', async () => {
      for (const source of everySourceOf(`${texts[0]}between${texts[1]}after`)) {
        const input = make(source);
        const calls = [input.read(), source.readExactly(7).then(String), input.read(), source.readAll().then(String)];
        expect(await Promise.all(calls)).to.deep.equal([messages[0], 'between', messages[1], 'after']);
      }
    });

    it('consumes nothing when a read times out or is cancelled, wherever the message is cut', async () => {
      for (const scripted of [scriptedBytes, scriptedChars]) {
        for (let cut = 0; cut < texts[0].length; cut++) {
          const source = scripted([whole.slice(0, cut)]);
          const timed = TimedInput.make(source, 1);
          const input = make(timed);
          await failsWith('TIMEOUT', input.read());
          const stop = new AbortController();
          const reading = input.read({ signal: stop.signal });
          stop.abort();
          expect(await rejection(reading)).to.equal(stop.signal.reason);
          expect([timed.position, input.isFail(), input.isBad()]).to.deep.equal([0, true, false]);
          source.script.send(whole.slice(cut), null);
          expect(await collect(input)).to.deep.equal(messages);
        }
      }
    });

    it('delivers the whole messages before a failure, which then repeats', async () => {
      const cause = new Error('broken');
      for (const source of everySourceOf(whole + texts[0].slice(0, -1), cause)) {
        const input = make(source);
        const seen = await outcomes(input);
        expect([seen.slice(0, -1), seen.at(-1).cause]).to.deep.equal([messages, cause]);
        expect([await rejection(input.read()), input.isBad()]).to.deep.equal([seen.at(-1), true]);
      }
    });

    it('fails with LIMIT on a message that is too long, and consumes nothing', async () => {
      for (const source of everySourceOf(whole)) {
        await failsWith('LIMIT', make(source, { limit: 3 }).read(), /limit option/);
        expect(await collect(make(source))).to.deep.equal(messages);
      }
    });

    it('rejects a waiting read on close, and closes its source when a loop is left', async () => {
      const waiting = make(scriptedBytes([texts[0].slice(0, -1)]));
      const failing = failsWith('CLOSED', waiting.read());
      await nextTurn();
      await waiting.close();
      await failing;

      const source = scriptedBytes([whole]);
      const reason = new Error('seen enough');
      expect(await rejection(make(source).forEach(() => Promise.reject(reason)))).to.equal(reason);
      expect(source.script.closes).to.equal(1);
    });

    it('goes on through a share after the first handle has closed', async () => {
      for (const source of everySourceOf(whole)) {
        const input = make(source);
        const other = input.share();
        await input.close();
        await failsWith('CLOSED', input.read());
        expect(await collect(other)).to.deep.equal(messages);
      }
    });

    it('keeps messages together under a lock, above it or below', async () => {
      const pair = async (read) => [await read(), await nextTurn().then(read)];
      for (const source of everySourceOf(whole)) {
        const input = LockedInput.make(make(source));
        const calls = [input.withLock((guard) => pair(() => guard.read())), input.read()];
        expect((await Promise.all(calls)).flat()).to.deep.equal(messages.slice(0, 3));
      }
      for (const source of everySourceOf(whole)) {
        const locked = LockedInput.make(source);
        const calls = [locked.withLock((guard) => pair(() => make(guard).read())), make(locked).read()];
        expect((await Promise.all(calls)).flat()).to.deep.equal(messages.slice(0, 3));
      }
    });

    it('is undone with an attempt that it was read in', async () => {
      const reason = new Error('changed my mind');
      for (const source of everySourceOf(whole)) {
        const attempt = source.attempt(async (turn) => {
          expect(await outcomes(make(turn))).to.deep.equal(messages);
          throw reason;
        });
        expect(await rejection(attempt)).to.equal(reason);
        expect(await collect(make(source))).to.deep.equal(messages);
      }
    });

    it('refuses wrong arguments by name', async () => {
      expect(() => make('text')).to.throw(TypeError, /source/);
      expect(() => make(scriptedBytes(), { limit: -1 })).to.throw(RangeError, /limit/);
      expect(() => make(scriptedBytes(), 'options')).to.throw(TypeError, /options/);
      expect(String(await rejection(make(scriptedBytes()).read({ signal: 1 })))).to.match(/TypeError: signal/);
      expect(String(await rejection(make(scriptedBytes()).forEach(1)))).to.match(/TypeError: visit/);
    });
  });
}

/** The same for a message input that `millrace/sync` can view. */
export function syncContract(name, make, texts, messages) {
  const whole = texts.join('');

  describe(`contract: ${name} without promises`, () => {
    it('gives the same messages by every call, however the input is cut', () => {
      const visitAll = (input, seen = []) => (input.forEach((message) => seen.push(message)), seen);
      for (const read of [(input) => [...input], (input) => messages.map(() => input.read()), visitAll]) {
        for (const source of everySourceOf(whole).filter(({ script }) => !script.async)) {
          const input = sync(make(source));
          expect([read(input), input.read()]).to.deep.equal([messages, undefined]);
        }
      }
    });

    it('refuses to wait, and loses nothing', async () => {
      for (let cut = 0; cut < texts[0].length; cut++) {
        const source = scriptedBytes([whole.slice(0, cut)]);
        const input = make(source);
        expect(() => sync(input).read()).to.throw(TypeError, /Scripted waits/);
        source.script.send(whole.slice(cut), null);
        await nextTurn();
        expect(await collect(input)).to.deep.equal(messages);
      }
    });
  });
}

/** The stream rules, for a message output. `texts` are the stored forms of `messages`. */
export function messageOutputContract(name, make, texts, messages) {
  async function* slowly() {
    for (const message of messages) yield await nextTurn(message);
  }

  describe(`contract: ${name}`, () => {
    it('writes the same text by every call, and closes its sink once', async () => {
      const ways = [
        (output) => messages.forEach((message) => void output.write(message)),
        (output) => output.writeAll(messages),
        (output) => output.writeAll(slowly()),
        (output) => LockedOutput.make(output).withLock((guard) => guard.writeAll(messages)),
      ];
      for (const write of ways) {
        for (const async of [false, true]) {
          const sink = recordingBytes({ async });
          const output = make(sink);
          await write(output);
          await output.flush();
          expect(sink.record.text()).to.equal(texts.join(''));
          await Promise.all([output.close(), output.close()]);
          expect(sink.record.events).to.deep.equal(['flush', 'close']);
          await failsWith('CLOSED', output.write(messages[0]));
        }
      }
    });

    it('waits for a slow sink, and writes nothing of a message that is cancelled meanwhile', async () => {
      const sink = recordingBytes();
      const resume = sink.record.stall();
      const output = make(sink);
      void sink.write('-'.repeat(100_000));
      const stop = new AbortController();
      const cancelled = output.write(messages[0], { signal: stop.signal });
      void output.write(messages[1]);
      stop.abort();
      expect(await rejection(cancelled)).to.equal(stop.signal.reason);
      resume();
      await output.close();
      expect(sink.record.text().slice(100_000)).to.equal(texts[1]);
    });

    it('writes without promises', () => {
      const sink = recordingBytes();
      const output = sync(make(sink));
      expect([output.write(messages[0]), output.writeAll(messages.slice(1)), output.close()]).to.deep.equal(
        Array(3).fill(),
      );
      expect([sink.record.text(), sink.record.events.at(-1)]).to.deep.equal([texts.join(''), 'close']);
    });

    it('aborts its sink', async () => {
      const sink = recordingBytes();
      await make(sink).abort();
      expect(sink.record.events).to.deep.equal(['abort']);
    });

    it('refuses wrong arguments by name', async () => {
      expect(() => make(scriptedBytes())).to.throw(TypeError, /sink/);
      expect(String(await rejection(make(recordingBytes()).writeAll(1)))).to.match(/TypeError: messages/);
    });
  });
}
