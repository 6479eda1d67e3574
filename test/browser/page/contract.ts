// The contract suite, for every stream that a page has.
import * as m from 'millrace';
import { BYTES, inputContract, outputContract, TEXT } from '../../support/contract.js';
import { cut } from '../../support/streams.js';

const marked = Buffer.from(`\ufeff${TEXT}`, 'utf16le');
const fromText = { given: TEXT };
const toText = { expected: TEXT };
const through = (bytes, transform) => new Response(new Blob([bytes]).stream().pipeThrough(transform)).bytes();
const gzipped = await through(BYTES, new CompressionStream('gzip'));

const INPUTS = {
  'a custom source': [(source) => source],
  MemorySource: [() => m.MemorySource.make(new Uint8Array(BYTES))],
  StringSource: [() => m.StringSource.make(TEXT), toText],
  IterableSource: [(_, { sizes }) => m.IterableSource.make(cut(BYTES, sizes))],
  BlobSource: [(_, { sizes }) => m.BlobSource.make(new File(cut(BYTES, sizes), 'text'))],
  'BlobSource on a range': [() => m.BlobSource.make(new Blob([`<${TEXT}>`]), { start: 1, end: 1 + BYTES.length })],
  'WebSource of a Response': [() => m.WebSource.make(new Response(BYTES).body)],
  WebReadableAdapter: [(source) => m.WebSource.make(new m.WebReadableAdapter(source))],
  'WebReadableAdapter for BYOB': [(source) => m.WebSource.make(new m.WebReadableAdapter(source, { type: 'bytes' }))],
  BufferedInput: [(source) => m.BufferedInput.make(source, { size: 5 })],
  LockedInput: [(source) => m.LockedInput.make(source)],
  'DecodingInput of UTF-8': [(source) => m.DecodingInput.make(source), toText],
  'DecodingInput of UTF-16': [(source) => m.DecodingInput.make(source), { given: marked, ...toText }],
  'DecodingInput of Shift_JIS': [
    (source) => m.DecodingInput.make(source, { encoding: 'sjis' }),
    { given: Buffer.from('90858ed40d0a6d696c6c0ab6', 'hex'), expected: '水車\r\nmill\nｶ' },
  ],
  EncodingInput: [(source) => m.EncodingInput.make(source), fromText],
  LimitedInput: [(source) => m.LimitedInput.make(source, BYTES.length), { given: Buffer.from(`${TEXT}more`) }],
  DelimitedInput: [(source) => m.DelimitedInput.make(source, '--'), { given: Buffer.from(`${TEXT}--more`) }],
  ConcatInput: [(source) => m.ConcatInput.make(m.MemorySource.make(new Uint8Array()), source)],
  TapInput: [(source) => m.TapInput.make(source, () => {})],
  TimedInput: [(source) => m.TimedInput.make(source, 60_000)],
  ThrottledInput: [(source) => m.ThrottledInput.make(source, 1e6)],
  DecompressionStream: [(source) => m.TransformInput.make(source, new DecompressionStream('gzip')), { given: gzipped }],
  Pipe: [
    (source) => {
      const { input, output } = m.Pipe.make({ capacity: 3 });
      source.pipeTo(output).catch(() => {});
      return input;
    },
  ],
};

const OUTPUTS = {
  'a custom sink': [(sink) => sink],
  MemorySink: [() => m.MemorySink.make(), { written: (output) => output.bytes() }],
  StringSink: [() => m.StringSink.make(), { ...fromText, ...toText, written: (output) => output.text() }],
  WebWritableAdapter: [(sink) => m.WebSink.make(new m.WebWritableAdapter(sink))],
  BufferedOutput: [(sink) => m.BufferedOutput.make(sink, { size: 5 })],
  LockedOutput: [(sink) => m.LockedOutput.make(sink)],
  EncodingOutput: [(sink) => m.EncodingOutput.make(sink), fromText],
  Utf16Output: [(sink) => m.Utf16Output.make(sink), { ...fromText, expected: marked }],
  DecodingOutput: [(sink) => m.DecodingOutput.make(m.EncodingOutput.make(sink)), { given: marked }],
  TapOutput: [(sink) => m.TapOutput.make(sink, () => {})],
  TeeOutput: [(sink) => m.TeeOutput.make(m.MemorySink.make(), sink)],
  TimedOutput: [(sink) => m.TimedOutput.make(sink, 60_000)],
  ThrottledOutput: [(sink) => m.ThrottledOutput.make(sink, 1e6)],
  CompressionStream: [
    (sink) => {
      const plain = m.TransformOutput.make(sink, new DecompressionStream('gzip'));
      return m.TransformOutput.make(plain, new CompressionStream('gzip'));
    },
  ],
};

for (const [name, [make, options]] of Object.entries(INPUTS)) inputContract(name, make, options);
for (const [name, [make, options]] of Object.entries(OUTPUTS)) outputContract(name, make, options);
