// Numbers the lines of a text, and prints them as UTF-8. Four tasks share the lines through a lock.
//
//   npm start                                  a UTF-16 sample, or what is piped in
//   npm start -- FILE                          UTF-8, UTF-16 or UTF-32, gzipped or not; "-" is standard input
//   npm start -- --encoding shift_jis FILE     any other encoding
import { fstatSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import { DecodingInput, FileSource, GzipInput, LockedInput, Pipe, ReadableAdapter, ReadableSource } from 'millrace';
import type { ByteInput, ByteOutput, CharInput, Locked } from 'millrace';

const SAMPLE = new URL('samples/mill.txt', import.meta.url);
const USAGE = 'Usage: npm start -- [--encoding NAME] [FILE]';

async function openSource(file: string | undefined): Promise<ByteInput> {
  if (file === '-') return ReadableSource.make(process.stdin);
  // npm runs a script in the package's folder, and tells where the user was.
  const { npm_command: isUnderNpm, INIT_CWD: userFolder = '' } = process.env;
  if (file !== undefined) return FileSource.make(path.resolve(isUnderNpm ? userFolder : '', file));
  if (fstatSync(0).isCharacterDevice()) return FileSource.make(SAMPLE);
  const piped = ReadableSource.make(process.stdin);
  if ((await piped.peek(1)).length > 0) return piped;
  console.error('Standard input is empty, so here is the sample.');
  return FileSource.make(SAMPLE);
}

async function numberLines(lines: Locked<CharInput>, output: ByteOutput): Promise<void> {
  let count = 0;
  // The line is written before the lock is let go, which keeps the order.
  const copyLine = async (turn: CharInput): Promise<boolean> => {
    const line = await turn.readLine();
    if (line !== null) await output.writeLine(`${String(++count).padStart(6)}\t${line}`);
    return line !== null;
  };
  const task = async (): Promise<void> => {
    while (await lines.withLock(copyLine));
  };
  try {
    await Promise.all([task(), task(), task(), task()]);
  } finally {
    // Also after a failure: the lines before it are good.
    await Promise.allSettled([lines.close(), output.close()]);
  }
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { encoding: { type: 'string' }, help: { type: 'boolean', short: 'h' } },
    allowPositionals: true,
  });
  if (values.help) return console.log(USAGE);
  if (positionals.length > 1) throw new Error(`One file at a time. ${USAGE}`);

  const source = await openSource(positionals[0]);
  const lines = source
    .through(GzipInput.make, { ifCompressed: true })
    .through(DecodingInput.make, { encoding: values.encoding })
    .through(LockedInput.make);

  const pipe = Pipe.make();
  const printing = pipeline(new ReadableAdapter(pipe.input), process.stdout, { end: false });
  const [printed, numbered] = await Promise.allSettled([printing, numberLines(lines, pipe.output)]);
  if (printed.status === 'rejected')
    throw new Error(`Cannot print: ${printed.reason.message}`, { cause: printed.reason });
  if (numbered.status === 'rejected') throw numbered.reason;
}

main().catch((error: Error & { cause?: NodeJS.ErrnoException }) => {
  // A reader that has seen enough, such as `head`, is no cause for a message.
  if (error.cause?.code !== 'EPIPE') console.error(`number-lines: ${error.message}`);
  process.exit(1);
});
