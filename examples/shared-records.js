// Three tasks share one input of multi-line records, and one output. Guards keep each record and each report whole.
import { setTimeout as sleep } from 'node:timers/promises';
import { LockedInput, LockedOutput, StringSource, WritableSink } from 'millrace';

const ORDERS = 'bakery 2\nwheat\nrye\nbrewery 1\nbarley\nfarm 3\noats\nmaize\nbeans\ninn 1\nspelt\n';

const orders = StringSource.make(ORDERS).through(LockedInput.make);
const report = WritableSink.make(process.stdout).through(LockedOutput.make);

/** A record is a customer and a count, then that many lines. */
async function readOrder(turn) {
  const header = await turn.readLine();
  if (header === null) return null;
  const [customer, count] = header.split(' ');
  const sacks = [];
  while (sacks.length < Number(count)) sacks.push(await turn.readLine());
  return { customer, sacks };
}

async function grind() {
  for (let order; (order = await orders.withLock(readOrder)) !== null;) {
    await sleep(order.sacks.length); // The work itself holds no lock.
    await report.withLock(async (turn) => {
      await turn.writeLine(`${order.customer}:`);
      for (const sack of order.sacks) await turn.writeLine(`  ground ${sack}`);
    });
  }
}

await Promise.all([grind(), grind(), grind()]);
await Promise.all([orders.close(), report.close()]);
