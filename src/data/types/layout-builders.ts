// The functions of `t` for other people's formats. Each checks its arguments and returns a description.
import { encodeLatin1, isUint8Array } from '#platform';
import { checkChoice, checkInteger, wrongType } from '../../core/support/arguments.js';
import { describeValue } from '../../core/support/describe.js';
import { copyBytes } from '../../core/support/bytes.js';
import { checkCount, checkKeysOf, describeCountType, entriesOf, extentOf } from './arguments.js';
import { ENDIANS, orderOf, type Endian } from './byte-order.js';
import { define, describe, type Description } from './description.js';
import { checkEarlier, isEarlier } from './earlier.js';
import { bitsOf } from './numbers.js';
import type { Count, Fields, Type } from './type.js';

/** A `number` holds no more bits than these exactly. */
const WIDEST_BIT_FIELD = 53;

export function auto(count: unknown): Description {
  return define({ kind: 'auto', type: describeCountType('count', count) });
}

export function within(size: Count | { prefix: Type<number> }, type: unknown): Description {
  const isCount = typeof size !== 'object' || isEarlier(size);
  if (isCount) checkCount('size', size);
  else describe('prefix', checkKeysOf('size', size as { prefix: unknown }, ['prefix']).prefix);
  const extent = extentOf(isCount ? { length: size as Count } : (size as { prefix: Type<number> }));
  return define({ kind: 'within', size: extent, type: describe('type', type) });
}

export function when(condition: unknown, type: unknown): Description {
  return define({ kind: 'when', condition: checkEarlier('condition', condition), type: describe('type', type) });
}

export function choose(key: unknown, arms: Fields, otherwise?: unknown): Description {
  return define({
    kind: 'choose',
    key: checkEarlier('key', key),
    arms: new Map(
      entriesOf('arms', arms).map(([name, arm]) => [name, describe(`The arm ${describeValue(name)}`, arm)]),
    ),
    otherwise: otherwise === undefined ? undefined : describe('otherwise', otherwise),
  });
}

export function at(offset: Count, type: unknown, options: { from?: 'value' | 'region' } = {}): Description {
  const from = checkChoice('from', checkKeysOf('options', options, ['from']).from ?? 'value', ['value', 'region']);
  return define({ kind: 'at', offset: checkCount('offset', offset), from, type: describe('type', type) });
}

export function literal(given: Uint8Array | string): Description {
  if (typeof given !== 'string' && !isUint8Array(given)) throw wrongType('bytes', 'a Uint8Array or a string', given);
  if (typeof given === 'string' && /[\u0100-\uffff]/.test(given))
    throw new RangeError(`A literal has one byte a character, so it cannot hold ${describeValue(given)}`);
  return define({ kind: 'literal', bytes: copyBytes(typeof given === 'string' ? encodeLatin1(given) : given) });
}

export function padding(count: Count): Description {
  return define({ kind: 'padding', count: checkCount('count', count) });
}

export function align(size: number): Description {
  return define({ kind: 'align', multiple: checkInteger('size', size, 1) });
}

export function bits(
  type: unknown,
  widths: Record<string, number>,
  options: { from?: 'high' | 'low' } = {},
): Description {
  const integer = describe('integer', type);
  if ((integer.kind !== 'integer' && integer.kind !== 'bigint') || !integer.name.startsWith('uint'))
    throw new TypeError('integer must be one of t.uint8, t.uint16, t.uint24, t.uint32 and t.uint64');
  const from = checkChoice('from', checkKeysOf('options', options, ['from']).from ?? 'high', ['high', 'low']);
  const total = bitsOf(integer)!;
  let used = 0;
  const parts = entriesOf('widths', widths).map(([name, given]) => {
    const width = checkInteger(`The width of ${describeValue(name)}`, given, 1, WIDEST_BIT_FIELD);
    used += width;
    return { name, width, shift: from === 'high' ? total - used : used - width };
  });
  if (used !== total)
    throw new RangeError(`The widths must add up to the ${total} bits of ${integer.name}, but make ${used}`);
  return define({ kind: 'bits', integer, parts });
}

export function endian(order: unknown, given: unknown): Description {
  const type = describe('type', given);
  // A struct fills in only the counts that it can see.
  if (type.kind === 'auto') return auto(endian(order, type.type));
  return define({
    kind: 'endian',
    order: isEarlier(order) ? order : orderOf(checkChoice('order', order as Endian, ENDIANS)),
    type,
  });
}
