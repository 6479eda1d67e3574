// The fields of `text/event-stream`, by "Interpreting an event stream" in the HTML standard. A block is a run of lines up
// to an empty one. It makes an event if it has data.
import type { LineMarks } from '../core/read/line-marks.js';

/** One server-sent event. */
export interface ServerEvent {
  /** `'message'`, unless the event names another. */
  type: string;
  /** Its `data` lines, joined with LF. */
  data: string;
  /** The last id seen, which may be that of an earlier event. Empty if there was none. */
  id: string;
}

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const COLON = 0x3a;
/** The first letters of the fields. */
const D = 0x64;
const E = 0x65;
const I = 0x69;
const R = 0x72;

/** Lines of data are joined this many at a time, since each that is added alone takes far more memory than its text. */
const BATCH = 1024;

/** Whether a line that starts with `element` is empty. */
export function startsEmptyLine(element: number): boolean {
  return element === LF || element === CR;
}

/** Whether a line that starts with `element` may say something about the event of its block. */
export function mayStartEventField(element: number): boolean {
  return element === D || element === E || element === I;
}

/** Parses one block after another, and keeps what lasts from one to the next. */
export class EventParser {
  lastEventId = '';
  retry: number | undefined = undefined;
  /** The event of the last whole block, if it made one. */
  event: ServerEvent | undefined = undefined;

  /**
   * Parses the block at `start`, and returns where it ends: after the first character of its empty line. The LF of a
   * CRLF there is left to be an empty block, so that no event waits for it.
   *
   * Returns -1 if `text` ends first. Only `retry` has then been heeded, which the standard does line by line.
   */
  parse(text: string, start: number, marks: LineMarks): number {
    let type = '';
    let data: string | undefined;
    let moreData: string[] | undefined;
    let id = this.lastEventId;
    for (let at = start; at < text.length; at = marks.next) {
      const first = text.charCodeAt(at);
      if (first === LF || first === CR) {
        if (moreData !== undefined) data += `\n${moreData.join('\n')}`;
        this.lastEventId = id;
        this.event = data === undefined ? undefined : { type: type === '' ? 'message' : type, data, id };
        return at + 1;
      }
      const stop = marks.findStop(text, at, true);
      if (stop < 0) break;
      if (first === D) {
        const value = isData(text, at) ? valueAt(text, at + 4, stop) : undefined;
        if (value === undefined) continue;
        if (data === undefined) {
          data = value;
        } else if ((moreData ??= []).push(value) === BATCH) {
          data += `\n${moreData.join('\n')}`;
          moreData = undefined;
        }
      } else if (first === E) {
        type = fieldValue('event', text, at, stop) ?? type;
      } else if (first === I) {
        const value = fieldValue('id', text, at, stop);
        if (value !== undefined && !value.includes('\0')) id = value;
      } else if (first === R) {
        const value = fieldValue('retry', text, at, stop);
        if (value !== undefined && /^\d+$/.test(value)) this.retry = Number(value);
      }
    }
    return -1;
  }
}

/** Whether the `d` at `start` goes on as `data`. Spelt out, since nearly every line comes here. */
function isData(text: string, start: number): boolean {
  return (
    text.charCodeAt(start + 1) === 0x61 && text.charCodeAt(start + 2) === 0x74 && text.charCodeAt(start + 3) === 0x61
  );
}

/** The value of the line `text[start…stop)`, if that is the field `name`. */
function fieldValue(name: string, text: string, start: number, stop: number): string | undefined {
  for (let index = 1; index < name.length; index++) {
    if (text.charCodeAt(start + index) !== name.charCodeAt(index)) return undefined;
  }
  return valueAt(text, start + name.length, stop);
}

/** The value of a line whose name ends at `nameEnd`. Undefined if the name goes on there. */
function valueAt(text: string, nameEnd: number, stop: number): string | undefined {
  if (nameEnd === stop) return '';
  if (text.charCodeAt(nameEnd) !== COLON) return undefined;
  return text.slice(text.charCodeAt(nameEnd + 1) === SPACE ? nameEnd + 2 : nameEnd + 1, stop);
}
