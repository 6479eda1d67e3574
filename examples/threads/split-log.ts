// The same job on a plain UTF-8 log. Each worker of a pool reads its own range, and the report keeps the log's order.
//
//   node examples/threads/split-log.ts FOLDER
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { DecodingInput, FileSink, FileSource, type FileRange } from 'millrace';
import { Piscina } from 'piscina';
import { inspect, writeLog } from './log.ts';

interface Task {
  logPath: string;
  range: FileRange;
}

export default async function inspectRange({ logPath, range }: Task): Promise<string> {
  let entries = '';
  await FileSource.make(logPath, range)
    .through(DecodingInput.make, { encoding: 'utf-8' })
    .forEachLine((line) => void (entries += inspect(line) ?? ''));
  return entries;
}

if (isMainThread) {
  const [logPath, reportPath] = ['requests.log', 'report.txt'].map((name) => path.join(process.argv[2] ?? '', name));
  await writeLog(FileSink.make(logPath), 100_000);

  const pool = new Piscina<Task, string>({ filename: import.meta.url, maxThreads: 4 });
  const ranges = await FileSource.split(logPath, 8);
  const report = FileSink.make(reportPath, { atomic: true });
  for (const entries of await Promise.all(ranges.map((range) => pool.run({ logPath, range }))))
    await report.write(entries);
  await Promise.all([report.close(), pool.close()]);
  console.log(`Wrote ${reportPath}`);
}
