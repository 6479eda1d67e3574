import js from '@eslint/js';
import importX from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noBufferAssignments } from './scripts/lint/no-buffer-assignments.js';
import { noImportCycles, sourceFile } from './scripts/lint/no-import-cycles.js';

/** What each folder of `src/` may import, besides itself and `#platform`. */
const LAYERS = {
  platform: [],
  core: [],
  text: ['core'],
  ends: ['core', 'text', 'adapters/foreign.ts'],
  filters: ['core', 'ends'],
  adapters: ['core', 'ends', 'text'],
  node: ['core', 'ends', 'text', 'filters', 'adapters'],
  format: ['core'],
  data: ['core', 'text', 'format'],
  records: ['core', 'data'],
  objects: ['core', 'data'],
  btree: ['core', 'data'],
  messages: ['core'],
  sync: ['core', 'data/index.ts'],
  testing: ['core', 'ends'],
  threads: ['core', 'filters'],
  net: ['core', 'ends', 'filters', 'adapters', 'node'],
};

const NODE_ONLY = ['src/{node,threads,net}/**', 'src/platform/node*', 'src/index.ts'];
const USE_PLATFORM = 'This folder also runs in browsers: take what it needs from #platform.';
const NODE_GLOBALS = Object.keys(globals.node).filter((name) => !(name in globals.browser));

const FAKED = "A test runner's fake timers hold this up: use `DONE.then`, or `nextTick` or `nextTurn` of #platform.";
const FAKED_GLOBALS = ['queueMicrotask', 'setImmediate'].map((name) => ({ name, message: FAKED }));

const sourceResolver = {
  interfaceVersion: 3,
  resolve: (specifier, file) => ({ found: true, path: sourceFile(specifier, file) }),
};

export default ts.config(
  { ignores: ['dist', 'coverage', 'docs/reference', '**/node_modules'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { project: ['tsconfig.json', 'tsconfig.web.json'] } },
    plugins: {
      'import-x': importX,
      millrace: { rules: { 'no-import-cycles': noImportCycles, 'no-buffer-assignments': noBufferAssignments } },
    },
    settings: { 'import-x/resolver-next': [sourceResolver] },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      'millrace/no-import-cycles': 'error',
      'import-x/no-restricted-paths': [
        'error',
        {
          zones: Object.entries(LAYERS).map(([folder, allowed]) => ({
            target: `src/${folder}`,
            from: 'src',
            except: [folder, ...allowed].map((name) => `./${name}`),
          })),
        },
      ],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/platform/**'],
    rules: { 'no-restricted-properties': ['error', { object: 'process', property: 'nextTick', message: FAKED }] },
  },
  { files: NODE_ONLY, rules: { 'no-restricted-globals': ['error', ...FAKED_GLOBALS] } },
  { files: ['src/**/*.ts'], ignores: ['src/core/**'], rules: { 'millrace/no-buffer-assignments': 'error' } },
  {
    files: ['src/**/*.ts'],
    ignores: NODE_ONLY,
    rules: {
      'no-restricted-globals': [
        'error',
        ...FAKED_GLOBALS,
        ...NODE_GLOBALS.map((name) => ({ name, message: USE_PLATFORM })),
      ],
      'no-restricted-syntax': [
        'error',
        ...[
          'Literal[value=/^node:/]',
          'TSTypeReference Identifier[name=/^(Buffer|BufferEncoding|NodeJS)$/]',
          `MemberExpression[object.name=globalThis][property.name=/^(${NODE_GLOBALS.join('|')})$/]`,
        ].map((selector) => ({ selector, message: USE_PLATFORM })),
      ],
    },
  },
  {
    files: NODE_ONLY,
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ImportDeclaration[importKind=value][source.value=/^node:/]',
          message: 'An import of a built-in module is slow: use process.getBuiltinModule, or `import type`.',
        },
      ],
    },
  },
  { files: ['examples/browser/**', 'test/browser/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['test/**'],
    languageOptions: { globals: globals.mocha },
    // Chai's `expect(x).to.be.true` is a bare expression.
    rules: { '@typescript-eslint/no-unused-expressions': 'off' },
  },
);
