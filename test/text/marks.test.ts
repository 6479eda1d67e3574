// Byte order marks and other signatures, when reading and when appending.
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import * as m from 'millrace';
import { failsWith, fileWith, tempPath } from '../support/helpers.js';
import { CHUNKINGS, chopped, scriptedBytes } from '../support/streams.js';

const raw = (text) => Buffer.from(text, 'latin1');

describe('the start of a text', () => {
  for (const chunking of CHUNKINGS.slice(0, 3)) {
    const decode = (bytes, options) => m.DecodingInput.make(chopped(bytes, chunking), options);

    it(`is not UTF-32 for its leading NULs, when fed ${chunking.name}`, async () => {
      for (const count of [2, 3, 4, 5, 4096])
        await failsWith(
          'ENCODING',
          decode(raw(`${'\0'.repeat(count)}service started\n`), { errors: 'replace' }).readAll(),
          /NUL/,
        );
      expect(await decode(raw('\0\0\0a\0\x01\xf6\0')).readAll()).to.equal('a😀');
    });

    it(`wins over a named code page if it is a UTF-8 mark, when fed ${chunking.name}`, async () => {
      const marked = Buffer.from('\ufeffZoë');
      for (const encoding of ['windows-1252', 'shift_jis', 'iso-8859-1']) {
        const input = decode(marked, { encoding });
        expect([await input.readAll(), input.encoding]).to.deep.equal(['Zoë', 'utf-8']);
      }
      expect(await decode(marked, { encoding: 'latin1' }).readAll()).to.equal(marked.toString('latin1'));
      const unmarked = decode(raw('\xef\xbb!'), { encoding: 'cp1252' });
      expect([unmarked.encoding, await unmarked.readAll()]).to.deep.equal(['windows-1252', 'ï»!']);
    });

    it(`names a workbook, when fed ${chunking.name}`, async () => {
      await failsWith('ENCODING', decode(raw('PK\x03\x04\x14\0')).readAll(), /zip file, such as an \.xlsx/);
      await failsWith('ENCODING', decode(raw('\xd0\xcf\x11\xe0\xa1\xb1')).readAll(), /\.xls workbook/);
      expect(await decode(raw('PK,name\n')).readAll()).to.equal('PK,name\n');
    });
  }
});

describe('available() through a converting filter', () => {
  it('counts what has arrived, and no part of a character', async () => {
    const source = scriptedBytes([Buffer.from('a€€').subarray(0, 5)]);
    const text = m.DecodingInput.make(source, { encoding: 'utf-8' });
    await source.peek(1);
    expect([text.available(), text.available(), await text.read(), text.available()]).to.deep.equal([2, 2, 'a€', 0]);
  });

  it('counts a text too short to tell its encoding before the end', () => {
    expect(m.DecodingInput.make(m.MemorySource.make(raw('a'))).available()).to.equal(1);
    expect(m.EncodingInput.make(m.StringSource.make('€')).available()).to.equal(3);
  });

  it('leaves an error to the read', async () => {
    const text = m.DecodingInput.make(m.MemorySource.make(raw('abcd\xff')));
    expect([text.available(), await text.read(), text.available()]).to.deep.equal([4, 'abcd', 0]);
    await failsWith('ENCODING', text.read());
  });
});

describe('appending text', () => {
  const append = (file) => m.FileSink.make(file, { mode: 'append' });
  class Forwarding extends m.OutputFilter {}

  for (const encoding of ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be']) {
    it(`writes one mark in ${encoding}, through any filter`, async () => {
      const file = tempPath();
      const filters = [(sink) => sink, m.BufferedOutput.make, (sink) => new m.ByteOutput(new Forwarding(sink))];
      for (const filter of filters)
        await m.StringSource.make('ab').pipeTo(m.EncodingOutput.make(filter(append(file)), { encoding, bom: true }));
      expect(await m.DecodingInput.make(m.FileSource.make(file), { keepBom: true }).readAll()).to.equal('\ufeffababab');
    });
  }

  it('gives the mark to those sinks of a tee that lack it', async () => {
    const [file, fresh] = [fileWith(Buffer.from('\ufeffa', 'utf16le')), m.MemorySink.make()];
    await m.StringSource.make('b').pipeTo(m.Utf16Output.make(m.TeeOutput.make(fresh, append(file))));
    expect([readFileSync(file, 'utf16le'), fresh.bytes().toString('utf16le')]).to.deep.equal(['\ufeffab', '\ufeffb']);
  });

  it('writes one mark where the first has yet to reach the file', async () => {
    const file = tempPath();
    const sink = m.FileSink.make(file, { mode: 'append', atomic: true });
    for (const text of ['a', 'b']) await m.StringSource.make(text).pipeTo(m.Utf16Output.make(sink.share()));
    await sink.close();
    expect(readFileSync(file, 'utf16le')).to.equal('\ufeffab');
  });

  it('refuses UTF-8 for a file that is marked as UTF-16', async () => {
    const output = m.EncodingOutput.make(append(fileWith(Buffer.from('\ufeffa', 'utf16le'))));
    await failsWith('ENCODING', m.StringSource.make('b').pipeTo(output), /append UTF-8 .* holds UTF-16LE/);
  });

  it('refuses another byte order, and leaves the file as it was', async () => {
    for (const text of ['\ufeffa', 'unmarked']) {
      for (const bom of [true, false]) {
        const file = fileWith(Buffer.from(text, 'utf16le'));
        const output = m.Utf16Output.make(append(file), { endian: 'big', bom });
        await failsWith('ENCODING', m.StringSource.make('b').pipeTo(output), /append UTF-16BE .* holds UTF-16LE/);
        expect(readFileSync(file, 'utf16le')).to.equal(text);
      }
    }
  });
});
