// The types that earlier fields decide, which are the same in every format: `t.when`, `t.choose` and `t.auto`.
import { describeValue } from '../../core/support/describe.js';
import { resolve, type Described, type Description } from '../types/description.js';
import { describeEarlier } from '../types/earlier.js';
import type { Codec, Compile } from './codec.js';
import { givenEarlier, readEarlier } from './earlier.js';
import type { Walk } from './walk.js';

/** Whether a write of `given` may take `null` or `undefined` for a value. */
function takesNothing(given: Description): boolean {
  const type = resolve(given);
  if (type.kind === 'within' || type.kind === 'endian' || type.kind === 'convert') return takesNothing(type.type);
  return ['void', 'optional', 'when', 'literal', 'padding', 'align'].includes(type.kind);
}

export function whenCodec({ condition, type }: Described<'when'>, compile: Compile): Codec {
  const { read, write } = compile(type);
  const because = `according to ${describeEarlier(condition)}`;
  return {
    read: (cursor) => (readEarlier(cursor, condition) ? read(cursor) : null),
    write(cursor, value) {
      const isStored = Boolean(givenEarlier(cursor, condition));
      if (cursor.isStopped) return undefined;
      if (value !== null && value !== undefined) {
        const isAllowed = isStored || cursor.mismatch(`it must be null, as it is absent ${because}`);
        return isAllowed && write(cursor, value);
      }
      if (!isStored) return undefined;
      return takesNothing(type)
        ? write(cursor, value)
        : cursor.mismatch(`it is missing, but must be present ${because}`);
    },
  };
}

/** The name of the arm that `key` would choose. */
export function armName(key: unknown): string | undefined {
  return typeof key === 'string' ? key : typeof key === 'number' || typeof key === 'bigint' ? String(key) : undefined;
}

/** Ends the arm of a union or a choice, whose container is open. */
export function closeArm(walk: Walk, value: unknown, kind: unknown): unknown {
  if (walk.isStopped) return walk.suspend(closeArm, kind, 'value');
  walk.depth--;
  return { kind, value };
}

export function chooseCodec({ key, arms: types, otherwise: otherType }: Described<'choose'>, compile: Compile): Codec {
  const arms = new Map<string | undefined, Codec>([...types].map(([name, type]) => [name, compile(type)]));
  const otherwise = otherType && compile(otherType);
  const noArm = (found: unknown): string => `it has no arm for ${describeValue(found)}, from ${describeEarlier(key)}`;
  return {
    read(cursor) {
      const found = readEarlier(cursor, key);
      if (cursor.isStopped) return undefined;
      const arm = arms.get(armName(found));
      const codec = arm ?? otherwise;
      if (codec === undefined) return cursor.fail(noArm(found), cursor.position);
      return cursor.enter() && closeArm(cursor, codec.read(cursor), arm === undefined ? null : found);
    },
    write(cursor, choice) {
      if (typeof choice !== 'object' || choice === null)
        return cursor.refuse(choice, 'an object with a kind and a value');
      const { kind = null, value } = choice as { kind?: unknown; value: unknown };
      const found = givenEarlier(cursor, key);
      if (cursor.isStopped) return undefined;
      const hasArm = arms.has(armName(found));
      const given = kind === null ? otherwise : arms.get(armName(kind));
      if (!hasArm && otherwise === undefined) cursor.mismatch(noArm(found));
      else if (hasArm ? armName(kind) !== armName(found) : kind !== null) {
        const expected = describeValue(hasArm ? found : null);
        cursor.mismatch(`its kind must be ${expected}, by ${describeEarlier(key)}, but is ${describeValue(kind)}`);
      }
      return !cursor.isStopped && given && cursor.enter() && closeArm(cursor, given.write(cursor, value), kind);
    },
  };
}

export const UNFILLED = 'it is left out, but no later field of its struct has it as its length, with earlier(name)';

/** A `t.auto` that is not a field of a struct with stages. Nothing fills it in. */
export function autoCodec({ type }: Described<'auto'>, compile: Compile): Codec {
  const { read, write, flat } = compile(type);
  return {
    read,
    write: (cursor, value) => (value === undefined ? cursor.fail(TypeError, UNFILLED) : write(cursor, value)),
    flat,
  };
}
