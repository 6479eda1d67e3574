import { DecodingInput, FileSource } from 'millrace';

const result = { lines: 0, chars: 0 };
function visit(line) {
  result.lines++;
  result.chars += line.length;
}
await FileSource.make(process.argv[2]).through(DecodingInput.make).forEachLine(visit);
console.log(JSON.stringify({ result, cpu: process.cpuUsage() }));
