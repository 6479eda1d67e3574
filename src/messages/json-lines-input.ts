import type { StreamError } from '../core/errors.js';
import type { ByteInput, CharInput } from '../core/inputs.js';
import { checkFunction } from '../core/support/arguments.js';
import { checkOptions } from '../core/support/options.js';
import { JsonLinesReading } from './json-lines-reading.js';
import { bufferOf, MessageInput, textLimit } from './message-input.js';
import { validatorOf, type StandardSchema } from './standard-schema.js';

/** Reads JSON Lines: one JSON value on each line. */
export class JsonLinesInput {
  private constructor() {}

  /**
   * Lines end at LF or CRLF. Blank lines and byte order marks are passed over. A line that is not JSON, is not UTF-8 or
   * fails the schema is FORMAT with its number, and the next read goes on after it.
   */
  static make<T = unknown>(
    source: ByteInput | CharInput,
    options?: {
      /** Any Standard Schema, such as one of Zod or Valibot. The messages are what it gives, and have its type. */
      schema?: StandardSchema<T>;
      /** Told of each bad line in place of the caller, so that `forEach` and `for await` go on. */
      onBad?: (error: StreamError) => void;
      /** The most elements in a line, without its ending; default 64 Mi. */
      limit?: number;
    },
  ): MessageInput<T> {
    const buffer = bufferOf(source);
    const { schema, onBad } = checkOptions('JsonLinesInput.make', options, ['schema', 'onBad', 'limit']);
    if (onBad !== undefined) checkFunction('onBad', onBad);
    const validate = schema === undefined ? undefined : validatorOf(schema);
    return new MessageInput('JsonLines', source, new JsonLinesReading(buffer, textLimit(options), validate, onBad));
  }
}
