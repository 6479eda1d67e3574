// The contract suite, with every call made through a view.
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import * as m from 'millrace';
import { sync } from 'millrace/sync';
import { BYTES, inputContract, outputContract, TEXT } from '../support/contract.js';
import { fileWith, tempPath } from '../support/helpers.js';
import { CHUNKINGS, cut } from '../support/streams.js';

const PLAIN = ['available', 'isEof', 'isFail', 'isBad', 'lines', 'bytes', 'text'];

/** What the suite takes for a handle. Each call has finished in the view before its promise is made. */
function promising(view) {
  return new Proxy(view, {
    get(_, key) {
      if (key === 'share') return () => promising(view.share());
      if (typeof view[key] !== 'function' || key === Symbol.asyncIterator)
        return key === Symbol.asyncIterator ? undefined : view[key];
      if (key === Symbol.iterator || PLAIN.includes(key)) return view[key].bind(view);
      return async (...args) => {
        const result = view[key](...args);
        expect(result).not.to.be.a('promise');
        return result;
      };
    },
  });
}

const chunkings = CHUNKINGS.filter(({ async }) => !async);
const viewed =
  (make) =>
  (...args) =>
    promising(sync(make(...args)));
const input = (name, make, options = {}) => inputContract(`a view of ${name}`, viewed(make), { chunkings, ...options });
const output = (name, make, options = {}) =>
  outputContract(`a view of ${name}`, viewed(make), { chunkings, ...options });

const marked = Buffer.from(`\ufeff${TEXT}`, 'utf16le');
const text = { expected: TEXT };

class Forwarding extends m.InputFilter {}
class ForwardingOutput extends m.OutputFilter {}

input('a custom source', (source) => source);
input('MemorySource', () => m.MemorySource.make(BYTES));
input('StringSource', () => m.StringSource.make(TEXT), text);
input('a blocking file', () => m.FileSource.make(fileWith(BYTES), { blocking: true }));
input('IterableSource', (_, { sizes }) => m.IterableSource.make(cut(BYTES, sizes)));
input('InputFilter', (source) => new m.ByteInput(new Forwarding(source)));
input('BufferedInput', (source) => m.BufferedInput.make(source, { size: 5 }));
input('LockedInput', (source) => m.LockedInput.make(source));
input('DecodingInput', (source) => m.DecodingInput.make(source), { given: marked, ...text });
input('EncodingInput', (source) => m.EncodingInput.make(source), { given: TEXT });
input('LimitedInput', (source) => m.LimitedInput.make(source, BYTES.length), { given: Buffer.from(`${TEXT}more`) });
input('ConcatInput', (source) => m.ConcatInput.make(m.StringSource.make(''), source), { given: TEXT, ...text });
input('TapInput', (source) => m.TapInput.make(source, () => {}));
input('TimedInput', (source) => m.TimedInput.make(source, 60_000));

function fileSink(options) {
  const path = tempPath();
  return Object.assign(m.FileSink.make(path, { blocking: true, ...options }), { path });
}

const fromFile = { written: (sink) => readFileSync(sink.path) };

output('a custom sink', (sink) => sink);
output('MemorySink', () => m.MemorySink.make(), { written: (sink) => sink.bytes() });
output('StringSink', () => m.StringSink.make(), { given: TEXT, ...text, written: (sink) => sink.text() });
output('a blocking file', () => fileSink({}), fromFile);
output('a blocking atomic file', () => fileSink({ atomic: true }), fromFile);
output('OutputFilter', (sink) => new m.ByteOutput(new ForwardingOutput(sink)));
output('BufferedOutput', (sink) => m.BufferedOutput.make(sink, { size: 5 }));
output('LockedOutput', (sink) => m.LockedOutput.make(sink));
output('Utf16Output', (sink) => m.Utf16Output.make(sink), { given: TEXT, expected: marked });
output('TapOutput', (sink) => m.TapOutput.make(sink, () => {}));
output('TeeOutput', (sink) => m.TeeOutput.make(m.MemorySink.make(), sink));
output('TimedOutput', (sink) => m.TimedOutput.make(sink, 60_000));
