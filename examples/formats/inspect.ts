// Reads a whole file as one value, and says what is in it. With COPY, it also writes the value to that new file.
//
//   node examples/formats/inspect.ts FILE.{png,wav,pcap,ttf} [COPY]
import path from 'node:path';
import { FileSink, FileSource } from 'millrace';
import { EndianInput, EndianOutput, type Type } from 'millrace/data';
import { describePcap, Pcap } from './pcap.ts';
import { describePng, Png } from './png.ts';
import { describeTrueType, TrueType } from './truetype.ts';
import { describeWav, Wav } from './wav.ts';

const [file = '', copy] = process.argv.slice(2);

async function inspect<T>(type: Type<T>, describe: (value: T) => Iterable<string>): Promise<void> {
  await using input = FileSource.make(file).through(EndianInput.make);
  const value = await input.read(type);
  for (const line of describe(value)) console.log(line);
  if (copy === undefined) return;
  await using output = FileSink.make(copy, { mode: 'create', atomic: true }).through(EndianOutput.make);
  await output.write(type, value);
  await output.close();
}

const inspectors: Record<string, (() => Promise<void>) | undefined> = {
  '.png': () => inspect(Png, describePng),
  '.wav': () => inspect(Wav, describeWav),
  '.pcap': () => inspect(Pcap, describePcap),
  '.ttf': () => inspect(TrueType, describeTrueType),
};

const inspector = inspectors[path.extname(file).toLowerCase()];
if (inspector === undefined) {
  console.error('Usage: node examples/formats/inspect.ts FILE.{png,wav,pcap,ttf} [COPY]');
  process.exit(1);
}
await inspector();
