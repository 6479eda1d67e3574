// One function saves the same values as packed binary, as XDR and as text, and one function loads them again.
//
//   node examples/three-formats.ts FOLDER
import { statSync } from 'node:fs';
import path from 'node:path';
import { DecodingInput, EncodingOutput, FileSink, FileSource, type ByteInput, type ByteOutput } from 'millrace';
import { EndianInput, EndianOutput, t, TextDataInput, TextDataOutput, XdrInput, XdrOutput } from 'millrace/data';
import type { DataInput, DataOutput, Infer } from 'millrace/data';

const Gauge = t.struct({
  station: t.string({ max: 40 }),
  state: t.enum({ rising: 1, falling: -1 }),
  levels: t.array(t.float32),
  checked: t.optional(t.date),
});

const gauges: Infer<typeof Gauge>[] = [
  { station: 'Upper weir', state: 'rising', levels: [1.25, 1.5], checked: new Date('2025-03-04T12:30:00Z') },
  { station: 'Tailrace', state: 'falling', levels: [0.75], checked: null },
];

// Neither function knows the format, nor that a file lies beneath.
async function save(output: DataOutput): Promise<void> {
  await output.writeAll(Gauge, gauges);
  await output.close();
}

async function load(input: DataInput): Promise<string> {
  const summaries: string[] = [];
  await input.forEach(Gauge, ({ station, levels }) => summaries.push(`${station} at ${levels.at(-1)} m`));
  return summaries.join(', ');
}

interface Format {
  output: (file: ByteOutput) => DataOutput;
  input: (file: ByteInput) => DataInput;
}

const formats: Record<string, Format> = {
  'gauges.bin': {
    output: (file) => EndianOutput.make(file, { endian: 'host', mark: true }),
    input: (file) => EndianInput.make(file, { endian: 'marked' }),
  },
  'gauges.xdr': { output: XdrOutput.make, input: XdrInput.make },
  'gauges.txt': {
    output: (file) => file.through(EncodingOutput.make).through(TextDataOutput.make),
    input: (file) => file.through(DecodingInput.make).through(TextDataInput.make),
  },
};

const [folder] = process.argv.slice(2);
if (folder === undefined) {
  console.error('Usage: node examples/three-formats.ts FOLDER');
  process.exit(1);
}
for (const [name, { output, input }] of Object.entries(formats)) {
  const file = path.join(folder, name);
  await save(FileSink.make(file).through(output));
  console.log(`${name}, ${statSync(file).size} bytes: ${await load(FileSource.make(file).through(input))}`);
}
