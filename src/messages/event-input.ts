import * as hidden from '../core/hidden.js';
import type { ByteInput, CharInput } from '../core/inputs.js';
import { checkOptions } from '../core/support/options.js';
import type { ServerEvent } from './event-parser.js';
import { EventReading } from './event-reading.js';
import { bufferOf, MessageInput, textLimit } from './message-input.js';

class EventHandle extends MessageInput<ServerEvent> {
  declare protected readonly [hidden.reader]: EventReading;

  get lastEventId(): string {
    return this[hidden.reader].parser.lastEventId;
  }

  get retry(): number | undefined {
    return this[hidden.reader].parser.retry;
  }
}

/** Reads server-sent events, the format of `text/event-stream`, as the HTML standard parses them. */
export class EventInput {
  private constructor() {}

  /**
   * Malformed UTF-8 becomes U+FFFD, and an event that the end cuts short is dropped, as in a browser. `limit` is the most
   * elements in an event's lines; default 64 Mi.
   */
  static make(
    source: ByteInput | CharInput,
    options?: { limit?: number },
  ): MessageInput<ServerEvent> & {
    /** What to send as `Last-Event-ID` on connecting again: the id as of the last empty line. */
    readonly lastEventId: string;
    /** The milliseconds to wait before connecting again, once the server has said. */
    readonly retry: number | undefined;
  } {
    const buffer = bufferOf(source);
    const limit = textLimit(checkOptions('EventInput.make', options, ['limit']));
    return new EventHandle('Events', source, new EventReading(buffer, limit));
  }
}
