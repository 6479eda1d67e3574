import { Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { checkInstance } from '../core/support/arguments.js';
import type { Sync } from './types.js';
import { viewOf } from './view.js';

/**
 * The handle's own calls, on the same stream, with values in place of promises. For byte, character, data, record and
 * message handles. A call that would have to wait throws a `TypeError`, and the handle stays usable with `await`.
 *
 *     using text = sync(FileSource.make('app.ini', { blocking: true }).through(DecodingInput.make));
 *     for (const line of text.lines()) console.log(line);
 */
export function sync<H extends Handle>(handle: H): Sync<H> {
  checkInstance('handle', handle, Handle);
  if (!('body' in handle[hidden.ref].stream))
    throw new TypeError(`${handle} is neither an input nor an output, so it cannot be used without promises`);
  return viewOf(handle) as unknown as Sync<H>;
}
