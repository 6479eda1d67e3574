// Workers share one gzipped UTF-16 log, which cannot be split, and write one report.
//
//   node examples/threads/shared-log.ts FOLDER
import { once } from 'node:events';
import path from 'node:path';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { DecodingInput, FileSink, FileSource, GzipInput, GzipOutput, Utf16Output } from 'millrace';
import type { ByteOutput, CharInput } from 'millrace';
import { SharedInput, SharedOutput, type Ticket } from 'millrace/threads';
import { inspect, writeLog } from './log.ts';

/** What a worker is given. The type of a ticket says what kind of handle it attaches as. */
interface Tickets {
  log: Ticket<CharInput>;
  report: Ticket<ByteOutput>;
}

if (isMainThread) {
  const [logPath, reportPath] = ['requests.log.gz', 'report.txt'].map((name) => path.join(process.argv[2] ?? '', name));
  await writeLog(FileSink.make(logPath).through(GzipOutput.make).through(Utf16Output.make), 100_000);

  const log = FileSource.make(logPath).through(GzipInput.make).through(DecodingInput.make).through(SharedInput.make);
  const report = FileSink.make(reportPath, { atomic: true }).through(SharedOutput.make);
  const workers = Array.from({ length: 4 }, () => {
    const tickets: Tickets = { log: log.ticket(), report: report.ticket() };
    const transferList = [tickets.log.port, tickets.report.port];
    return new Worker(new URL(import.meta.url), { workerData: tickets, transferList });
  });
  await Promise.all(workers.map((worker) => once(worker, 'exit')));
  await Promise.all([log.close(), report.close()]);
  console.log(`Wrote ${reportPath}`);
} else {
  const tickets: Tickets = workerData;
  const log = SharedInput.attach(tickets.log);
  const report = SharedOutput.attach(tickets.report);
  for (let lines; (lines = await log.readLines(1000)) !== null;) await report.write(lines.map(inspect).join(''));
  await Promise.all([log.close(), report.close()]);
}
