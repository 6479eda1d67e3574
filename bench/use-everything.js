// Uses byte, character, locked and data handles, as a real program has before it gets to its hot loop. The engine then
// knows several shapes at each place that they share, and compiles slower code for those.
import { EndianInput, EndianOutput, t, TextDataInput, TextDataOutput } from '../dist/data/index.js';
import * as m from '../dist/index.js';
import { ChoppedSource } from '../dist/testing/index.js';

const COUNT = 2000;
const Point = t.struct({ x: t.int32, label: t.string() });
const chopped = (data) => ChoppedSource.make(data, { sizes: [1000] });

async function useLines(output, contents) {
  for (let count = 0; count < COUNT; count++) {
    await output.writeLine(`line ${count} é`);
    await output.withLock?.((turn) => turn.write('guarded\n'));
  }
  const opens = [
    () => chopped(contents()),
    () => chopped(contents()).through(m.BufferedInput.make).through(m.LockedInput.make),
    () => chopped(Buffer.from(contents())).through(m.DecodingInput.make),
  ];
  for (const open of opens) {
    const input = open();
    while ((await input.readLine()) !== null) await input.withLock?.((turn) => turn.peek(2));
    for (const exact = open(); (await exact.peek(4)).length === 4;) await exact.readExactly(4);
    await open().forEachLine(() => {});
    for await (const line of open().lines()) void line;
    await open().pipeTo(m.MemorySink.make());
  }
}

async function useData(Output, Input, sink, contents) {
  const output = Output.make(sink);
  for (let x = 0; x < COUNT; x++) await output.write(Point, { x, label: 'point' });
  await Input.make(chopped(contents())).forEach(Point, () => {});
  const input = Input.make(chopped(contents())).through(m.LockedInput.make);
  while ((await input.tryRead(Point)) !== undefined);
}

const [bytes, chars, binary, text] = [m.MemorySink, m.StringSink, m.MemorySink, m.StringSink].map(({ make }) => make());
await useLines(bytes, bytes.bytes);
await useLines(m.LockedOutput.make(chars), chars.text);
await useData(EndianOutput, EndianInput, binary, binary.bytes);
await useData(TextDataOutput, TextDataInput, text, text.text);
