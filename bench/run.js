// Usage: node bench/run.js [--rounds N] [PATTERN]
//
// Each file in `jobs/` exports a list of jobs: `{ name, needs, sides, atLeast }`.
// - `needs` lists fixtures.
// - `sides` maps `millrace` and each peer to a function that sets up and returns the function to time. That returns
//   the result, or a function that works it out after the clock has stopped. All sides must give the same result.
// - `atLeast` maps a peer to the ratio that millrace aims for.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' } },
  allowPositionals: true,
});
const pattern = new RegExp(positionals[0] ?? '', 'i');
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

function runSide(file, job, side) {
  const script = fileURLToPath(new URL('side.js', import.meta.url));
  return JSON.parse(
    execFileSync(process.execPath, [script, file, job.name, side], { stdio: ['ignore', 'pipe', 'inherit'] }),
  );
}

for (const file of readdirSync(new URL('jobs', import.meta.url)).sort()) {
  const { default: jobs } = await import(`./jobs/${file}`);
  for (const job of jobs.filter(({ name }) => pattern.test(`${file} ${name}`))) {
    for (const needed of job.needs ?? []) await needed.create();
    const runs = Object.fromEntries(Object.keys(job.sides).map((side) => [side, []]));
    for (let round = 0; round < Number(values.rounds); round++) {
      for (const side of Object.keys(runs)) runs[side].push(runSide(file, job, side));
    }
    console.log(job.name);
    const ours = median(runs.millrace.map(({ ms }) => ms));
    for (const [side, results] of Object.entries(runs)) {
      for (const { result } of results) deepStrictEqual(result, runs.millrace[0].result, `${side} gave another result`);
      const ms = median(results.map((run) => run.ms));
      const target = job.atLeast?.[side];
      const verdict = target === undefined ? '' : ` (${ms / ours >= target ? 'meets' : 'MISSES'} ${target}×)`;
      const ratio = side === 'millrace' ? '' : `${(ms / ours).toFixed(2)}×${verdict}`;
      const peak = Math.max(...results.map((run) => run.peakMb));
      console.log(`  ${side.padEnd(40)}${ms.toFixed(0).padStart(7)} ms${peak.toFixed(0).padStart(6)} MB  ${ratio}`);
    }
  }
}
