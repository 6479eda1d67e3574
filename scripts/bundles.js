// What the bundler makes of `src`.
import { readFileSync } from 'node:fs';
import path from 'node:path';

const { exports, dependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
const folders = Object.keys(exports)
  .filter((subpath) => /^\.\/\w+$/.test(subpath))
  .map((subpath) => subpath.slice(2));

const node = {
  input: {
    index: 'src/index.ts',
    ...Object.fromEntries(folders.map((name) => [`${name}/index`, `src/${name}/index.ts`])),
  },
  platform: 'node',
  external: (id) => Object.keys(dependencies).some((name) => id.startsWith(name)),
  resolve: { alias: { '#platform': path.resolve('src/platform/node.ts') } },
  output: {
    dir: 'dist',
    chunkFileNames: 'shared/[name].js',
    sourcemap: true,
    sourcemapExcludeSources: true,
    keepNames: true,
    minifyInternalExports: false,
    comments: { jsdoc: false },
    codeSplitting: { groups: [{ name: 'core', test: /src[\\/](core|platform|ends|text|filters|adapters|node)[\\/]/ }] },
  },
};

export const BUNDLES = [node];
