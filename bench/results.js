// The figures that runs have kept: a file for each major version of Node, so that a run replaces only its own jobs.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import os from 'node:os';

const FOLDER = new URL('results/', import.meta.url);
const read = (name) => JSON.parse(readFileSync(new URL(name, FOLDER), 'utf8'));

export function keepResult(job, result) {
  const { node } = process.versions;
  const name = `node-${parseInt(node)}.json`;
  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0].model.trim()}, ${os.type()} ${os.arch()}`;
  const kept = existsSync(new URL(name, FOLDER)) ? read(name) : undefined;
  // Figures of another machine or release must not be shown under this one's name.
  const jobs = kept?.node === node && kept.machine === machine ? kept.jobs : {};
  mkdirSync(FOLDER, { recursive: true });
  const text = JSON.stringify({ node, machine, jobs: { ...jobs, [job.name]: result } }, null, 2);
  writeFileSync(new URL(name, FOLDER), `${text}\n`);
}

/** `{ node, machine, jobs }` for each Node, the newest first. */
export function keptResults() {
  return readdirSync(FOLDER)
    .map(read)
    .sort((a, b) => parseInt(b.node) - parseInt(a.node));
}
