import { on } from 'node:events';
import { Worker } from 'node:worker_threads';

/**
 * Runs `job` in a real worker, with a ticket to each shared stream. `job` travels as text, so it sees only its argument:
 * `{ input, output, data, m, tell, hear }`. The worker gets `result`, `exited`, and `heard()` for what it tells.
 */
export function startWorker(job, { data = undefined, ...shared } = {}) {
  const tickets = Object.fromEntries(Object.entries(shared).map(([name, stream]) => [name, stream.ticket()]));
  const worker = new Worker(new URL('worker.js', import.meta.url), {
    workerData: { source: String(job), data, tickets },
    transferList: Object.values(tickets).map((ticket) => ticket.port),
    execArgv: [],
  });
  const messages = on(worker, 'message');
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const result = new Promise((resolve, reject) => {
    worker.on('message', (message) => 'result' in message && resolve(message.result)).on('error', reject);
    exited.then(() => reject(new Error('The worker ended without a result')));
  });
  result.catch(() => {});
  return Object.assign(worker, { result, exited, heard: async () => (await messages.next()).value[0].news });
}
