import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { INTERNAL_MEMBERS } from '../../scripts/plugins.js';
import { bundleForPage, filesOf, launchChromium, servePages } from '../support/browser.js';
import { ROOT, vectorPath } from '../support/helpers.js';

const GLOBALS = JSON.stringify(path.join(ROOT, 'test/browser/page/globals.ts'));

/** Gives test files what they take from Node. Any use of Node by the library still fails. */
const standInsForTests = {
  name: 'stand-ins',
  setup(build) {
    const isTestFile = (file) => file.startsWith(path.join(ROOT, 'test')) && !file.endsWith('globals.ts');
    build.onResolve({ filter: /^node:/ }, ({ importer }) =>
      isTestFile(importer) ? { path: path.join(ROOT, 'test/browser/page/node.cjs') } : undefined,
    );
    build.onLoad({ filter: /\.ts$/ }, ({ path: file }) => {
      if (!isTestFile(file)) return undefined;
      return {
        contents: `import { Buffer, describe, it, process } from ${GLOBALS};${readFileSync(file)}`,
        loader: 'ts',
      };
    });
  },
};

describe('in Chromium, with no eval', () => {
  let browser;
  before(async function () {
    browser = await launchChromium(this);
  });
  after(() => browser?.close());

  /** The text that a page gives to `report`, when it runs `script`. */
  async function reportOf(script, routes) {
    const site = await servePages({
      '/': '<!doctype html><body><script type="module" src="/page.js"></script>',
      '/page.js': script,
      ...routes,
    });
    const page = await browser.newPage();
    try {
      return await new Promise((resolve, reject) => {
        page.on('pageerror', reject);
        page
          .exposeFunction('report', resolve)
          .then(() => page.goto(site.url, { waitUntil: 'commit' }))
          .catch(reject);
      });
    } finally {
      await page.close();
      site.close();
    }
  }

  async function passes(file, fewestTests, routes = {}) {
    const source = `import './test/${file}'; import { runTests } from ${GLOBALS}; report(await runTests());`;
    const { count, failures } = await reportOf(
      await bundleForPage(source, { plugins: [standInsForTests], ignoreAnnotations: true }),
      routes,
    );
    expect(failures.length, failures.slice(0, 5).join('\n\n')).to.equal(0);
    expect(count).to.be.at.least(fewestTests);
  }

  it('the streams keep the contract', () => passes('browser/page/contract.ts', 200));

  it('the golden files are read and written', () =>
    passes('browser/page/golden.ts', 9, filesOf(path.join(ROOT, 'test/golden'), '/golden')));

  it('the public encoding vectors pass', function () {
    return passes('text/vectors.test.ts', 3, filesOf(vectorPath(this, 'encoding'), '/vectors/encoding'));
  });

  it('every entry point works', () => passes('browser/page/features.ts', 10));

  /** The lines that a minified page reads from `input`, and the page's size when gzipped. */
  async function readInPage(input, log) {
    const source = `import { DecodingInput, WebSource } from 'millrace';
      const body = (await fetch('/log')).body, input = ${input}, lines = [String(input)];
      for await (const line of input.lines()) lines.push(line);
      report(lines);`;
    const script = await bundleForPage(source, { minify: true });
    return { lines: await reportOf(script, { '/log': log }), size: gzipSync(script, { level: 9 }).length };
  }

  it('reading lines from fetch adds at most 15 kB to a page', async () => {
    const { lines, size } = await readInPage('WebSource.make(body)', 'mill\r\nмука');
    expect(lines).to.deep.equal(['Web', 'mill', 'мука']);
    expect(size).to.be.at.most(15_000);
  });

  it('reading them in any encoding brings no tables with it', async () => {
    const input = "DecodingInput.make(WebSource.make(body), { fallback: 'windows-1251' })";
    const { lines, size } = await readInPage(input, Buffer.from('mill\r\n\xec\xf3\xea\xe0', 'latin1'));
    expect(lines).to.deep.equal(['Decoding(Web)', 'mill', 'мука']);
    expect(size).to.be.at.most(21_000);
  });
});

it('the build for pages renames no public member', () => {
  const reports = Object.values(filesOf(path.join(ROOT, 'docs/api'))).join();
  expect(reports.match(/\w+/g).filter((word) => INTERNAL_MEMBERS.includes(word))).to.deep.equal([]);
});
