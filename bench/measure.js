// Runs the sides of one job in turns, each run in a process of its own.
import { deepStrictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import path from 'node:path';

/** A job gets an odd number of rounds: the least, and then more until it has taken `ms` in all. */
export const ROUNDS = { least: 3, most: 21, ms: 4000 };
/** A side that takes this long gets no second run, unless the number of rounds is given. */
export const SLOW_MS = 8000;

export const isOurs = (side) => side.startsWith('millrace');
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

function runOnce(job, { side, build, flags = [] }) {
  const { script, args = [] } = (job.sides ?? job.sizes)[side];
  const program = script
    ? [path.join(build.bench, 'scripts', script), ...args]
    : [path.join(build.bench, 'side.js'), job.file, job.name, side, ...flags];
  const start = performance.now();
  const { status, signal, stdout, stderr } = spawnSync(process.execPath, [...(job.flags ?? []), ...program], {
    env: { ...process.env, ...job.env },
    encoding: 'utf8',
  });
  const ms = performance.now() - start;
  if (status !== 0) throw new Error(`${side} ended with ${signal ?? `status ${status}`}\n${stderr}`);
  process.stderr.write(stderr);
  const { cpu, ...run } = JSON.parse(stdout);
  return { ms, cpuMs: (cpu.user + cpu.system) / 1000, ...run };
}

/** What takes turns. Each entrant has the `name` under which its figures are kept. */
function entrantsOf(job, { own, other, withPeers, withUsed }) {
  const sides = Object.keys(job.sides ?? job.sizes).filter((side) => job.sizes || withPeers || isOurs(side));
  const entrants = sides.map((side) => ({ name: side, side, build: own }));
  if (withUsed && typeof job.sides?.millrace === 'function')
    entrants.push({ name: 'used', side: 'millrace', build: own, flags: ['--used'] });
  if (other) entrants.push({ name: `version ${other.version}`, side: job.sizes ? 'large' : 'millrace', build: other });
  return entrants.map((entrant) => ({ ...entrant, runs: [] }));
}

function needsRound(job, done, elapsed, rounds) {
  if (rounds !== undefined) return done < rounds;
  if (job.sizes) return done < 1;
  return done < ROUNDS.least || done % 2 === 0 || (done < ROUNDS.most && elapsed < ROUNDS.ms);
}

/** The number of rounds, and each entrant's median time and peak memory. Throws if their results differ. */
export function measure(job, settings) {
  let entrants = entrantsOf(job, settings);
  const start = performance.now();
  let rounds = 0;
  for (; needsRound(job, rounds, performance.now() - start, settings.rounds); rounds++) {
    for (const entrant of entrants) {
      if (settings.rounds === undefined && entrant.runs[0]?.ms > SLOW_MS) continue;
      try {
        entrant.runs.push(runOnce(job, entrant));
      } catch (error) {
        if (entrant.build === settings.own) throw error;
        // An earlier version lacks what later jobs use.
        console.log(`${job.name} | ${entrant.name} cannot run it: ${/^\w*Error.*/m.exec(error.message)?.[0]}`);
        entrants = entrants.filter((kept) => kept !== entrant);
      }
    }
  }

  const figures = {};
  for (const { name, side, runs } of entrants) {
    const [{ result: expected }] = entrants.find((first) => job.sides || first.side === side).runs;
    for (const { result } of runs) deepStrictEqual(result, expected, `${name} gave another result`);
    const middle = (key) => (runs[0][key] === undefined ? undefined : +median(runs.map((run) => run[key])).toFixed(1));
    figures[name] = { ms: middle(settings.clock), peakMb: middle('peakMb') };
  }
  return { rounds, figures };
}
