// The types in examples/formats, on files that real tools made, against what real tools say of them.
import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { EndianInput, EndianOutput } from 'millrace/data';
import { Pcap } from '../../examples/formats/pcap.js';
import { crcOf, Png } from '../../examples/formats/png.js';
import { TrueType } from '../../examples/formats/truetype.js';
import { Wav } from '../../examples/formats/wav.js';
import { runExample } from '../examples/support.js';
import { fileWith, needFile, needProgram, run, tempPath } from '../support/helpers.js';
import { hex, sourceOf } from './formats.js';

/** Runs a program that has to succeed. */
async function tool(program, args, input = undefined) {
  const result = await run(program, args, { input });
  expect(result.status, result.stdout + result.stderr).to.equal(0);
  return result;
}

/** The value of a file, which must be the same in small chunks, and give the same bytes when it is written. */
async function readAndWrite(type, file) {
  const bytes = readFileSync(file);
  const value = EndianInput.decode(type, bytes);
  deepStrictEqual(await EndianInput.make(sourceOf(bytes, { sizes: [1, 7, 3] })).read(type), value);
  expect(EndianOutput.encode(type, value)).to.eql(bytes);
  return value;
}

describe('the PNG example', () => {
  let file;
  before(async function () {
    needProgram(this, 'pnmtopng');
    needProgram(this, 'pngcheck');
    const text = fileWith(Buffer.from('Title Mühle\n', 'latin1'));
    const options = ['-text', text, '-gamma', '.45', '-modtime', '2020-03-04 05:06:07', '-interlace'];
    const image = 'P3 3 2 255  255 0 0  0 255 0  0 0 255  9 9 9  255 0 0  0 0 255\n';
    file = fileWith((await tool('pnmtopng', options, image)).bytes, 'image.png');
  });

  it('finds what pngcheck finds, and writes the same bytes', async () => {
    const { chunks } = await readAndWrite(Png, file);
    const report = (await tool('pngcheck', ['-vtp', file])).bytes.toString('latin1');
    const listed = [...report.matchAll(/chunk (\w{4}) at offset \w+, length (\d+)/g)];
    expect(chunks.map(({ name, size }) => [name, size])).to.eql(listed.map(([, name, size]) => [name, Number(size)]));
    const { IHDR, PLTE, gAMA, tEXt, tIME } = Object.fromEntries(chunks.map(({ name, body }) => [name, body.value]));
    expect(report).to.include(
      `${IHDR.width} x ${IHDR.height} image, ${IHDR.bitDepth}-bit ${IHDR.colorType}, interlaced`,
    );
    const colors = [...report.matchAll(/\( *(\d+), *(\d+), *(\d+)\) =/g)].map((found) => found.slice(1).map(Number));
    expect(PLTE.map(Object.values)).to.have.length(4).and.eql(colors);
    expect([gAMA, tEXt, tIME.year]).to.eql([0.45, { keyword: 'Title', text: 'Mühle' }, 2020]);
    for (const chunk of chunks) expect(crcOf(chunk)).to.equal(chunk.crc);
  });

  it('adds a chunk that pngcheck accepts', async () => {
    const { chunks } = EndianInput.decode(Png, readFileSync(file));
    const added = { name: 'tEXt', body: { kind: 'tEXt', value: { keyword: 'Comment', text: 'By the weir' } } };
    const bytes = EndianOutput.encode(Png, { chunks: chunks.toSpliced(-1, 0, { ...added, crc: crcOf(added) }) });
    expect((await tool('pngcheck', ['-t', fileWith(bytes)])).stdout).to.match(/Comment:\s+By the weir/);
  });

  it('is listed and copied by inspect.ts', async () => {
    const copy = tempPath();
    const { stdout } = await runExample('formats/inspect', [file, copy]);
    expect(stdout).to.include('IHDR: 13 bytes, checksum right\n  3 x 2 pixels, palette\n').and.include('Title: Mühle');
    expect(readFileSync(copy)).to.eql(readFileSync(file));
  });
});

describe('the WAV example', () => {
  before(function () {
    needProgram(this, 'sox');
  });

  /** The samples as sox reads them, scaled to 32 bits. */
  async function samplesOf(file) {
    const { bytes } = await tool('sox', [file, '-t', 'raw', '-e', 'signed', '-b', '32', '-L', '-']);
    return Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readInt32LE(index * 4));
  }

  // 101 samples of three bytes need a byte of padding.
  for (const [bits, channels] of [
    [24, 1],
    [24, 2],
    [16, 2],
  ]) {
    it(`finds the samples that sox finds in ${channels} channels of ${bits} bits, and writes the same bytes`, async () => {
      const file = tempPath('tone.wav');
      await tool('sox', [
        '-r',
        '8000',
        '-n',
        '-b',
        `${bits}`,
        '-c',
        `${channels}`,
        file,
        'synth',
        '101s',
        'sine',
        '440',
      ]);
      const { format, chunks } = (await readAndWrite(Wav, file)).wave;
      expect(format).to.include({ channels, sampleRate: 8000, bitsPerSample: bits });
      const { kind, value } = chunks.find(({ name }) => name === 'data').body.value;
      expect([kind, value.length]).to.eql([bits, 101 * channels]);
      expect(Array.from(value, (sample) => sample << (32 - bits))).to.eql(await samplesOf(file));
    });
  }

  it('writes a file that sox reads, with all sizes filled in', async () => {
    const samples = [0, 1, -1, 2 ** 23 - 1, -(2 ** 23)];
    const rates = { sampleRate: 8000, bytesPerSecond: 24_000, bytesPerFrame: 3, bitsPerSample: 24 };
    const format = { coding: 'pcm', channels: 1, ...rates, more: hex('') };
    const chunks = [{ name: 'data', body: { kind: 'data', value: { kind: 24, value: samples } } }];
    const file = fileWith(EndianOutput.encode(Wav, { wave: { format, chunks } }), 'made.wav');
    expect(await samplesOf(file)).to.eql(samples.map((sample) => sample * 256));
  });
});

describe('the pcap example', () => {
  const FIELDS = 'frame.cap_len ip.src ip.dst ip.ttl tcp.srcport tcp.dstport tcp.seq_raw tcp.flags.ack tcp.payload';
  let file;
  before(async function () {
    for (const program of ['text2pcap', 'editcap', 'tshark']) needProgram(this, program);
    file = tempPath('talk.pcap');
    const dump = ['01', '00 '.repeat(30), 'ff fe fd'].map((payload) => `000000 ${payload}\n`).join('');
    await tool('text2pcap', ['-F', 'pcap', '-4', '192.0.2.1,192.0.2.200', '-T', '40000,50000', '-', file], dump);
  });

  async function dissect(path) {
    const fields = FIELDS.split(' ').flatMap((field) => ['-e', field]);
    const { stdout } = await tool('tshark', ['-n', '-r', path, '-T', 'fields', ...fields]);
    return stdout.replaceAll('True', '1').replaceAll('False', '0').trimEnd().split('\n');
  }

  function lineOf({ size, frame }) {
    const ip = frame.value.value.body.value;
    const { sourcePort, destinationPort, sequence, control, payload } = ip.body.value;
    const tcp = [sourcePort, destinationPort, sequence, control.ack, payload.toString('hex')];
    return [size, ip.source, ip.destination, ip.timeToLive, ...tcp].join('\t');
  }

  it('finds what tshark finds, and writes the same bytes', async () => {
    const { capture } = await readAndWrite(Pcap, file);
    expect(capture.packets.map(lineOf))
      .to.have.length(3)
      .and.eql(await dissect(file));
  });

  it('writes the other byte order, with the sizes filled in, as tshark reads it', async () => {
    const { magic, capture } = EndianInput.decode(Pcap, readFileSync(file));
    const packets = capture.packets.map((packet) => ({ ...packet, size: undefined }));
    const other = { magic: magic === 'bigMicro' ? 'littleMicro' : 'bigMicro', capture: { ...capture, packets } };
    expect(await dissect(fileWith(EndianOutput.encode(Pcap, other)))).to.eql(capture.packets.map(lineOf));
  });

  it('takes nanoseconds, and packets that were cut short', async () => {
    const cut = tempPath('cut.pcap');
    await tool('editcap', ['-F', 'nsecpcap', '-s', '70', file, cut]);
    const { magic, capture } = await readAndWrite(Pcap, cut);
    expect(magic).to.match(/Nano$/);
    expect(capture.packets.map(({ frame }) => frame.kind)).to.eql(['whole', 'cut', 'whole']);
  });
});

describe('the TrueType example', () => {
  for (const name of ['DejaVuSans', 'DejaVuSerif-Bold']) {
    it(`finds in ${name} what otfinfo finds`, async function () {
      needProgram(this, 'otfinfo');
      const file = needFile(this, `/usr/share/fonts/truetype/dejavu/${name}.ttf`);
      const linesOf = async (option) => (await tool('otfinfo', [option, file])).stdout.trimEnd().split('\n');
      const bytes = readFileSync(file);
      const font = EndianInput.decode(TrueType, bytes, { trailing: 'allow' });
      deepStrictEqual(await EndianInput.make(sourceOf(bytes, { sizes: [1000] })).read(TrueType), font);

      const listed = (await linesOf('--tables')).map((line) => line.trim());
      expect(font.tables.map(({ tag, length }) => `${length} ${tag}`.trim())).to.eql(listed);
      const table = Object.fromEntries(font.tables.map(({ tag, body }) => [tag, body.value]));
      expect(table.maxp.glyphs).to.equal((await linesOf('--glyphs')).length);
      expect(table.head.style.isBold).to.equal(name.endsWith('Bold') ? 1 : 0);

      const fullName = (await linesOf('--info')).find((line) => line.startsWith('Full name:')).split(/: +/)[1];
      const fullNames = table.name.names.filter(({ meaning }) => meaning === 'fullName');
      expect(fullNames.map(({ platform, text }) => [platform, text])).to.eql([
        ['macintosh', fullName],
        ['windows', fullName],
      ]);

      const { groups } = table.cmap.maps.find(({ map }) => map.format === 12).map.body.value;
      const glyphOf = (point) => {
        const group = groups.find(({ first, last }) => point >= first && point <= last);
        return group === undefined ? 0 : group.firstGlyph + point - group.first;
      };
      const mapped = (await linesOf('--unicode')).map((line) => /^uni?(\w+) (\d+)/.exec(line));
      expect(mapped.length).to.be.above(1000);
      expect(mapped.map(([, point]) => glyphOf(parseInt(point, 16)))).to.eql(
        mapped.map(([, , glyph]) => Number(glyph)),
      );
    });
  }
});
