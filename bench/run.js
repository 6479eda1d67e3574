// Runs the jobs, and shows or keeps their figures. README.md has the options, and says how to write a job.
import { parseArgs } from 'node:util';
import { OWN_FOLDER, stageBuild } from './builds.js';
import { listJobs } from './job-list.js';
import { measure } from './measure.js';
import { printResult } from './report.js';
import { keepResult } from './results.js';

const { values, positionals } = parseArgs({
  options: {
    rounds: { type: 'string' },
    against: { type: 'string' },
    'no-peers': { type: 'boolean' },
    used: { type: 'boolean' },
    cpu: { type: 'boolean' },
    write: { type: 'boolean' },
  },
  allowPositionals: true,
});
if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds))
  throw new RangeError(`--rounds takes a whole number from 1, not ${values.rounds}`);
if (values.write && (values.cpu || values['no-peers']))
  throw new TypeError('The pages compare elapsed times with peers: --write does not go with --cpu or --no-peers');

const pattern = new RegExp(positionals[0] ?? '', 'i');
const jobs = (await listJobs()).filter(({ file, name }) => pattern.test(`${file} ${name}`));
if (jobs.length === 0) throw new RangeError(`No job matches ${pattern}`);

const settings = {
  own: stageBuild(OWN_FOLDER),
  other: values.against && stageBuild(values.against),
  rounds: values.rounds && Number(values.rounds),
  withPeers: !values['no-peers'],
  withUsed: values.used,
  clock: values.cpu ? 'cpuMs' : 'ms',
};

for (const job of jobs) {
  try {
    for (const needed of job.needs ?? []) await needed.create();
    const result = measure(job, settings);
    printResult(job, result);
    if (values.write) keepResult(job, result);
  } catch (error) {
    console.error(`${job.name} FAILED: ${error.message}`);
    process.exitCode = 1;
  }
}
if (values.write) await import('./pages.js');
console.log(`Node ${process.versions.node}, ${Math.round(process.uptime())} s in all`);
