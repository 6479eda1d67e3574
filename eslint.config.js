import js from '@eslint/js';
import importX from 'eslint-plugin-import-x';
import globals from 'globals';
import { existsSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript-eslint';

/** What each folder of `src/` may import, besides itself. */
const LAYERS = {
  platform: [],
  core: [],
  node: ['core', 'ends', 'text', 'filters', 'adapters'],
  ends: ['core', 'text'],
  text: ['core'],
  filters: ['core', 'ends'],
  adapters: ['core', 'ends', 'text'],
  threads: ['core', 'filters'],
  format: ['core'],
  data: ['core', 'format'],
  records: ['core', 'data'],
  objects: ['core', 'data'],
  btree: ['core', 'data'],
  net: ['core', 'ends', 'filters', 'adapters'],
  testing: ['core', 'ends'],
};

/** Source files import each other by the names that they have once compiled. */
const sourceResolver = {
  interfaceVersion: 3,
  resolve(specifier, file) {
    const target = path.resolve(path.dirname(file), specifier.replace(/\.js$/, '.ts'));
    return { found: true, path: specifier.startsWith('.') && existsSync(target) ? target : null };
  },
};

export default ts.config(
  { ignores: ['dist', 'coverage', 'docs/reference', '**/node_modules'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/resolver-next': [sourceResolver],
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      'import-x/no-cycle': 'error',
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
    files: ['test/**'],
    languageOptions: { globals: globals.mocha },
    // Chai's `expect(x).to.be.true` is a bare expression.
    rules: { '@typescript-eslint/no-unused-expressions': 'off' },
  },
);
