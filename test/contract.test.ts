import { readFileSync } from 'node:fs';
import { PassThrough, Readable, Writable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import * as m from 'millrace';
import { BYTES, inputContract, outputContract, TEXT } from './support/contract.js';
import { fileWith, tempPath } from './support/helpers.js';
import { cut } from './support/streams.js';

const utf16le = Buffer.from(TEXT, 'utf16le');
const utf16be = Buffer.from(utf16le).swap16();
const marked = Buffer.from(`\ufeff${TEXT}`, 'utf16le');
const text = { expected: TEXT };

class Forwarding extends m.InputFilter {}
class ForwardingOutput extends m.OutputFilter {}

inputContract('a custom source', (source) => source);
inputContract('MemorySource', () => m.MemorySource.make(new Uint8Array(BYTES)));
inputContract('StringSource', () => m.StringSource.make(TEXT), text);
inputContract('FileSource', () => m.FileSource.make(fileWith(BYTES)));
inputContract('FileSource on a range', () =>
  m.FileSource.make(fileWith(`<<${TEXT}>>`), { start: 2, end: 2 + BYTES.length }),
);
inputContract('IterableSource of bytes', (source, { sizes, async }) =>
  m.IterableSource.make(async ? source : cut(BYTES, sizes)),
);
inputContract('IterableSource of strings', (_, { sizes }) => m.IterableSource.make(cut(TEXT, sizes)));
inputContract('ReadableSource of strings', (_, { sizes }) => m.ReadableSource.make(Readable.from(cut(TEXT, sizes))));
inputContract('ReadableSource over ReadableAdapter', (source) => m.ReadableSource.make(new m.ReadableAdapter(source)));
inputContract('ReadableAdapter of characters', (source) => m.ReadableSource.make(new m.ReadableAdapter(source)), {
  given: TEXT,
});
inputContract('InputFilter', (source) => new m.ByteInput(new Forwarding(source)));
inputContract('BufferedInput', (source) => m.BufferedInput.make(source, { size: 5 }));
inputContract('BufferedInput with a buffer', (source) => m.BufferedInput.make(source, { buffer: new Uint8Array(4) }));
inputContract('BufferedInput of characters', (source) => m.BufferedInput.make(source, { size: 3 }), {
  given: TEXT,
  ...text,
});
inputContract('LockedInput', (source) => m.LockedInput.make(source));
inputContract('LockedInput of characters', (source) => m.LockedInput.make(source), { given: TEXT, ...text });
inputContract('DecodingInput of UTF-8', (source) => m.DecodingInput.make(source), text);
inputContract('DecodingInput of marked UTF-16', (source) => m.DecodingInput.make(source), { given: marked, ...text });
inputContract('DecodingInput with a fallback', (source) => m.DecodingInput.make(source, { fallback: 'windows-1252' }), {
  given: Buffer.from('plain\r\n\x80 caf\xe9\n', 'latin1'),
  expected: 'plain\r\n€ café\n',
});
inputContract('Utf16Input', (source) => m.Utf16Input.make(source), { given: utf16be, ...text });
inputContract('EncodingInput', (source) => m.EncodingInput.make(source), { given: TEXT });
inputContract('LimitedInput', (source) => m.LimitedInput.make(source, BYTES.length), {
  given: Buffer.from(`${TEXT}more`),
});
inputContract(
  'ConcatInput',
  (source) => m.ConcatInput.make(m.StringSource.make(''), source, m.StringSource.make('!')),
  {
    given: TEXT,
    expected: `${TEXT}!`,
  },
);
inputContract('TapInput', (source) => m.TapInput.make(source, () => {}));
inputContract('TimedInput', (source) => m.TimedInput.make(source, 60_000));
inputContract('ThrottledInput', (source) => m.ThrottledInput.make(source, 1e6));
inputContract('TransformInput', (source) => m.TransformInput.make(source, new PassThrough()));
inputContract('GzipInput', (source) => m.GzipInput.make(source), { given: gzipSync(BYTES) });
inputContract('GzipInput of plain bytes', (source) => m.GzipInput.make(source, { ifCompressed: true }));
inputContract('Pipe', (source) => {
  const { input, output } = m.Pipe.make({ capacity: 3 });
  source.pipeTo(output).catch(() => {});
  return input;
});

function collecting(sink) {
  return new Writable({
    highWaterMark: 4,
    write: (chunk, _, done) => void sink.write(chunk).then(() => done()),
    final: (done) => void sink.close().then(() => done()),
  });
}

function fileSink() {
  const path = tempPath();
  return Object.assign(m.FileSink.make(path), { path });
}

function decodingToString() {
  const sink = m.StringSink.make();
  return Object.assign(m.DecodingOutput.make(sink), { text: sink.text });
}

const fromText = { given: TEXT };
const toText = { expected: TEXT, written: (output) => output.text() };

outputContract('a custom sink', (sink) => sink);
outputContract('MemorySink', () => m.MemorySink.make(), { written: (output) => output.bytes() });
outputContract('StringSink', () => m.StringSink.make(), { ...fromText, ...toText });
outputContract('FileSink', fileSink, { written: (output) => readFileSync(output.path) });
outputContract('WritableSink', (sink) => m.WritableSink.make(collecting(sink)));
outputContract('WritableSink over WritableAdapter', (sink) => m.WritableSink.make(new m.WritableAdapter(sink)));
outputContract(
  'WritableSink into a PassThrough',
  () => {
    const stream = new PassThrough();
    return Object.assign(m.WritableSink.make(stream), { stream });
  },
  { written: async (output) => Buffer.concat(await output.stream.toArray()) },
);
outputContract('OutputFilter', (sink) => new m.ByteOutput(new ForwardingOutput(sink)));
outputContract('BufferedOutput', (sink) => m.BufferedOutput.make(sink, { size: 5 }));
outputContract('BufferedOutput with a buffer', (sink) => m.BufferedOutput.make(sink, { buffer: new Uint8Array(4) }));
outputContract(
  'BufferedOutput of characters',
  (sink) => m.BufferedOutput.make(m.EncodingOutput.make(sink), { size: 3 }),
  fromText,
);
outputContract('LockedOutput', (sink) => m.LockedOutput.make(sink));
outputContract('EncodingOutput', (sink) => m.EncodingOutput.make(sink), fromText);
outputContract('Utf16Output', (sink) => m.Utf16Output.make(sink), { ...fromText, expected: marked });
outputContract('DecodingOutput', decodingToString, { given: marked, ...toText });
outputContract('TapOutput', (sink) => m.TapOutput.make(sink, () => {}));
outputContract('TapOutput that waits', (sink) => m.TapOutput.make(sink, async () => {}));
outputContract('TeeOutput', (sink) => m.TeeOutput.make(m.MemorySink.make(), sink));
outputContract('TimedOutput', (sink) => m.TimedOutput.make(sink, 60_000));
outputContract('ThrottledOutput', (sink) => m.ThrottledOutput.make(sink, 1e6));
outputContract('TransformOutput', (sink) => m.TransformOutput.make(sink, new PassThrough()));
outputContract('GzipOutput', (sink) => m.GzipOutput.make(sink), { decode: gunzipSync });
outputContract(
  'Pipe',
  () => {
    const { input, output } = m.Pipe.make({ capacity: 3 });
    return Object.assign(output, { all: input.readAll().catch((error) => error) });
  },
  { written: (output) => output.all },
);
