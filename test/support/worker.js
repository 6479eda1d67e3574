// The script of every test worker. It runs the function that `startWorker` was given.
import { parentPort, workerData } from 'node:worker_threads';
import * as m from 'millrace';
import { SharedInput, SharedOutput } from 'millrace/threads';

const { source, data, tickets } = workerData;
const context = {
  m,
  data,
  SharedInput,
  SharedOutput,
  input: tickets.input && SharedInput.attach(tickets.input),
  output: tickets.output && SharedOutput.attach(tickets.output),
  tell: (news, transfer) => parentPort.postMessage({ news }, transfer),
  hear: () => new Promise((resolve) => parentPort.once('message', resolve)),
};
parentPort.postMessage({ result: await (0, eval)(`(${source})`)(context) });
