import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { bundleForPage, launchChromium, servePages } from '../support/browser.js';
import { fileWith, ROOT } from '../support/helpers.js';

const source = (name) => readFileSync(path.join(ROOT, 'examples/browser', name));

describe('the example page', () => {
  let browser, site, page, errors;

  before(async function () {
    browser = await launchChromium(this);
    const script = await bundleForPage("import './examples/browser/viewer.ts'", { ignoreAnnotations: true });
    site = await servePages({ '/': source('index.html'), '/style.css': source('style.css'), '/viewer.js': script });
    page = await browser.newPage({ viewport: { width: 1000, height: 640 } });
    page.on('pageerror', (error) => errors.push(error));
  });
  after(() => Promise.all([browser?.close(), site?.close()]));
  beforeEach(() => ((errors = []), page.goto(site.url)));
  afterEach(() => expect(errors).to.deep.equal([]));

  const choose = (contents, name = 'table.csv') => page.setInputFiles('#file', fileWith(contents, name));
  const finalStatus = () => page.locator('#status', { hasNotText: /^(Reading|Choose)/ }).textContent();
  const cells = () => page.$$eval('tr', (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

  async function setEncoding(label) {
    await page.fill('#encoding', label);
    await page.press('#encoding', 'Enter');
  }

  it('shows the first rows of a large file as text, and its progress', async () => {
    const odd = ['<img src=x onerror=alert(1)>', '=SUM(A1:A9)', '007', '<b>Łódź</b> &amp; Київ'];
    const rows = Array.from({ length: 100_000 }, (_, index) => `Mühle ${index};"rye; dark";${index},5;Zürich\r\n`);
    await page.$eval('progress', (bar) => {
      globalThis.steps = [];
      new MutationObserver(() => globalThis.steps.push(bar.value)).observe(bar, { attributes: true });
    });
    const table = `\ufeffMill;Grain;Kilos;Town\r\n"${odd.join('";"')}"\r\n${rows.join('')}`;
    await choose(Buffer.from(table, 'utf16le'));

    expect(await finalStatus()).to.equal('100,001 rows in utf-16le. The first 100 are shown.');
    const shown = await cells();
    expect(shown).to.have.length(101);
    expect(shown.slice(1, 3)).to.deep.equal([odd, ['Mühle 0', 'rye; dark', '0,5', 'Zürich']]);
    expect(await page.locator('td *').count()).to.equal(0);
    const steps = await page.evaluate(() => globalThis.steps);
    expect(steps.filter((step) => step > 0 && step < 1)).to.have.length.above(2);
    expect(steps.at(-1)).to.equal(1);
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  });

  it('reads a gzipped file again when its encoding is named', async () => {
    await choose(gzipSync(Buffer.from('a,b\n\x90\x85\x8e\xd4,1\n', 'latin1')), 'table.csv.gz');
    expect(await finalStatus()).to.equal('1 row in windows-1252.');
    await setEncoding('sjis');
    expect(await finalStatus()).to.equal('1 row in shift_jis.');
    expect((await cells())[1]).to.deep.equal(['水車', '1']);
  });

  it('says what is wrong, after the good rows', async () => {
    await setEncoding('utf-8');
    await choose(Buffer.from('a,b\n1,2\ncaf\xe9,3\n', 'latin1'));
    expect(await finalStatus()).to.equal('Stopped.');
    expect(await page.textContent('#problem')).to.match(/line 3.*not valid UTF-8/);
    expect(await cells()).to.have.length(2);
    await setEncoding('klingon');
    await page.locator('#problem', { hasText: 'Unknown encoding "klingon"' }).waitFor();
  });
});
