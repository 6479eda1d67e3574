// Runs one side of one job in this process, and prints its time, its peak memory and its result.
const [file, jobName, sideName, flag] = process.argv.slice(2);
const { default: jobs } = await import(`./jobs/${file}`);
const { sides, sizes } = jobs.find((job) => job.name === jobName);
if (flag === '--used') await import('./use-everything.js');

const timed = await (sides ?? sizes)[sideName]();
const start = performance.now();
const outcome = await timed();
const ms = performance.now() - start;
const peakMb = (process.resourceUsage().maxRSS * 1024) / 1e6;
const result = typeof outcome === 'function' ? await outcome() : outcome;
console.log(JSON.stringify({ ms, peakMb, result }));
