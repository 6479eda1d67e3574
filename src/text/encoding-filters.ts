import { ByteInput, type CharInput } from '../core/inputs.js';
import { CharOutput, type ByteOutput } from '../core/output.js';
import { ConvertingInput, ConvertingOutput } from './converting.js';
import { utf16Label } from './decoding-filters.js';
import { Encoding, type EncodeOptions } from './encoding.js';

/** Takes characters, and writes them as bytes. */
export class EncodingOutput extends ConvertingOutput<string, Uint8Array> {
  /** A character that the encoding lacks rejects a later `write`, `flush` or `close`, after the text before it has been written. */
  static make(sink: ByteOutput, options: EncodeOptions = {}): CharOutput {
    return new CharOutput(new EncodingOutput(sink, new Encoding(options), 'EncodingOutput'));
  }
}

/** Writes UTF-16. */
export class Utf16Output extends ConvertingOutput<string, Uint8Array> {
  /** Little-endian with a byte order mark unless told otherwise. */
  static make(sink: ByteOutput, options: { endian?: 'big' | 'little'; bom?: boolean } = {}): CharOutput {
    const encoding = new Encoding({ encoding: utf16Label(options.endian ?? 'little'), bom: options.bom ?? true });
    return new CharOutput(new Utf16Output(sink, encoding, 'Utf16Output'));
  }
}

/** Reads characters as bytes. */
export class EncodingInput extends ConvertingInput<Uint8Array, string> {
  /** UTF-8 unless told otherwise. */
  static make(source: CharInput, options: EncodeOptions = {}): ByteInput {
    return new ByteInput(new EncodingInput(source, new Encoding(options), 'EncodingInput'));
  }
}
