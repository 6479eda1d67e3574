import { expect } from 'chai';
import { existsSync, readFileSync } from 'node:fs';
import * as m from 'millrace';
import { EndianInput, EndianOutput, t } from 'millrace/data';
import { Portal } from 'millrace/net';
import { RecordInput, RecordOutput } from 'millrace/records';
import { sync } from 'millrace/sync';
import { typeErrors } from '../support/compile.js';
import { fileWith, runModule, tempPath } from '../support/helpers.js';
import { recordingBytes, scriptedBytes } from '../support/streams.js';

const blocking = { blocking: true };

describe('sync', () => {
  it('keeps the types of calls, generic ones too', () => {
    expect(typeErrors(['test/sync/inference.ts'])).to.deep.equal([]);
  });

  it('shares its stream with the handle', async () => {
    const handle = m.StringSource.make('a\nb\nc\n');
    const view = sync(handle);
    expect([view.readLine(), await handle.readLine(), view.readLine(), handle.position]).to.deep.equal([
      'a',
      'b',
      'c',
      6,
    ]);
  });

  it('reads a long file of UTF-16 by lines, without a pause', () => {
    const lines = Array.from({ length: 200_000 }, (_, index) => `line ${index} é`);
    const open = () =>
      sync(m.FileSource.make(fileWith(Buffer.from(lines.join('\r\n'), 'utf16le')), blocking)).through(
        m.DecodingInput.make,
      );
    expect([...open().lines()].join()).to.equal(lines.join());
    let count = 0;
    expect(open().forEachLine(() => void count++)).to.equal(undefined);
    expect(count).to.equal(lines.length);
  });

  it('closes when a loop is left, and on disposal', () => {
    const [looped, disposed] = [scriptedBytes(['a\nb\n']), scriptedBytes(['a'])];
    for (const line of sync(looped).lines()) if (line === 'a') break;
    sync(disposed)[Symbol.dispose]();
    expect([looped.script.closes, disposed.script.closes]).to.deep.equal([1, 1]);
  });

  it('seeks, skips, fills and pipes', () => {
    const input = sync(m.FileSource.make(fileWith('0123456789'), blocking));
    const target = new Uint8Array(2);
    expect([input.size(), input.seek(1), input.skip(2), input.readInto(target), ...target]).to.deep.equal([
      10, 1, 2, 2, 51, 52,
    ]);
    const copy = tempPath();
    expect(input.pipeTo(m.FileSink.make(copy, blocking))).to.equal(5);
    expect(readFileSync(copy, 'utf8')).to.equal('56789');
  });

  it('writes and reads values and records', () => {
    const Row = t.struct({ name: t.string(), count: t.int32 });
    const rows = [
      { name: 'a', count: 1 },
      { name: 'b', count: 2 },
    ];
    const [bytes, text] = [m.MemorySink.make(), m.StringSink.make()];
    const values = sync(EndianOutput.make(bytes));
    values.writeAll(Row, rows);
    values.close();
    expect([...sync(EndianInput.make(m.MemorySource.make(bytes.bytes()))).values(Row)]).to.deep.equal(rows);
    const table = sync(RecordOutput.make(text, Row));
    for (const row of rows) table.write(row);
    table.close();
    expect([...sync(RecordInput.make(m.StringSource.make(text.text()), Row))]).to.deep.equal(rows);
  });

  it('makes attempts and takes locks, with views as turns', () => {
    const input = sync(m.LockedInput.make(m.StringSource.make('a\nb\nc')));
    expect(() => input.attempt((turn) => turn.readLine() + turn.readExactly(9))).to.throw(m.IncompleteError);
    expect(input.attempt((turn) => turn.readLine())).to.equal('a');
    expect(input.withLock((guard) => guard.readLine())).to.equal('b');
    const guard = input.acquire();
    expect(() => input.readLine()).to.throw(TypeError, /another call or a guard/);
    guard.release();
    expect(input.readLine()).to.equal('c');
  });

  it('commits an atomic file on close(), and not on disposal', () => {
    const [kept, dropped] = [tempPath(), tempPath()];
    for (const path of [kept, dropped]) {
      const output = sync(m.FileSink.make(path, { atomic: true, ...blocking }).through(m.EncodingOutput.make));
      output.write('é');
      if (path === kept) output.close();
      output[Symbol.dispose]();
    }
    expect([readFileSync(kept, 'utf8'), existsSync(dropped)]).to.deep.equal(['é', false]);
  });

  for (const call of ['flush', 'close', Symbol.dispose]) {
    it(`throws the failure of a sink from ${String(call)}, through filters`, () => {
      const file = m.FileSink.make(`${tempPath()}/missing/file`, blocking);
      const output = sync(file.through(m.BufferedOutput.make).through(m.EncodingOutput.make));
      output.write('a');
      expect(() => output[call]()).to.throw(m.StreamError, /ENOENT/);
    });
  }

  it('throws the failure of a source or an encoder', () => {
    expect(() => sync(m.FileSource.make(tempPath(), blocking).through(m.DecodingInput.make)).readAll()).to.throw(
      m.StreamError,
      /ENOENT/,
    );
    const sink = m.MemorySink.make();
    const output = sync(m.EncodingOutput.make(sink, { encoding: 'latin1' }));
    output.write('a€');
    expect(() => output.close()).to.throw(m.StreamError, /U\+20AC/);
    expect(String(sink.bytes())).to.equal('a');
  });

  it('copies standard input to standard output, and says nothing else', async () => {
    const { stdout, stderr, status } = await runModule(
      `import { FileSink, FileSource } from 'millrace';
       import { sync } from 'millrace/sync';
       const output = sync(FileSink.make(1, { blocking: true }));
       for (const line of sync(FileSource.make(0, { blocking: true })).lines()) output.writeLine(line.toUpperCase());
       output.close();
       process.exit(0);`,
      { input: 'line\n'.repeat(50_000) },
    );
    expect([status, stderr, stdout === 'LINE\n'.repeat(50_000)]).to.deep.equal([0, '', true]);
  });

  it('refuses what is no input or output', () => {
    expect(() => sync({})).to.throw(TypeError, /handle must be a Handle/);
    expect(() => sync(Portal.pair()[0])).to.throw(TypeError, /neither an input nor an output/);
  });

  describe('on a call that would wait', () => {
    const reads = {
      readLine: (view) => view.readLine(),
      readAll: (view) => view.readAll(),
      skip: (view) => view.skip(1),
      lines: (view) => [...view.lines()],
      forEachLine: (view) => view.forEachLine(() => {}),
      chunks: (view) => [...view],
      attempt: (view) => view.attempt((turn) => turn.readLine()),
      pipeTo: (view) => view.pipeTo(m.StringSink.make()),
    };
    for (const [name, read] of Object.entries(reads)) {
      it(`names the part that waits in ${name}, and leaves the handle usable`, async () => {
        const handle = m.FileSource.make(fileWith('a\nb')).through(m.DecodingInput.make);
        expect(() => read(sync(handle))).to.throw(TypeError, /since File\(.*\) waits.*blocking: true/);
        expect(await handle.readAll()).to.equal('a\nb');
      });
    }

    for (const call of ['flush', 'close']) {
      it(`loses no write in ${call}`, async () => {
        const sink = recordingBytes({ async: true });
        const handle = m.EncodingOutput.make(sink);
        sync(handle).write('a'.repeat(100_000));
        expect(() => sync(handle)[call]()).to.throw(TypeError, /since Recording waits/);
        await handle.write('b');
        await handle.close();
        expect(sink.record.text()).to.equal(`${'a'.repeat(100_000)}b`);
      });
    }

    it('refuses a callback that returns a promise', async () => {
      const handle = m.StringSource.make('a\nb\n');
      expect(() => sync(handle).attempt(async (turn) => turn.readLine())).to.throw(TypeError, /returns a promise/);
      expect(() => sync(handle).forEachLine(async () => {})).to.throw(TypeError, /returned a promise/);
      expect(await handle.readLine()).to.equal('b');
    });
  });
});
