import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';

const result = { lines: 0, chars: 0 };
function visit(line) {
  result.lines++;
  result.chars += line.length;
}
const lines = createInterface({ input: createReadStream(process.argv[2]), crlfDelay: Infinity });
await once(lines.on('line', visit), 'close');
console.log(JSON.stringify({ result, cpu: process.cpuUsage() }));
