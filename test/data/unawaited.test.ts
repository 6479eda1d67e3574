// Writes that nobody awaits, and a close() that follows at once.
import { expect } from 'chai';
import * as m from 'millrace';
import { EndianOutput, t } from 'millrace/data';
import { SharedOutput } from 'millrace/threads';
import { rejection } from '../support/helpers.js';

/** More than an output gathers, and than it writes under one hold of the lock between threads. */
const MANY = Array(50_000).fill(1);

const LOCKS = { LockedOutput: m.LockedOutput.make, SharedOutput: SharedOutput.make };

/** Each makes the writes, and gives the outcome of close(). */
const TIMINGS = {
  'with the lock free'(_, write, close) {
    write();
    return close();
  },
  async 'behind a guard that is released before close()'(lock, write, close) {
    const guard = await lock.acquire();
    write();
    guard.release();
    return close();
  },
  async 'behind a guard that is released after close()'(lock, write, close) {
    const guard = await lock.acquire();
    write();
    const closing = close();
    guard.release();
    return closing;
  },
};

const FAILING = {
  write: [(output) => output.write(t.uint32, -1), 0],
  'a short writeAll': [(output) => output.writeAll(t.uint32, [1, -1]), 4],
  'a long writeAll': [(output) => output.writeAll(t.uint32, [...MANY, -1]), MANY.length * 4],
};

for (const [name, makeLock] of Object.entries(LOCKS)) {
  for (const [when, timing] of Object.entries(TIMINGS)) {
    describe(`un-awaited writes to a ${name}, ${when}`, () => {
      function run(write) {
        const sink = m.MemorySink.make();
        const lock = makeLock(sink);
        const output = EndianOutput.make(lock);
        const closing = timing(
          lock,
          () => void write(output),
          () => output.close(),
        );
        return { sink, closing };
      }

      it('are all finished by close(), in order', async () => {
        const { sink, closing } = run((output) => [output.writeAll(t.uint32, MANY), output.write(t.uint8, 7)]);
        await closing;
        expect([sink.bytes().length, sink.bytes().indexOf(7)]).to.deep.equal([MANY.length * 4 + 1, MANY.length * 4]);
      });

      for (const [call, [write, length]] of Object.entries(FAILING)) {
        it(`have the failure of ${call} reported by close()`, async () => {
          const { sink, closing } = run(write);
          expect(await rejection(closing)).to.be.instanceOf(RangeError);
          expect(sink.bytes()).to.have.length(length);
        });
      }
    });
  }
}
