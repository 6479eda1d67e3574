// What the bundler makes of `src`. `exports` in package.json says which entry points there are, and for which runtimes.
//
// The bundler is Rolldown because it leaves a top-level `const` as it is. esbuild makes it a `var`, which V8 then has
// to load and check in every hot loop.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import {
  leaveOutForPages,
  makeDroppable,
  shortenMembers,
  spellOutClassNames,
  takeBuiltInsFromProcess,
} from './plugins.js';

const { exports, dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The sources of the entry points that have a file for `condition`, by their names in the output. */
function entries(condition, main) {
  const folders = Object.keys(exports)
    .filter((subpath) => subpath !== '.' && exports[subpath][condition])
    .map((subpath) => subpath.slice(2));
  return { index: main, ...Object.fromEntries(folders.map((name) => [`${name}/index`, `src/${name}/index.ts`])) };
}

const isDependency = (id) => Object.keys(dependencies).some((name) => id === name || id.startsWith(`${name}/`));

/** The licence of a package whose code is built in, as a comment that minifiers keep. */
const licence = (name) => `/*! Contains ${name}.\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}*/`;

function library(platform, options, output) {
  return {
    resolve: { alias: { '#platform': path.resolve(`src/platform/${platform}.ts`) } },
    plugins: [spellOutClassNames],
    checks: { pluginTimings: false },
    ...options,
    // The maps point to `src`, which is in the package.
    output: { sourcemap: true, sourcemapExcludeSources: true, comments: { jsdoc: false }, ...output },
  };
}

/** Node pays for each file that it loads. So `millrace` is one file behind its list of exports, which all share. */
const node = library(
  'node',
  {
    input: entries('default', 'src/index.ts'),
    platform: 'node',
    external: (id) => isDependency(id) || id.endsWith('node-lazy.cjs'),
    makeAbsoluteExternalsRelative: true,
  },
  {
    dir: 'dist',
    chunkFileNames: 'shared/[name].js',
    paths: (id) => (id.endsWith('node-lazy.cjs') ? './shared/node-lazy.cjs' : id),
    minifyInternalExports: false,
    // Short variables and plain ASCII are quicker to parse. Lines and the names of functions stay, for stack traces.
    minify: { compress: false, mangle: { keepNames: true }, codegen: { removeWhitespace: false, asciiOnly: true } },
    codeSplitting: {
      groups: [
        {
          name: 'core',
          test: (id) => /^(core|platform|ends|text|filters|adapters|node)\b/.test(path.relative('src', id)),
        },
      ],
    },
  },
);

const nodeLazy = {
  input: 'src/platform/node-lazy.cts',
  platform: 'node',
  external: (id) => !id.endsWith('.cts'),
  makeAbsoluteExternalsRelative: false,
  output: { file: 'dist/shared/node-lazy.cjs', format: 'cjs' },
};

const nodeCodePages = {
  input: 'src/platform/node-code-pages.ts',
  platform: 'node',
  plugins: [takeBuiltInsFromProcess],
  output: { file: 'dist/shared/node-code-pages.cjs', format: 'cjs', strict: true, banner: licence('@exodus/bytes') },
};

/** A page pays for each byte. So here each source file stays a file, which users' bundlers can leave out as a whole. */
const web = library(
  'web',
  {
    input: entries('browser', 'src/portable.ts'),
    platform: 'browser',
    plugins: [spellOutClassNames, leaveOutForPages, makeDroppable, shortenMembers],
    external: (id) => isDependency(id) || id.startsWith('node:'),
  },
  {
    dir: 'dist/web',
    preserveModules: true,
    preserveModulesRoot: 'src',
    entryFileNames: ({ name }) => `${name.replace(/^.*node_modules\//, 'vendor/')}.js`,
    banner: ({ name }) => (name.endsWith('@noble/hashes/sha2') ? licence('@noble/hashes') : ''),
  },
);

export const BUNDLES = [node, nodeLazy, nodeCodePages, web];
