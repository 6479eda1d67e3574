// The formats, behind one face.
import { MemorySink, MemorySource, StringSink, StringSource } from 'millrace';
import { EndianInput, EndianOutput, t, TextDataInput, TextDataOutput, XdrInput, XdrOutput } from 'millrace/data';
import { chopped } from '../support/streams.js';

function format(name, Input, Output, inputOptions = {}, outputOptions = inputOptions) {
  const isText = Input === TextDataInput;
  return {
    name,
    isText,
    isEndian: Input === EndianInput,
    input: (source, options = {}) => Input.make(source, { ...inputOptions, ...options }),
    output: (sink, options = {}) => Output.make(sink, { ...outputOptions, ...options }),
    /** An output to memory, with its `sink`, and `stored()` for what that holds. */
    collector(options = {}) {
      const sink = isText ? StringSink.make() : MemorySink.make();
      return { sink, output: this.output(sink, options), stored: () => (isText ? sink.text() : sink.bytes()) };
    },
    encodeNow: (type, value, options = {}) => Output.encode(type, value, { ...outputOptions, ...options }),
    decodeNow: (type, stored, options = {}) => Input.decode(type, stored, { ...inputOptions, ...options }),
    async encode(type, ...values) {
      const { output, stored } = this.collector();
      await output.writeAll(type, values);
      return stored();
    },
    decode(type, stored, options = {}) {
      return this.input(sourceOf(stored), options).read(type);
    },
  };
}

/** A source of bytes or text: whole, or in one of the `CHUNKINGS`. */
export function sourceOf(stored, chunking = undefined) {
  if (chunking) return chopped(stored, chunking);
  return typeof stored === 'string' ? StringSource.make(stored) : MemorySource.make(stored);
}

export const ENDIAN = format('endian', EndianInput, EndianOutput);
export const LITTLE = format('little, varint counts', EndianInput, EndianOutput, {
  endian: 'little',
  prefix: t.uvarint,
});
export const MARKED = format(
  'marked',
  EndianInput,
  EndianOutput,
  { endian: 'marked' },
  { endian: 'little', mark: true },
);
export const XDR = format('XDR', XdrInput, XdrOutput);
export const TEXT = format('text', TextDataInput, TextDataOutput);
export const FORMATS = [ENDIAN, LITTLE, MARKED, XDR, TEXT];

/** The bytes that `digits` spell, in which spaces mean nothing. */
export const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
