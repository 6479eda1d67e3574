// What the two thread examples have in common: a made-up log, and the job that is done on each of its lines.
import type { ByteOutput, CharOutput } from 'millrace';

/** Writes `count` requests, such as "17 GET /sacks/3 200 41ms", and closes the output. */
export async function writeLog(output: ByteOutput | CharOutput, count: number): Promise<void> {
  for (let id = 1; id <= count; id++)
    await output.writeLine(`${id} GET /sacks/${id % 7} ${id % 5000 === 0 ? 500 : 200} ${(id * 13) % 97}ms`);
  await output.close();
}

/** The report's entry for a line of the log, if it needs one. */
export function inspect(line: string): string | undefined {
  const [id, , path, status, time] = line.split(' ');
  return status === '200' ? undefined : `request ${id}: ${path} failed with ${status} after ${time}\n`;
}
