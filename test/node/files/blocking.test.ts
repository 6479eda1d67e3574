import { expect } from 'chai';
import fs from 'node:fs';
import { dirname } from 'node:path';
import * as m from 'millrace';
import { sync } from 'millrace/sync';
import { fileWith, tempPath } from '../../support/helpers.js';
import { systemError, textOf, withFs } from './support.js';

describe('a blocking file', () => {
  it('is read, measured and sought in with no promise', () => {
    const text = 'line\n'.repeat(100_000);
    using input = sync(m.FileSource.make(fileWith(text), { blocking: true }));
    expect([input.readLine(), input.size(), input.skip(400_000), input.seek(-3, 'end')]).to.deep.equal([
      'line',
      5e5,
      4e5,
      5e5 - 3,
    ]);
    expect([input.readLine(), input.read(), input.seek(0), String(input.readAll()) === text]).to.deep.equal([
      'ne',
      null,
      0,
      true,
    ]);
  });

  for (const atomic of [false, true]) {
    it(`is written in each mode with no promise${atomic ? ', atomically' : ''}`, () => {
      const path = tempPath();
      const open = (mode) => sync(m.FileSink.make(path, { mode, atomic, blocking: true, durable: true }));
      expect(() => open('update').close()).to.throw(m.StreamError, /no such file/);
      for (const [mode, text] of [
        ['create', 'x'],
        ['replace', 'one'],
        ['append', ' two'],
        ['update', 'O'],
      ]) {
        const output = open(mode);
        output.write(text);
        output.flush();
        output.close();
      }
      const output = open('update');
      output.flush();
      output.abort();
      expect([textOf(path), fs.readdirSync(dirname(path))]).to.deep.equal(['One two', ['file']]);
    });
  }

  it('stays usable when it cannot seek', () => {
    using input = sync(
      m.FileSource.make(process.platform === 'win32' ? '\\\\.\\NUL' : '/dev/null', { blocking: true }),
    );
    expect(() => input.size()).to.throw(m.StreamError, /not a regular file/);
    expect(input.read()).to.equal(null);
  });

  it('tries again after EAGAIN and EINTR, and goes on after a short write', async () => {
    const [from, to] = [fileWith('some text'), tempPath()];
    let calls = 0;
    const grudge = (real, fd, bytes, offset, length, position) => {
      if (++calls % 3 !== 0) throw systemError(calls % 3 === 1 ? 'EAGAIN' : 'EINTR');
      return real(fd, bytes, offset, Math.min(length, 2), position);
    };
    const copy = () =>
      sync(m.FileSource.make(from, { blocking: true })).pipeTo(m.FileSink.make(to, { blocking: true }));
    expect([await withFs({ readSync: grudge, writeSync: grudge }, copy), textOf(to)]).to.deep.equal([9, 'some text']);
  });
});
