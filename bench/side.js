// Runs one side of one job in this process, and prints its times, its peak memory and its result.
import { existsSync, readFileSync } from 'node:fs';

/** On Linux, `maxRSS` starts at the size of the parent process. */
function peakKilobytes() {
  if (!existsSync('/proc/self/status')) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

const [file, jobName, sideName, flag] = process.argv.slice(2);
const { default: jobs } = await import(`./jobs/${file}`);
const { sides, sizes } = jobs.find((job) => job.name === jobName);
if (flag === '--used') await import('./use-everything.js');

const timed = await (sides ?? sizes)[sideName]();
const cpuBefore = process.cpuUsage();
const start = performance.now();
const outcome = await timed();
const ms = performance.now() - start;
const cpu = process.cpuUsage(cpuBefore);
const peakMb = (peakKilobytes() * 1024) / 1e6;
const result = typeof outcome === 'function' ? await outcome() : outcome;
console.log(JSON.stringify({ ms, cpu, peakMb, result }));
