import { checkInteger, wrongType } from '../core/support/arguments.js';
import type { ByteOutput, CharOutput } from '../core/output.js';
import { MessageOutput } from './message-output.js';

const LINE_BREAK = /\r\n?|\n/g;

/** Writes server-sent events, the format of `text/event-stream`. */
export class EventOutput {
  private constructor() {}

  /**
   * No text can start a field or an event of its own. `data` and `comment` may have several lines, whose endings a
   * reader gets as LF. A line break in `type` or `id`, or a NUL in `id`, is a `TypeError`, and writes nothing. `retry` is
   * in milliseconds.
   */
  static make(sink: ByteOutput | CharOutput): MessageOutput<
    | {
        /** The event's text. */
        data: string;
        /** Default `'message'`. */
        type?: string;
        /** What a reader sends back when it connects again. */
        id?: string;
        /** How long a reader waits before that. */
        retry?: number;
      }
    | {
        /** Text that readers ignore, as for a keep-alive. */
        comment: string;
      }
  > {
    return new MessageOutput('Events', sink, renderEvent);
  }
}

function renderEvent(event: { data?: string; type?: string; id?: string; retry?: number; comment?: string }): string {
  if (typeof event !== 'object' || event === null)
    throw wrongType('message', 'an object with data or a comment', event);
  const { data, type, id, retry, comment } = event;
  let text = comment === undefined ? '' : manyLines('comment', ': ', comment);
  if (type !== undefined) text += `event: ${oneLine('type', type, /[\n\r]/, 'a line break')}\n`;
  // Readers ignore an id that has a NUL.
  if (id !== undefined) text += `id: ${oneLine('id', id, /[\0\n\r]/, 'a line break or a NUL')}\n`;
  if (retry !== undefined) text += `retry: ${checkInteger('retry', retry)}\n`;
  if (data !== undefined || comment === undefined) text += manyLines('data', 'data: ', data);
  return `${text}\n`;
}

/** Each line of `value` behind `prefix`. A reader drops the space that the prefix ends with, and no other. */
function manyLines(name: string, prefix: string, value: unknown): string {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  return `${prefix}${value.replace(LINE_BREAK, `\n${prefix}`)}\n`;
}

function oneLine(name: string, value: unknown, forbidden: RegExp, what: string): string {
  if (typeof value !== 'string' || forbidden.test(value)) throw wrongType(name, `a string without ${what}`, value);
  return value;
}
