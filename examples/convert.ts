// Converts a text file of any size and encoding to gzipped UTF-8, and prints the SHA-256 of the result.
// The target appears only if all went well. A terminal shows a progress bar.
//
//   node examples/convert.ts SOURCE TARGET [ENCODING]
import { createHash } from 'node:crypto';
import progress from 'cli-progress';
import { DecodingInput, FileSink, FileSource, GzipOutput, TapInput, TapOutput } from 'millrace';

const [from, to, encoding] = process.argv.slice(2);
const bar = new progress.SingleBar({ clearOnComplete: true, format: '{bar} {percentage}%, {eta_formatted} to go' });
const hash = createHash('sha256');
const interruption = new AbortController();
process.once('SIGINT', () => interruption.abort(new Error('Interrupted')));

try {
  if (to === undefined) throw new Error('Usage: node examples/convert.ts SOURCE TARGET [ENCODING]');
  const file = FileSource.make(from);
  const text = file
    .through(TapInput.make, (chunk) => bar.increment(chunk.length))
    .through(DecodingInput.make, { encoding });
  const archive = FileSink.make(to, { atomic: true })
    .through(TapOutput.make, (chunk) => hash.update(chunk))
    .through(GzipOutput.make);

  if (process.stderr.isTTY) bar.start(await file.size(), 0);
  await text.pipeTo(archive, { signal: interruption.signal }).finally(() => bar.stop());
  console.log(`${hash.digest('hex')}  ${to}`);
} catch (error) {
  console.error(`convert: ${(error as Error).message}`);
  process.exitCode = 1;
}
