// Workers share one gzipped UTF-16 log, which cannot be split, and write one report.
//
//   node examples/threads/shared-log.js FOLDER
import { once } from 'node:events';
import path from 'node:path';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { DecodingInput, FileSink, FileSource, GzipInput, GzipOutput, Utf16Output } from 'millrace';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { inspect, writeLog } from './log.js';

if (isMainThread) {
  const [logPath, reportPath] = ['requests.log.gz', 'report.txt'].map((name) => path.join(process.argv[2] ?? '', name));
  await writeLog(FileSink.make(logPath).through(GzipOutput.make).through(Utf16Output.make), 100_000);

  const log = FileSource.make(logPath).through(GzipInput.make).through(DecodingInput.make).through(SharedInput.make);
  const report = FileSink.make(reportPath, { atomic: true }).through(SharedOutput.make);
  const workers = Array.from({ length: 4 }, () => {
    const tickets = { log: log.ticket(), report: report.ticket() };
    const transferList = [tickets.log.port, tickets.report.port];
    return new Worker(new URL(import.meta.url), { workerData: tickets, transferList });
  });
  await Promise.all(workers.map((worker) => once(worker, 'exit')));
  await Promise.all([log.close(), report.close()]);
  console.log(`Wrote ${reportPath}`);
} else {
  const log = SharedInput.attach(workerData.log);
  const report = SharedOutput.attach(workerData.report);
  for (let lines; (lines = await log.readLines(1000)) !== null;) await report.write(lines.map(inspect).join(''));
  await Promise.all([log.close(), report.close()]);
}
