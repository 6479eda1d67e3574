// The packed package under the tools that users have. These need the registry and take minutes, so they are no part
// of `npm test`: run `npm run test:consumers`.
import { expect } from 'chai';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { filesOf, launchChromium, servePages } from '../support/browser.js';
import { fileWith, ROOT, tempPath } from '../support/helpers.js';
import { MANIFEST, pack, PROJECT, setUpProject, succeeds, tool } from './project.js';

/** This Node, and the programs that `OTHER_NODES` lists in the manner of `PATH`. */
const NODES = [process.execPath, ...(process.env.OTHER_NODES?.split(path.delimiter) ?? [])];
const ENTRY_POINTS = Object.keys(MANIFEST.exports)
  .filter((subpath) => subpath !== './package.json')
  .map((subpath) => `millrace${subpath.slice(1)}`);

const node = (...args) => succeeds(process.execPath, args);

/** Runs `main.js` or a bundle of it, which has to finish, and to warn of nothing. */
async function passes(program, args, options = {}) {
  const { stdout, stderr } = await succeeds(program, args, options);
  expect({ stdout, stderr }).to.deep.equal({ stdout: 'passed\n', stderr: '' });
}

describe('the packed package', function () {
  this.timeout(180_000);
  let tarball;

  before(async () => {
    tarball = await pack();
    await setUpProject(tarball);
  });

  describe('as npm installs it', () => {
    it('passes publint and attw', async () => {
      await succeeds('npx', ['publint', '--strict', tarball], { cwd: ROOT });
      await succeeds('npx', ['attw', '--profile', 'esm-only', tarball], { cwd: ROOT });
    });

    const ORIGINS = { 'the tarball': () => tarball, 'a git URL': () => `git+${pathToFileURL(ROOT).href.slice(0, -1)}` };
    for (const [name, origin] of Object.entries(ORIGINS)) {
      it(`from ${name}, alone, runs the README's first example and a code page`, async () => {
        const cwd = path.dirname(fileWith('{ "type": "module" }', 'package.json'));
        await succeeds('npm', ['install', '--engine-strict', '--prefer-offline', origin()], { cwd });
        const [, example] = /^```js\n(.*?)^```/ms.exec(readFileSync(path.join(ROOT, 'README.md'), 'utf8'));
        writeFileSync(path.join(cwd, 'example.js'), example);
        const { stdout } = await succeeds(process.execPath, ['example.js'], { cwd });
        expect(stdout).to.include('GET /sluice → 404 Not Found');
        for (const file of ['main.js', 'portable.js', 'server-side.js', 'worker.js'])
          cpSync(path.join(PROJECT, file), path.join(cwd, file));
        await passes(process.execPath, ['main.js'], { cwd });
      });
    }

    it('has source maps that lead to its own source', async () => {
      const script = "try { require('millrace').MemorySource.make(1) } catch (error) { console.log(error.stack) }";
      const { stdout } = await node('--enable-source-maps', '-e', script);
      const [, file, line] = /(\/[^\s(]*millrace\/src\/[^:]+\.ts):(\d+)/.exec(stdout);
      expect(readFileSync(file, 'utf8').split('\n')[line - 1]).to.include('TypeError');
    });

    it('says so when a handle comes from a second copy', async () => {
      const answers = (await node('second-copy.js')).stdout.trim().split('\n');
      expect(answers).to.have.length.above(8);
      for (const answer of answers) expect(answer).to.match(/^TypeError: .*another installed copy of millrace/);
    });
  });

  for (const program of NODES) {
    describe(`on ${program}`, () => {
      it('runs', () => passes(program, ['main.js']));

      it('runs with no eval', () => passes(program, ['--disallow-code-generation-from-strings', 'main.js']));

      it('gives require and import the same entry points', () =>
        succeeds(program, [
          '-e',
          `for (const name of ${JSON.stringify(ENTRY_POINTS)}) {
            const required = require(name);
            import(name).then((imported) => assert.deepStrictEqual({ ...required }, { ...imported }));
          }`,
        ]));
    });
  }

  describe('bundled by esbuild', () => {
    for (const [format, extension] of Object.entries({ cjs: '.cjs', esm: '.mjs' })) {
      for (const flags of [[], ['--minify']]) {
        it(`runs as standalone ${[format, ...flags].join(' ')}, with a worker`, async () => {
          // No `node_modules` can be reached from here.
          const cwd = tempPath('standalone');
          const options = ['--bundle', '--platform=node', `--format=${format}`, `--out-extension:.js=${extension}`];
          const args = ['main.js', 'worker.js', ...options, ...flags, `--outdir=${cwd}`, '--log-level=warning'];
          expect((await succeeds(tool('esbuild'), args)).stderr).to.equal('');
          await passes(process.execPath, [`main${extension}`, `worker${extension}`], { cwd });
        });
      }
    }
  });

  it('runs in a page that Vite has built, with no eval', async function () {
    const { stderr } = await succeeds(tool('vite'), ['build', '--outDir', 'out/page', '--assetsDir', '.']);
    expect(stderr).not.to.match(/externalized|node:/);
    const files = filesOf(path.join(PROJECT, 'out/page'));
    const browser = await launchChromium(this);
    const site = await servePages({ ...files, '/': files['/index.html'] });
    try {
      const page = await browser.newPage();
      await page.goto(site.url);
      expect(await page.textContent('output')).to.equal('passed');
    } finally {
      await Promise.all([browser.close(), site.close()]);
    }
  });

  describe('under test runners', () => {
    for (const pool of ['vmThreads', 'forks']) {
      it(`passes in Vitest's ${pool} pool`, async () => {
        const { stdout } = await succeeds(tool('vitest'), ['run', 'vitest.spec.js', `--pool=${pool}`]);
        expect(stdout).to.match(/Tests +7 passed \(7\)/);
      });
    }

    for (const enableGlobally of [false, true]) {
      it(`passes in Jest in ESM mode${enableGlobally ? ', whose timers are fake before the import' : ''}`, async () => {
        const config = JSON.stringify({ transform: {}, watchman: false, fakeTimers: { enableGlobally } });
        const { stderr } = await node('--experimental-vm-modules', tool('jest'), '--config', config, 'jest.spec.js');
        expect(stderr).to.match(/Tests: +7 passed, 7 total/);
      });
    }
  });

  describe('on other runtimes', () => {
    it('runs on Bun', () => passes(tool('bun'), ['--no-install', 'main.js']));

    it('runs on Deno', () => passes(tool('deno'), ['run', '--allow-all', '--no-lock', '--cached-only', 'main.js']));

    it('runs on workerd, without its Node compatibility', async () => {
      const options = ['--bundle', '--format=esm', '--conditions=workerd,worker', '--outfile=out/edge.js'];
      await succeeds(tool('esbuild'), ['edge.js', ...options]);
      expect((await succeeds(tool('workerd'), ['test', 'workerd.capnp'])).stderr).to.match(/\[ PASS \] trial/);
    });
  });

  const RESOLUTIONS = { nodenext: 'nodenext', bundler: 'esnext', node10: 'esnext' };
  const COMPILERS = { 'typescript-5.4': ['nodenext', 'bundler', 'node10'], typescript: ['nodenext', 'bundler'] };

  for (const [compiler, resolutions] of Object.entries(COMPILERS)) {
    describe(`compiled by ${compiler === 'typescript' ? 'the newest TypeScript' : compiler}`, () => {
      function compiles(file, moduleResolution, options) {
        const common = { strict: true, noEmit: true, target: 'es2022', module: RESOLUTIONS[moduleResolution] };
        const settings = { compilerOptions: { ...common, moduleResolution, ...options }, files: [file] };
        writeFileSync(path.join(PROJECT, 'tsconfig.trial.json'), JSON.stringify(settings));
        return node(`node_modules/${compiler}/bin/tsc`, '-p', 'tsconfig.trial.json');
      }
      const PLAIN = ['es2022'];
      const DOM = [...PLAIN, 'dom', 'dom.iterable'];

      for (const resolution of resolutions) {
        for (const lib of [PLAIN, DOM]) {
          for (const skipLibCheck of [true, false]) {
            const title = `${resolution}, ${lib === DOM ? 'with' : 'without'} DOM, skipLibCheck ${skipLibCheck}`;
            it(title, () => compiles('typed-node.ts', resolution, { lib, skipLibCheck, types: ['node'] }));
          }
        }
      }

      it("for a page, without Node's types", () =>
        compiles('typed-portable.ts', 'bundler', { lib: DOM, types: [], customConditions: ['browser'] }));

      it("for a page, as Vite's template sets it up", () =>
        compiles('typed-portable.ts', 'bundler', { lib: DOM, types: [], skipLibCheck: true }));
    });
  }
});
