// Every filter under `millrace/testing`: its source or sink fails, times out or stalls at every offset.
import { expect } from 'chai';
import { createCipheriv, createDecipheriv } from 'node:crypto';
import { PassThrough } from 'node:stream';
import zlib from 'node:zlib';
import * as m from 'millrace';
import { checkInput, checkOutput } from 'millrace/testing';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { BYTES, TEXT } from '../support/contract.js';

const KEY = [Buffer.alloc(32, 1), Buffer.alloc(16, 2)];
const crypt = (cipher, bytes) => Buffer.concat([cipher.update(bytes), cipher.final()]);
const utf16 = Buffer.from(`\ufeff${TEXT}`, 'utf16le');
const twoMembers = Buffer.concat([zlib.gzipSync(BYTES.subarray(0, 9)), zlib.gzipSync(BYTES.subarray(9)), Buffer.of(0)]);

const INPUTS = {
  BufferedInput: [(source) => m.BufferedInput.make(source, { size: 4 })],
  LockedInput: [(source) => m.LockedInput.make(source)],
  LimitedInput: [(source) => m.LimitedInput.make(source, 9, { exact: true }), BYTES, BYTES.subarray(0, 9)],
  ConcatInput: [(source) => m.ConcatInput.make(source, m.MemorySource.make(BYTES)), BYTES, Buffer.from(TEXT + TEXT)],
  TapInput: [(source) => m.TapInput.make(source, async () => {})],
  TimedInput: [(source) => m.TimedInput.make(source, 60_000)],
  ThrottledInput: [(source) => m.ThrottledInput.make(source, Infinity)],
  'TransformInput of a cipher': [
    (source) => m.TransformInput.make(source, createDecipheriv('aes-256-cbc', ...KEY)),
    crypt(createCipheriv('aes-256-cbc', ...KEY), BYTES),
  ],
  'TransformInput of brotli': [
    (source) => m.TransformInput.make(source, zlib.createBrotliDecompress()),
    zlib.brotliCompressSync(BYTES),
  ],
  GzipInput: [(source) => m.GzipInput.make(source), twoMembers],
  'GzipInput of plain bytes': [(source) => m.GzipInput.make(source, { ifCompressed: true })],
  DecodingInput: [(source) => m.DecodingInput.make(source), BYTES, TEXT],
  'DecodingInput with a fallback': [(source) => m.DecodingInput.make(source, { fallback: 'latin1' }), BYTES, TEXT],
  Utf16Input: [(source) => m.Utf16Input.make(source), utf16, TEXT],
  EncodingInput: [(source) => m.EncodingInput.make(m.DecodingInput.make(source)), utf16],
};

const OUTPUTS = {
  BufferedOutput: [(sink) => m.BufferedOutput.make(sink, { size: 4 })],
  LockedOutput: [(sink) => m.LockedOutput.make(sink)],
  TapOutput: [(sink) => m.TapOutput.make(sink, async () => {})],
  TeeOutput: [(sink) => m.TeeOutput.make(m.MemorySink.make(), sink, m.MemorySink.make())],
  TimedOutput: [(sink) => m.TimedOutput.make(sink, 60_000)],
  ThrottledOutput: [(sink) => m.ThrottledOutput.make(sink, Infinity)],
  TransformOutput: [(sink) => m.TransformOutput.make(sink, new PassThrough())],
  'TransformOutput of a cipher': [
    (sink) => m.TransformOutput.make(sink, createCipheriv('aes-256-cbc', ...KEY)),
    (written) => crypt(createDecipheriv('aes-256-cbc', ...KEY), written),
  ],
  'TransformOutput of brotli': [
    (sink) => m.TransformOutput.make(sink, zlib.createBrotliCompress()),
    zlib.brotliDecompressSync,
  ],
  GzipOutput: [(sink) => m.GzipOutput.make(sink), zlib.gunzipSync],
  'DecodingOutput and Utf16Output': [
    (sink) => m.DecodingOutput.make(m.Utf16Output.make(sink, { bom: false })),
    (written) => Buffer.from(written.toString('utf16le')),
  ],
  SharedOutput: [(sink) => SharedOutput.make(sink, { capacity: 8 })],
};

describe('faults at every offset', () => {
  for (const [name, [make, given = BYTES, expected = BYTES]] of Object.entries(INPUTS))
    it(name, () => checkInput(make, { given, expected }));

  it('SharedInput', () =>
    checkInput((source) => SharedInput.make(source, { capacity: 8 }), { given: BYTES, expected: BYTES }));

  for (const [name, [make, decode = (written) => written]] of Object.entries(OUTPUTS))
    it(name, () =>
      checkOutput(make, { given: BYTES, check: (written) => expect(decode(written)).to.deep.equal(BYTES) }),
    );
});
