import { expect } from 'chai';
import fs from 'node:fs';
import * as m from 'millrace';
import { EndianInput, EndianOutput, t } from 'millrace/data';
import { failsWith, fileWith, fuzzRuns, needFile, tempPath } from '../../support/helpers.js';
import { seeded } from '../../support/streams.js';
import { modeOf, textOf, withFs } from './support.js';

const next = async (input, count) => String(await input.readExactly(count));

describe('a RandomAccessFile', () => {
  it('reads every write that has resolved, also after the end', async () => {
    await using file = m.RandomAccessFile.make(fileWith('0123456789'));
    const { input, output } = file;
    expect(await next(input, 2)).to.equal('01');
    await output.write('abcd');
    expect([await next(input, 8), await input.read(), output.position]).to.deep.equal(['cd456789', null, 4]);
    await output.seek(0, 'end');
    await output.write('more');
    expect([input.isEof(), await input.size(), await next(input, 4)]).to.deep.equal([false, 14, 'more']);
  });

  it('behaves as an array of bytes (fuzz)', async () => {
    const { seed, numRuns } = fuzzRuns(6);
    for (let run = 0; run < numRuns; run++) {
      const random = seeded(seed + run);
      const upTo = (most) => Math.floor(random() ** 3 * most);
      const scale = run % 2 === 0 ? 40 : 200_000;
      let [model, readAt, writeAt] = [Buffer.alloc(0), 0, 0];
      const path = tempPath();
      const file = m.RandomAccessFile.make(path, { mode: 'create' });
      for (let step = 0; step < 150; step++) {
        const [choice, count] = [random(), 1 + upTo(scale)];
        if (choice < 0.4) {
          model = Buffer.concat([model], Math.max(model.length, writeAt + count)).fill(
            step + 1,
            writeAt,
            (writeAt += count),
          );
          await file.output.write(Buffer.alloc(count, step + 1));
        } else if (choice < 0.75) {
          const expected = model.subarray(readAt, readAt + count);
          expect(expected.equals(await file.input.peek(count)), `step ${step} of run ${run}`).to.equal(true);
          readAt += await file.input.skip(upTo(count));
        } else if (choice < 0.9) await file.output.seek((writeAt = Math.floor(random() * (readAt + count))));
        else if (choice < 0.95) await file.input.seek((readAt = Math.floor(random() * model.length)));
        else expect(await file.input.size()).to.equal(model.length);
      }
      await file.close();
      expect(fs.readFileSync(path).equals(model)).to.equal(true);
    }
  });

  it('shows a write to reads behind one that is waiting, in an attempt and under a lock', async () => {
    await using file = m.RandomAccessFile.make(fileWith('0123456789'));
    const { input, output } = file;
    await output.seek(1);
    const first = next(input, 1);
    await output.write('a');
    expect(await Promise.all([first, next(input, 1)])).to.deep.equal(['0', 'a']);
    const overwrite = async (turn) => {
      await turn.peek(4);
      await output.write('b');
      return next(turn, 1);
    };
    expect([await input.attempt(overwrite), await m.LockedInput.make(input).withLock(overwrite)]).to.deep.equal([
      'b',
      'b',
    ]);
    const giveUp = (turn) => turn.skip(3).then(() => output.write('c').then(() => turn.expect('?')));
    await failsWith('FORMAT', input.attempt(giveUp));
    expect(await next(input, 2)).to.equal('c5');
  });

  it('can be written from the visitor of its lines', async () => {
    const path = fileWith('a\nb\nc\n');
    await using file = m.RandomAccessFile.make(path);
    await file.output.seek(2);
    const lines = [];
    await file.input.forEachLine((line) => void (lines.push(line) === 1 && file.output.write('B')));
    expect(lines).to.deep.equal(['a', 'B', 'c']);
  });

  it('carries typed values and encoded text, and gathers small writes', async () => {
    let calls = 0;
    await withFs({ write: (real, ...args) => (calls++, real(...args)) }, async () => {
      await using file = m.RandomAccessFile.make(tempPath(), { mode: 'replace' });
      const [input, output] = [EndianInput.make(file.input), EndianOutput.make(file.output)];
      for (let value = 0; value < 1000; value++) await output.write(t.int32, value);
      await file.input.seek(-4, 'end');
      expect(await input.read(t.int32)).to.equal(999);
      await m.EncodingOutput.make(file.output).write('é');
      expect(await next(file.input, 2)).to.equal('é');
    });
    expect(calls).to.be.below(10);
  });

  it('obeys each mode', async () => {
    const path = tempPath();
    const put = async (text, options) => {
      const file = m.RandomAccessFile.make(path, options);
      void file.output.write(text);
      await file.close();
    };
    await failsWith('IO', put('x'), /no such file/);
    await put('one', { mode: 'create', permissions: 0o600 });
    await failsWith('IO', put('x', { mode: 'create' }), /exists/);
    await put('O');
    expect([textOf(path), modeOf(path)]).to.deep.equal(['One', 0o600]);
    await put('2', { mode: 'replace' });
    expect(textOf(path)).to.equal('2');
  });

  it('stays open until both ends have closed', async function () {
    const open = () => fs.readdirSync(needFile(this, '/proc/self/fd')).length;
    const before = open();
    const [first, second] = [fileWith('old'), fileWith('old')].map((path) => m.RandomAccessFile.make(path));
    expect(String(await first.input.readAll())).to.equal('old');
    await first.output.write('new');
    await first.output.close();
    void second.output.write('new');
    const closing = second.output.close();
    expect(String(await second.input.readAll())).to.equal('new');
    await closing;
    expect(open()).to.be.at.most(before);
  });

  it('leaves a FileHandle open', async () => {
    const handle = await fs.promises.open(fileWith('0123'), 'r+');
    const file = m.RandomAccessFile.make(handle);
    await file.output.write('ab');
    expect(await next(file.input, 4)).to.equal('ab23');
    await file.output.write('c');
    await file.close();
    expect(String(await m.FileSource.make(handle, { start: 0 }).readAll())).to.equal('abc3');
    await handle.close();
  });

  it('reports a write that fails', async function () {
    const file = m.RandomAccessFile.make(needFile(this, '/dev/full'));
    await file.output.write('x');
    expect((await failsWith('IO', file.close(), /^Cannot write to File/)).position).to.equal(0);
  });
});
