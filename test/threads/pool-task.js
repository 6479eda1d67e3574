// What the workers of the pool tests run. Each task writes numbered lines in its own way, and then ends in its own way.
import { BufferedOutput, EncodingOutput, TimedOutput } from 'millrace';
import { SharedOutput } from 'millrace/threads';

const FILTERS = {
  none: (output) => output,
  encoder: (output) => EncodingOutput.make(output),
  timed: (output) => EncodingOutput.make(TimedOutput.make(output, 60_000)),
  buffer: (output) => EncodingOutput.make(BufferedOutput.make(output, { size: 2 ** 20 })),
};

export const lineOf = (task, number) => `${task.id} ${number} ${'é'.repeat(task.width)}.`;

async function writeLines(task, output) {
  const filtered = FILTERS[task.filter](output);
  for (let number = 0; number < task.count; number++) {
    const writing = filtered.writeLine(lineOf(task, number));
    if (task.awaits) await writing;
    if (task.ending === 'exit midway' && number === task.count >> 1) process.exit(1);
  }
  return filtered;
}

export default async function run({ ticket, task, started }) {
  const output = SharedOutput.attach(ticket);
  Atomics.notify(started, 0, Atomics.store(started, 0, 1));
  let last = output;
  if (task.isGuarded) await output.withLock((guard) => writeLines(task, guard));
  else last = await writeLines(task, output);
  if (task.ending === 'close') await last.close();
  if (task.ending === 'flush') void last.flush();
  if (task.ending === 'throw') throw new Error('the task has failed');
  if (task.ending === 'exit') process.exit(1);
  while (task.ending === 'kill') await output.withLock((guard) => guard.write(''));
}
