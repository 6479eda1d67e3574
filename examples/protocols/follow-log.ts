// Shows the last ten entries of a JSON log, and then each one that is added, through rotation, until Ctrl-C.
//
//   node --import ./scripts/strip-types.js examples/protocols/follow-log.ts FILE
import { existsSync } from 'node:fs';
import { FileSource } from 'millrace';
import { JsonLinesInput } from 'millrace/messages';
import { z } from 'zod';

const Entry = z.object({ level: z.enum(['info', 'warn', 'error']), message: z.string() });

const [file] = process.argv.slice(2);
const { start } = existsSync(file) ? await FileSource.lastLines(file, 10) : { start: 0 };
const log = JsonLinesInput.make(FileSource.make(file, { start, follow: true }), {
  schema: Entry,
  onBad: (error) => console.error(error.message),
});

const stop = new AbortController();
process.once('SIGINT', () => stop.abort());
try {
  await log.forEach(({ level, message }) => console.log(`${level.padEnd(5)} ${message}`), { signal: stop.signal });
} catch (error) {
  if (error !== stop.signal.reason) throw error;
}
