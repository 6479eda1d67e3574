import { readdirSync } from 'node:fs';

/** Every job, each with the name of its `file`. */
export async function listJobs() {
  const all = [];
  for (const file of readdirSync(new URL('jobs', import.meta.url)).sort()) {
    const { default: jobs } = await import(`./jobs/${file}`);
    all.push(...jobs.map((job) => ({ ...job, file })));
  }
  return all;
}
