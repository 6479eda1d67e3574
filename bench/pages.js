// Writes the kept figures: all of them to results.md, and a summary with its chart to docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs';
import prettier from 'prettier';
import { drawChart } from './chart.js';
import { listJobs } from './job-list.js';
import { comparisonRow, comparisons, growthRow, time, times } from './report.js';
import { keptResults } from './results.js';

/** The jobs of the summary, in order. Each is shown against the first peer for which it has an aim. */
const SUMMARY = [
  /^A whole script/,
  /^`forEachLine`(?!.*UTF-16)/,
  /^`for await` over `lines/,
  /^Lines without promises/,
  /^JSON Lines, ASCII/,
  /^Server-sent events, ASCII/,
  /^`Content-Length` frames, ASCII/,
  /typed CSV rows/,
  /CSV rows of unknown columns/,
  /16-byte structs/,
  /writes through an encoder/,
  /^Copy 1 GB/,
  /`withLock`/,
  /^Two workers/,
  /^Pipelined/,
  /^Request and reply/,
  /instances of four fields/,
];
const IMPORT_JOB = 'Importing `millrace`';

const jobs = await listJobs();
const kept = keptResults();
const fileAt = (name) => new URL(name, import.meta.url);

/** Leaves out the columns that no row fills. */
function table(rows) {
  const head = [...new Set(rows.flatMap(Object.keys))].filter((key) => rows.some((row) => row[key] !== undefined));
  const lines = [head, head.map(() => '---'), ...rows.map((row) => head.map((key) => row[key] ?? ''))];
  return rows.length === 0 ? '' : lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function fullSection({ node, machine, jobs: results }) {
  const measured = jobs.filter(({ name }) => name in results);
  const compared = measured.filter(({ sides }) => sides).flatMap((job) => comparisons(job, results[job.name], node));
  const grown = measured.filter(({ sizes }) => sizes).map((job) => growthRow(job, results[job.name]));
  return [`## Node ${node}`, `On ${machine}.`, table(compared.map(comparisonRow)), table(grown)];
}

/** For each job of the summary, its comparison on each Node that has run it. */
function summaryRows() {
  return SUMMARY.flatMap((pattern) => {
    const chosen = jobs.filter(({ name, atLeast }) => atLeast && pattern.test(name));
    if (chosen.length === 0) console.warn(`The summary lists ${pattern}, but no job with an aim has such a name`);
    return chosen.map((job) => {
      const [peer] = Object.keys(job.atLeast);
      const isShown = (compared) => compared.name === job.name && compared.peer === peer;
      const on = ({ node, jobs: results }) =>
        results[job.name] && comparisons(job, results[job.name], node).find(isShown);
      return { name: job.name, peer, byNode: kept.map(on) };
    });
  }).filter(({ byNode }) => byNode.some(Boolean));
}

function summary(rows) {
  const cell = ({ ratio, bareRatio }) => times(ratio) + (bareRatio ? ` (${times(bareRatio)})` : '');
  const cells = (byNode) => kept.map(({ node }, at) => [`Node ${parseInt(node)}`, byNode[at] && cell(byNode[at])]);
  const list = (items) => new Intl.ListFormat('en').format(new Set(items));
  const imports = kept.flatMap(({ node, jobs: { [IMPORT_JOB]: result } }) =>
    result ? `${time(result.figures.millrace)} on Node ${parseInt(node)}` : [],
  );
  return [
    table(rows.map(({ name, peer, byNode }) => ({ Job: name, Peer: peer, ...Object.fromEntries(cells(byNode)) }))),
    `Measured with Node ${list(kept.map(({ node }) => node))}, on ${list(kept.map(({ machine }) => machine))}.` +
      (imports.length > 0 ? `\n${IMPORT_JOB} takes ${list(imports)}.` : ''),
  ].join('\n\n');
}

async function writeFormatted(file, text) {
  writeFileSync(
    file,
    await prettier.format(text, { ...(await prettier.resolveConfig(file)), filepath: file.pathname }),
  );
}

const rows = summaryRows();
const page = fileAt('../docs/performance.md');
const marked = /(?<=<!-- figures -->).*(?=<!-- \/figures -->)/s;
await writeFormatted(
  page,
  readFileSync(page, 'utf8').replace(marked, () => `\n\n${summary(rows)}\n\n`),
);
const bars = rows.flatMap(({ byNode: [newest] }) => newest ?? []);
writeFileSync(fileAt('../docs/performance.svg'), drawChart(bars, kept[0].node));

const intro = `Written by [the runner](README.md). Times and peak memory are medians. **Ratio** is the peer's time divided by ours,
and **Bare loop** is the same for a loop that does no more than the job needs.`;
await writeFormatted(fileAt('results.md'), ['# Results', intro, ...kept.flatMap(fullSection)].join('\n\n'));
