// Writes a UTF-16 file through a Node Writable, and reads it back through a Node Readable.
//
//   node examples/node-adapters.ts FILE
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  BufferedOutput,
  FileSink,
  FileSource,
  ReadableAdapter,
  Utf16Input,
  Utf16Output,
  WritableAdapter,
} from 'millrace';

const [file = 'greetings.txt'] = process.argv.slice(2);

const output = FileSink.make(file).through(BufferedOutput.make).through(Utf16Output.make);
await pipeline(Readable.from(['Hello\n', 'Grüß Gott\n', 'こんにちは\n']), new WritableAdapter(output));

const input = FileSource.make(file).through(Utf16Input.make);
for await (const line of createInterface(new ReadableAdapter(input))) console.log(line);
