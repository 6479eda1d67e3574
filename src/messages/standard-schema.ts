// The part of the Standard Schema interface (https://standardschema.dev) that a reader needs.
import { wrongType } from '../core/support/arguments.js';
import type { Awaitable } from '../core/support/awaitable.js';

/** One way in which a value does not fit. */
export interface SchemaIssue {
  /** What is wrong. */
  readonly message: string;
  /** The keys that lead to the part that is wrong. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a schema makes of a value. */
export type SchemaResult<T> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** A schema of Zod, Valibot, ArkType or any other library that has this interface. `T` is what it gives. */
export interface StandardSchema<T> {
  /** The same in every library. */
  readonly '~standard': {
    /** Checks a value. */
    readonly validate: (value: unknown) => Awaitable<SchemaResult<unknown>>;
    /** Exists only for the compiler. */
    readonly types?:
      | {
          /** What a value that fits becomes. */
          readonly output: T;
        }
      | undefined;
  };
}

/** The most issues that an error message lists. */
const MOST_ISSUES = 3;

/** The function that checks a value against `schema`. Throws a `TypeError` if that is no Standard Schema. */
export function validatorOf<T>(schema: StandardSchema<T>): (value: unknown) => Awaitable<SchemaResult<T>> {
  const standard = schema?.['~standard'];
  if (typeof standard?.validate !== 'function') throw wrongType('schema', 'a Standard Schema', schema);
  return (value) => standard.validate(value) as Awaitable<SchemaResult<T>>;
}

/** The first few issues, each with its place, as in `user.age: Expected a number`. */
export function describeIssues(issues: readonly SchemaIssue[]): string {
  const shown = Array.from(issues.slice(0, MOST_ISSUES), ({ message, path = [] }) => {
    const keys = Array.from(path, (part) => String(typeof part === 'object' ? part.key : part));
    return keys.length === 0 ? message : `${keys.join('.')}: ${message}`;
  });
  if (issues.length > MOST_ISSUES) shown.push(`and ${issues.length - MOST_ISSUES} more`);
  return shown.join('; ');
}
