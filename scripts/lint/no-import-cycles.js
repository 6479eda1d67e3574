// An ESLint rule against import cycles. Unlike `import-x/no-cycle`, it also follows imports of types.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

/** The source file that a relative specifier names. Files import each other by the names of their JavaScript. */
export function sourceFile(specifier, importer) {
  const target = path.resolve(path.dirname(importer), specifier.replace(/\.js$/, '.ts'));
  return specifier.startsWith('.') && existsSync(target) ? target : null;
}

const importsByText = new Map();

function importsOf(file, text = readFileSync(file, 'utf8')) {
  if (!importsByText.has(text)) importsByText.set(text, ts.preProcessFile(text).importedFiles);
  return importsByText
    .get(text)
    .map(({ fileName, pos }) => ({ target: sourceFile(fileName, file), pos }))
    .filter(({ target }) => target !== null);
}

/** The shortest chain of imports from `start` to `goal`, if there is one. */
function chain(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, files] of chains) {
    if (file === goal) return files;
    for (const { target } of importsOf(file)) if (!chains.has(target)) chains.set(target, [...files, target]);
  }
  return undefined;
}

export const noImportCycles = {
  meta: { type: 'problem', messages: { cycle: 'This import leads back here: {{files}}' } },
  create: (context) => ({
    Program() {
      for (const { target, pos } of importsOf(context.filename, context.sourceCode.text)) {
        const files = chain(target, context.filename)?.map((file) => path.relative(context.cwd, file));
        if (files === undefined) continue;
        const loc = context.sourceCode.getLocFromIndex(pos);
        context.report({ loc, messageId: 'cycle', data: { files: files.join(' → ') } });
      }
    },
  }),
};
