// Making the value of a struct or a tuple from those of its fields.
import { generate, literalKey } from './generate.js';

interface Shape {
  readonly kind: 'struct' | 'tuple';
  readonly fields: readonly { readonly name: string | number }[];
}

/** The expression that makes a value of those for its fields. */
export function assemble({ kind, fields }: Shape, values: string[]): string {
  if (kind === 'tuple') return `[${values}]`;
  const keys = fields.map(({ name }) => literalKey(name));
  return `{${keys.map((key, index) => `${key}: ${values[index]}`)}}`;
}

/** Makes a value of the array of its fields. Where it can, as a literal, so that all values of a type have one shape. */
export function builder(type: Shape): (values: unknown[]) => unknown {
  const { kind, fields } = type;
  if (kind === 'tuple') return (values) => values;
  const parts = fields.map((_, index) => `values[${index}]`);
  return (
    generate(fields.length, {}, () => `return (values) => (${assemble(type, parts)});`) ??
    ((values) => Object.fromEntries(fields.map(({ name }, index) => [name, values[index]])))
  );
}
