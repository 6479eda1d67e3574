import { ByteInput, type CharInput } from '../core/inputs.js';
import { checkOptions } from '../core/support/options.js';
import { CharOutput, type ByteOutput } from '../core/output.js';
import { ConvertingInput } from './converting-input.js';
import { ConvertingOutput } from './converting-output.js';
import { utf16Label } from './decoding-filters.js';
import { ENCODE_OPTIONS, Encoding, type EncodeOptions } from './encoding.js';

/** Takes characters, and writes them as bytes. */
export class EncodingOutput extends ConvertingOutput<string, Uint8Array> {
  /** A character that the encoding lacks rejects a later `write`, `flush` or `close`, after the text before it has been written. */
  static make(sink: ByteOutput, options: EncodeOptions = {}): CharOutput {
    const encoding = new Encoding(checkOptions('EncodingOutput.make', options, ENCODE_OPTIONS));
    return new CharOutput(new EncodingOutput(sink, encoding, 'EncodingOutput'));
  }
}

/** Writes UTF-16. */
export class Utf16Output extends ConvertingOutput<string, Uint8Array> {
  /** Little-endian with a byte order mark unless told otherwise. */
  static make(sink: ByteOutput, options: { endian?: 'big' | 'little'; bom?: boolean } = {}): CharOutput {
    const { endian, bom } = checkOptions('Utf16Output.make', options, ['endian', 'bom']);
    const encoding = new Encoding({ encoding: utf16Label(endian ?? 'little'), bom: bom ?? true });
    return new CharOutput(new Utf16Output(sink, encoding, 'Utf16Output'));
  }
}

/** Reads characters as bytes. */
export class EncodingInput extends ConvertingInput<Uint8Array, string> {
  /** UTF-8 unless told otherwise. */
  static make(source: CharInput, options: EncodeOptions = {}): ByteInput {
    const encoding = new Encoding(checkOptions('EncodingInput.make', options, ENCODE_OPTIONS));
    return new ByteInput(new EncodingInput(source, encoding, 'EncodingInput'));
  }
}
