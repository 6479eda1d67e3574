import { checkChoice } from '../core/support/arguments.js';
import { checkOptions } from '../core/support/options.js';
import type { InputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { CharInput, type ByteInput } from '../core/inputs.js';
import { ByteOutput, type CharOutput } from '../core/output.js';
import { ConvertingInput } from './converting-input.js';
import { ConvertingOutput } from './converting-output.js';
import { DECODE_OPTIONS, Decoding, type DecodeOptions } from './decoding.js';
import { detectByteOrder } from './detection.js';

/** The label of UTF-16 in the byte order of an `endian` option. */
export function utf16Label(endian: 'big' | 'little'): string {
  return checkChoice('endian', endian, ['big', 'little']) === 'big' ? 'utf-16be' : 'utf-16le';
}

class DecodedInput extends CharInput {
  private readonly [hidden.decoding]: Decoding;

  constructor(body: InputBody<string>, decoding: Decoding) {
    super(body);
    this[hidden.decoding] = decoding;
  }

  get encoding(): string | undefined {
    return this[hidden.decoding].encoding;
  }
}

/** Reads bytes as characters. */
export class DecodingInput extends ConvertingInput<string, Uint8Array> {
  /** Detects UTF-8, UTF-16 and UTF-32 unless an encoding is named. An unknown label is a `RangeError`. */
  static make(
    source: ByteInput,
    options: DecodeOptions = {},
  ): CharInput & {
    /** The canonical name, such as `'utf-16le'`. Under `'auto'`, undefined until it is known. */
    readonly encoding: string | undefined;
  } {
    const decoding = new Decoding(checkOptions('DecodingInput.make', options, DECODE_OPTIONS));
    return new DecodedInput(new DecodingInput(source, decoding, 'DecodingInput'), decoding);
  }
}

/** Reads UTF-16. */
export class Utf16Input extends ConvertingInput<string, Uint8Array> {
  /** Byte order: `endian` if given, else the byte order mark, else the zero bytes, else little. */
  static make(
    source: ByteInput,
    options: { endian?: 'big' | 'little'; errors?: 'strict' | 'replace' } = {},
  ): CharInput {
    const { endian, errors } = checkOptions('Utf16Input.make', options, ['endian', 'errors']);
    const encoding = endian === undefined ? 'auto' : utf16Label(endian);
    const decoding = new Decoding({ encoding, errors }, detectByteOrder);
    return new DecodedInput(new Utf16Input(source, decoding, 'Utf16Input'), decoding);
  }
}

/** Takes bytes, and writes them as characters. */
export class DecodingOutput extends ConvertingOutput<Uint8Array, string> {
  /** Malformed bytes reject a later `write`, `flush` or `close`, after the text before them has been written. */
  static make(sink: CharOutput, options: DecodeOptions = {}): ByteOutput {
    const decoding = new Decoding(checkOptions('DecodingOutput.make', options, DECODE_OPTIONS));
    return new ByteOutput(new DecodingOutput(sink, decoding, 'DecodingOutput'));
  }
}
