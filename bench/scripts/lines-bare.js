import { readAheadLoop } from '../bare-loop.js';

const result = { lines: 0, chars: 0 };
function visit(line) {
  result.lines++;
  result.chars += line.length;
}
await readAheadLoop(process.argv[2], visit);
console.log(JSON.stringify({ result, cpu: process.cpuUsage() }));
