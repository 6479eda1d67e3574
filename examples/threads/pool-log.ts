// The tasks of a pool write to one report while they run. Each task gets a ticket of its own.
//
//   node examples/threads/pool-log.ts FOLDER
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { FileSink, FileSource, type ByteOutput, type FileRange } from 'millrace';
import { SharedOutput, type Ticket } from 'millrace/threads';
import { Piscina } from 'piscina';
import { inspect, writeLog } from './log.ts';

interface Task {
  logPath: string;
  range: FileRange;
  ticket: Ticket<ByteOutput>;
}

export default async function inspectRange({ logPath, range, ticket }: Task): Promise<void> {
  const report = SharedOutput.attach(ticket);
  await FileSource.make(logPath, range).forEachLine((line) => {
    const entry = inspect(line);
    if (entry !== undefined) return report.write(entry);
  });
  await report.close();
}

if (isMainThread) {
  const [logPath, reportPath] = ['requests.log', 'report.txt'].map((name) => path.join(process.argv[2] ?? '', name));
  await writeLog(FileSink.make(logPath), 100_000);

  const pool = new Piscina<Task, void>({ filename: import.meta.url });
  const report = FileSink.make(reportPath, { atomic: true }).through(SharedOutput.make);
  const tasks = (await FileSource.split(logPath, 8)).map((range) => {
    const ticket = report.ticket();
    return pool.run({ logPath, range, ticket }, { transferList: [ticket.port] });
  });
  await Promise.all(tasks);
  await Promise.all([report.close(), pool.close()]);
  console.log(`Wrote ${reportPath}`);
}
