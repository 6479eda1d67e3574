// What a program has to load decides how soon it starts. The times themselves are in `bench/`.
import { expect } from 'chai';
import { fileWith, runModule } from '../support/helpers.js';

const SLOW = /NativeModule (zlib|tls|net|crypto|child_process|perf_hooks)$|code-pages|sorted-btree|async-mutex/;

/** Which of the slow modules have been loaded once `source` has run. */
async function slowModulesOf(source) {
  const { stdout, stderr } = await runModule(`
    const before = new Set(process.moduleLoadList);
    const m = await import('millrace');
    ${source};
    const { cache } = process.getBuiltinModule('node:module').createRequire(import.meta.url);
    const loaded = [...process.moduleLoadList.filter((name) => !before.has(name)), ...Object.keys(cache)];
    console.log(JSON.stringify(loaded));`);
  expect(stderr).to.equal('');
  return JSON.parse(stdout).flatMap((name) => SLOW.exec(name)?.[0].replace('NativeModule ', '') ?? []);
}

describe('starting up', () => {
  it('reading lines from a file loads no slow module', async () => {
    const file = JSON.stringify(fileWith('grain\n'.repeat(200_000)));
    const source = `await m.FileSource.make(${file}).through(m.DecodingInput.make).forEachLine(() => {})`;
    expect(await slowModulesOf(source)).to.deep.equal([]);
  });

  it('the other entry points load neither TLS nor the trees', async () => {
    const names = ['data', 'format', 'messages', 'net', 'objects', 'records', 'sync', 'testing', 'threads'];
    const loaded = await slowModulesOf(names.map((name) => `await import('millrace/${name}')`).join(';'));
    expect(loaded.filter((name) => name !== 'net')).to.deep.equal([]);
  });

  it('code pages and zlib come on first use', async () => {
    const source = `const output = m.GzipOutput.make(m.MemorySink.make());
      await m.StringSource.make('€').pipeTo(m.EncodingOutput.make(output, { encoding: 'windows-1252' }))`;
    expect(await slowModulesOf(source)).to.include.members(['zlib', 'code-pages']);
  });
});
