const cpuBefore = process.cpuUsage();
const start = performance.now();
await import('millrace');
const figures = { ms: performance.now() - start, cpu: process.cpuUsage(cpuBefore) };
console.log(JSON.stringify(figures));
