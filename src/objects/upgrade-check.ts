// Notices an upgrade that gives a field a value of another type. The read goes on, as the value may serve its program
// well; but the instance could not be written again, and that would otherwise show only much later.
import { isDate, isTypedArray, isUint8Array, warn } from '#platform';
import { describeValue } from '../core/support/describe.js';
import type { Description, Field } from '../data/types/description.js';
import { numberTest } from '../data/types/numbers.js';
import { isHolding, type Class, type Values } from './class.js';

type Test = (value: unknown) => boolean;

/**
 * The test of whether a value is of the kind that `type` stores. It runs none of the user's conversions. Nor does it
 * look into instances, which may lack their fields as yet, or into lazy types, whose values may contain themselves.
 */
function testFor(type: Description): Test {
  switch (type.kind) {
    case 'integer':
    case 'bigint':
    case 'float':
      return numberTest(type);
    case 'bool':
      return (value) => typeof value === 'boolean';
    case 'char':
    case 'string':
      return (value) => typeof value === 'string';
    case 'date':
      return isDate;
    case 'bytes':
      return isUint8Array;
    case 'typedArray':
      return (value) => isTypedArray(value) && value[Symbol.toStringTag] === type.name;
    case 'enum':
      return (value) => type.numberOf.has(value as string) || (type.isOpen && numberTest(type.range)(value));
    case 'optional': {
      const test = testFor(type.type);
      return (value) => value === null || value === undefined || test(value);
    }
    case 'array': {
      const test = testFor(type.item);
      return (value) => Array.isArray(value) && value.every(test);
    }
    case 'struct':
    case 'tuple': {
      const tests = type.fields.map((field) => [field.name, testFor(field.type)] as const);
      return (value) => isObject(value) && tests.every(([name, test]) => test(value[name]));
    }
    case 'union': {
      const tests = new Map<unknown, Test>([...type.arms].map(([kind, arm]) => [kind, testFor(arm)]));
      return (value) => isObject(value) && tests.get(value.kind)?.(value.value) === true;
    }
    case 'convert':
      return (value) => type.collection === undefined || value instanceof type.collection.of;
    default:
      return (value) => !isHolding(type) || type.target().includes(value);
  }
}

function isObject(value: unknown): value is Values {
  return typeof value === 'object' && value !== null;
}

/** The function that is shown each upgraded value of `field`. It warns of the first that does not fit. */
export function upgradeChecker(target: Class, { name, type }: Field): (value: unknown) => void {
  const test = testFor(type);
  let hasWarned = false;
  return (value) => {
    if (hasWarned || test(value)) return;
    hasWarned = true;
    warn(
      `An upgrade of ${target} set its field ${describeValue(name)} to ${describeValue(value)}, ` +
        'which does not fit the type of that field. Writing the instance will fail',
    );
  };
}
