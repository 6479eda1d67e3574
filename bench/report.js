// Shows results on the terminal, and writes them into the docs.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import { fileURLToPath } from 'node:url';
import prettier from 'prettier';
import { drawChart } from './chart.js';

const PAGE = fileURLToPath(new URL('../docs/performance.md', import.meta.url));
const time = ({ ms }) => `${Math.round(ms).toLocaleString('en')} ms`;
const memory = ({ peakMb }) => `${Math.round(peakMb)} MB`;
const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;

/** One comparison for each peer. A side whose name begins with "millrace" is another way to use it. */
function comparisons({ job, figures }) {
  const { used, ...sides } = figures;
  const names = Object.keys(sides);
  const ours = names.filter((name) => name.startsWith('millrace'));
  return ours.flatMap((our) =>
    names
      .filter((name) => !ours.includes(name))
      .map((peer) => {
        const isMain = our === 'millrace';
        const ratio = sides[peer].ms / sides[our].ms;
        const usedRatio = isMain && used ? sides[peer].ms / used.ms : undefined;
        const target = isMain ? job.atLeast?.[peer] : undefined;
        const misses = Math.min(ratio, usedRatio ?? Infinity) < target;
        const name = job.name + our.slice('millrace'.length);
        return { name, peer, ours: sides[our], theirs: sides[peer], ratio, usedRatio, target, misses };
      }),
  );
}

const comparisonCells = ({ name, peer, ours, theirs, ratio, usedRatio, target, misses }) => [
  name,
  peer,
  `${time(ours)}, ${memory(ours)}`,
  `${time(theirs)}, ${memory(theirs)}`,
  times(ratio),
  usedRatio ? times(usedRatio) : '',
  target ? `${target}×${misses ? ', **missed**' : ''}` : '',
];

const growthCells = ({ job, figures: { small, large } }) => [
  job.name,
  `${time(small)} → ${time(large)}`,
  times(large.ms / small.ms),
  `${memory(small)} → ${memory(large)}`,
];

export function printResult(result) {
  const rows = result.job.sizes ? [growthCells(result)] : comparisons(result).map(comparisonCells);
  for (const cells of rows) console.log(cells.join(' | '));
}

const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** The least time that a process takes to import the main entry point, in milliseconds. */
function importTime() {
  const script = `const start = performance.now(); await import('millrace'); console.log(performance.now() - start)`;
  const once = () =>
    Number(
      execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: new URL('..', import.meta.url) }),
    );
  return Math.min(...Array.from({ length: 21 }, once));
}

/** Replaces the section of the oldest Node that is supported, with the chart, or else that of the newest. */
export async function writeResults(results, rounds) {
  const section = process.version.startsWith('v20.') ? 'oldest' : 'newest';
  const compared = results.filter(({ job }) => job.sides).flatMap(comparisons);
  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0].model.trim()}, ${os.type()} ${os.arch()}`;
  const text = [
    `## Node ${process.versions.node}`,
    `On ${machine}; the best of up to ${rounds} rounds. Importing \`millrace\` takes ${Math.round(importTime())} ms.`,
    table(['Job', 'Peer', 'millrace', 'The peer', 'Ratio', 'Used', 'Aim'], compared.map(comparisonCells)),
    table(
      ['At ten times the size', 'Time', 'Growth', 'Peak memory'],
      results.filter(({ job }) => job.sizes).map(growthCells),
    ),
  ].join('\n\n');
  const marked = new RegExp(`(?<=<!-- ${section} -->).*(?=<!-- /${section} -->)`, 's');
  const page = readFileSync(PAGE, 'utf8').replace(marked, () => `\n\n${text}\n\n`);
  writeFileSync(PAGE, await prettier.format(page, { parser: 'markdown' }));
  if (section === 'oldest')
    writeFileSync(PAGE.replace(/md$/, 'svg'), drawChart(compared.filter(({ target }) => target)));
}
