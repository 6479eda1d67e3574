// The module hooks behind `strip-types.js`. They compile each file alone, and check no types.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { transform, transformSync } from 'esbuild';

/** TypeScript files import each other by the names that they would have once compiled. */
export function resolve(specifier, context, next) {
  if (!/^\..*\.js$/.test(specifier) || !context.parentURL?.endsWith('.ts')) return next(specifier, context);
  const source = new URL(specifier.replace(/\.js$/, '.ts'), context.parentURL);
  return next(existsSync(source) ? source.href : specifier, context);
}

const isTypeScript = (url) => url.startsWith('file:') && url.endsWith('.ts');
const asModule = ({ code }) => ({ format: 'module', source: code, shortCircuit: true });

function compile(url, transformer) {
  const sourcefile = fileURLToPath(url);
  const options = { loader: 'ts', target: 'es2022', sourcefile, sourcemap: 'inline', sourcesContent: false };
  return transformer(readFileSync(sourcefile, 'utf8'), options);
}

export async function load(url, context, next) {
  return isTypeScript(url) ? asModule(await compile(url, transform)) : next(url, context);
}

export function loadSync(url, context, next) {
  return isTypeScript(url) ? asModule(compile(url, transformSync)) : next(url, context);
}
