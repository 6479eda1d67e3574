import { inspect, type InspectOptions } from '#platform';
import { checkInstance, wrongType } from '../core/support/arguments.js';
import { describeValue } from '../core/support/describe.js';
import { Output, type ByteOutput, type CharOutput } from '../core/output.js';
import { formatNumber } from './numbers.js';
import { pad, parseSpec, Refusal, type Spec } from './spec.js';

/**
 * The key of a method `(spec: string) => string`, by which a value formats itself. It is given whatever follows the
 * colon in `{:spec}`, or `''`.
 */
export const formatWith: unique symbol = Symbol.for('millrace.formatWith');

/** An escaped brace; a placeholder, whose specification may hold `{}` or `{index}`; or a stray brace. */
const BRACES = /\{\{|\}\}|\{([^{}:]*)(?::((?:[^{}]|\{\d*\})*))?\}|[{}]/g;
const NESTED = /\{(\d*)\}/g;

const WHOLE_ON_ONE_LINE: InspectOptions = {
  breakLength: Infinity,
  compact: true,
  depth: Infinity,
  maxArrayLength: Infinity,
  maxStringLength: Infinity,
};

/** Hands out the values of one call, in turn or by index. */
class Values {
  readonly #values: unknown[];
  #next = 0;
  #isByIndex: boolean | undefined = undefined;

  constructor(values: unknown[]) {
    this.#values = values;
  }

  pick(index: string): unknown {
    if (!/^\d*$/.test(index)) throw new Refusal('An index is a whole number. Write {{ and }} for braces');
    const isByIndex = index !== '';
    if ((this.#isByIndex ??= isByIndex) !== isByIndex) throw new Refusal('Give every placeholder an index, or none');
    const at = isByIndex ? Number(index) : this.#next++;
    const { length } = this.#values;
    if (at < length) return this.#values[at];
    throw new Refusal(`There is no value ${at}, as ${length} ${length === 1 ? 'was' : 'were'} given`);
  }

  /** A value inside a specification. Only a count will do, so that no value is ever read as part of a template. */
  pickSize(index: string): string {
    const size = this.pick(index);
    if (Number.isSafeInteger(size) && (size as number) >= 0) return String(size);
    throw new Refusal(`A width or precision must be a whole number of at least 0, but is ${describeValue(size)}`);
  }
}

function textOf(value: unknown): string {
  // The stack of an error and the result of a custom hook may have line breaks of their own.
  return typeof value === 'string' ? value : inspect(value, WHOLE_ON_ONE_LINE).replace(/\n\s*/g, ' ');
}

function formatValue(value: unknown, spec: string): string {
  const method = (value as { [formatWith]?: unknown } | null | undefined)?.[formatWith];
  if (method === undefined) return formatBuiltIn(value, parseSpec(spec));
  if (typeof method !== 'function')
    throw new Refusal(`The value's formatWith must be a method, but is ${describeValue(method)}`, TypeError);
  const text: unknown = method.call(value, spec);
  if (typeof text === 'string') return text;
  throw new Refusal(`The value's formatWith method must return a string, but gave ${describeValue(text)}`, TypeError);
}

function formatBuiltIn(value: unknown, spec: Spec): string {
  if (typeof value === 'number' || typeof value === 'bigint') return formatNumber(value, spec);
  const hasNumberType = spec.type !== undefined && spec.type !== 's';
  if (hasNumberType && typeof value === 'boolean') return formatNumber(Number(value), spec);
  if (hasNumberType || spec.sign || spec.grouping || spec.isAlternate || spec.dropsNegativeZero || spec.align === '=') {
    throw new Refusal(`This specification is for numbers, but the value is ${describeValue(value)}`, TypeError);
  }
  const text = textOf(value);
  const cut = spec.precision === undefined ? text : [...text].slice(0, spec.precision).join('');
  return pad(spec, spec.align ?? '<', cut);
}

/**
 * Replaces each `{}` or `{index:spec}` with a value, where spec is Python's
 * `[[fill]align][sign][z][#][0][width][,][.precision][type]`. `{{` and `}}` stand for braces.
 *
 * Throws a `RangeError` for a bad template, and a `TypeError` for a value of the wrong kind; both name the place.
 */
export function format(template: string, ...values: unknown[]): string {
  if (typeof template !== 'string') throw wrongType('template', 'a string', template);
  const source = new Values(values);
  return template.replace(BRACES, (found, index: string | undefined, spec: string | undefined, offset: number) => {
    if (found === '{{' || found === '}}') return found[0];
    try {
      if (index === undefined) throw new Refusal(`It has no partner. Write ${found}${found} for a brace`);
      const value = source.pick(index);
      return formatValue(value, spec?.replace(NESTED, (_, at: string) => source.pickSize(at)) ?? '');
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new error.kind(`Cannot format ${found} at index ${offset} of ${describeValue(template)}. ${error.message}`);
    }
  });
}

function writeFormatted(output: CharOutput | ByteOutput, template: string, values: unknown[], end = ''): Promise<void> {
  try {
    checkInstance('output', output, Output);
    return output.write(format(template, ...values) + end);
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Writes `format(template, ...values)` as one write; to bytes, as UTF-8. If that fails, nothing is written. */
export function print(output: CharOutput | ByteOutput, template: string, ...values: unknown[]): Promise<void> {
  return writeFormatted(output, template, values);
}

/** As `print`, with an LF in the same write. */
export function println(output: CharOutput | ByteOutput, template = '', ...values: unknown[]): Promise<void> {
  return writeFormatted(output, template, values, '\n');
}
