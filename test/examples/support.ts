import { runNode } from '../support/helpers.js';

/** What this Node needs to run TypeScript: nothing if it strips types itself, and otherwise the project's loader. */
export const TYPESCRIPT_FLAGS = process.features.typescript
  ? ['--disable-warning=ExperimentalWarning']
  : ['--import', new URL('../../scripts/strip-types.js', import.meta.url).href];

/** The arguments with which this Node runs `examples/NAME.ts`. */
export function exampleArguments(name, args = []) {
  return [...TYPESCRIPT_FLAGS, `examples/${name}.ts`, ...args];
}

/** Runs `examples/NAME.ts` to its end. The options are those of `run`. */
export function runExample(name, args = [], options = {}) {
  return runNode(exampleArguments(name, args), options);
}
