// Three tasks share one input of multi-line records, and one output. Guards keep each record and each report whole.
import { setTimeout as sleep } from 'node:timers/promises';
import { LockedInput, LockedOutput, StringSource, WritableSink, type CharInput } from 'millrace';

const ORDERS = 'bakery 2\nwheat\nrye\nbrewery 1\nbarley\nfarm 3\noats\nmaize\nbeans\ninn 1\nspelt\n';

const orders = StringSource.make(ORDERS).through(LockedInput.make);
const report = WritableSink.make(process.stdout).through(LockedOutput.make);

interface Order {
  customer: string;
  sacks: string[];
}

/** A record is a customer and a count, then that many lines. */
async function readOrder(turn: CharInput): Promise<Order | null> {
  const header = await turn.readLine();
  if (header === null) return null;
  const [customer, count] = header.split(' ');
  const sacks: string[] = [];
  while (sacks.length < Number(count)) {
    const sack = await turn.readLine();
    if (sack === null) throw new Error(`The order of the ${customer} is cut short`);
    sacks.push(sack);
  }
  return { customer, sacks };
}

async function grind(): Promise<void> {
  for (let order; (order = await orders.withLock(readOrder)) !== null;) {
    const { customer, sacks } = order;
    await sleep(sacks.length); // The work itself holds no lock.
    await report.withLock(async (turn) => {
      await turn.writeLine(`${customer}:`);
      for (const sack of sacks) await turn.writeLine(`  ground ${sack}`);
    });
  }
}

await Promise.all([grind(), grind(), grind()]);
await Promise.all([orders.close(), report.close()]);
