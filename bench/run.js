// Usage: node bench/run.js [--rounds N] [--quick] [--write] [PATTERN]
//
// --quick leaves out the runs in a used process. --write puts the results in docs/performance.md.
//
// Each file in `jobs/` exports a list of jobs: `{ name, needs, sides, atLeast }` or `{ name, needs, sizes }`.
// - `needs` lists fixtures.
// - `sides` maps `millrace` and each peer to a function that sets up and returns the function to time. That returns
//   the result, or a function that works it out after the clock has stopped. All sides must give the same result.
// - `atLeast` maps a peer to the ratio that millrace aims for.
// - `sizes` has two such functions, `small` and `large`, for the same work at one and at ten times the size.
// - `flags` and `env` go to every process of the job.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { printResult, writeResults } from './report.js';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '7' }, quick: { type: 'boolean' }, write: { type: 'boolean' } },
  allowPositionals: true,
});
const pattern = new RegExp(positionals[0] ?? '', 'i');
/** A side gets no further rounds once it has run for this long. */
const MOST_MS = 10_000;
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

function runSide(file, job, args) {
  const script = fileURLToPath(new URL('side.js', import.meta.url));
  const options = { stdio: ['ignore', 'pipe', 'inherit'], env: { ...process.env, ...job.env } };
  return JSON.parse(execFileSync(process.execPath, [...(job.flags ?? []), script, file, job.name, ...args], options));
}

/** Runs the sides in turns, and returns the best time and the median peak memory of each. */
function measure(file, job) {
  const sides = Object.keys(job.sides ?? job.sizes).map((side) => ({ name: side, args: [side], runs: [] }));
  if (job.sides && !values.quick) sides.push({ name: 'used', args: ['millrace', '--used'], runs: [] });
  for (let round = 0; round < Math.min(values.rounds, job.sizes ? 3 : Infinity); round++) {
    for (const { args, runs } of sides)
      if (runs.reduce((sum, { ms }) => sum + ms, 0) < MOST_MS) runs.push(runSide(file, job, args));
  }
  const figures = {};
  for (const { name, runs } of sides) {
    const [{ result: expected }] = job.sizes ? runs : sides[0].runs;
    for (const { result } of runs) deepStrictEqual(result, expected, `${name} gave another result`);
    figures[name] = { ms: Math.min(...runs.map((run) => run.ms)), peakMb: median(runs.map((run) => run.peakMb)) };
  }
  return figures;
}

const results = [];
for (const file of readdirSync(new URL('jobs', import.meta.url)).sort()) {
  const { default: jobs } = await import(`./jobs/${file}`);
  for (const job of jobs.filter(({ name }) => pattern.test(`${file} ${name}`))) {
    for (const needed of job.needs ?? []) await needed.create();
    results.push({ job, figures: measure(file, job) });
    printResult(results.at(-1));
  }
}
if (values.write) await writeResults(results, values.rounds);
