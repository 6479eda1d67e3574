// The public surface of each entry point as text. Run as a script, it writes the reports in `docs/api`.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { ROOT } from './helpers.js';

/** Maps each entry point, such as `millrace/data`, to its report's path and the text that belongs there. */
export function apiReports() {
  const { exports } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  const entries = Object.entries(exports)
    .filter(([, { types }]) => types !== undefined)
    .map(([subpath, { types }]) => [`millrace${subpath.slice(1)}`, path.join(ROOT, types.default ?? types)]);
  const program = ts.createProgram(Object.values(Object.fromEntries(entries)), { module: ts.ModuleKind.NodeNext });
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  const exported = new Set(entries.flatMap(([, file]) => exportsOf(file).map(resolve)));

  /** Adds to `found` the declarations of ours that `node` names and no entry point exports. */
  function findUnexported(node, found) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const target = symbol && resolve(symbol);
    const parent = target && target.declarations?.[0].parent;
    const isOurs = parent && ts.isSourceFile(parent) && parent.fileName.startsWith(path.join(ROOT, 'dist'));
    if (isOurs && !exported.has(target)) found.add(target);
    ts.forEachChild(node, (child) => findUnexported(child, found));
  }

  function show(symbol) {
    const texts = symbol.declarations.map((node) =>
      printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()),
    );
    const text = texts.join('\n').replace(/^ *(#private;|private (?!constructor).*)\n/gm, '');
    return symbol.flags & ts.SymbolFlags.Variable ? `const ${text};` : text.replace(/^(export )?(declare )?/gm, '');
  }

  const showAll = (symbols) => [...symbols].sort((a, b) => (a.name < b.name ? -1 : 1)).map(show);
  const reports = entries.map(([name, file]) => {
    const own = exportsOf(file).map(resolve);
    const reached = new Set(own);
    for (const symbol of reached) for (const node of symbol.declarations) findUnexported(node, reached);
    const hidden = showAll([...reached].slice(own.length));
    const parts = [
      `// ${name}`,
      ...showAll(own),
      ...(hidden.length > 0 ? ['// Named above, but not exported', ...hidden] : []),
    ];
    return [name, { file: path.join(ROOT, `docs/api/${name.replace('/', '-')}.txt`), text: `${parts.join('\n\n')}\n` }];
  });
  return Object.fromEntries(reports);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const { file, text } of Object.values(apiReports())) writeFileSync(file, text);
