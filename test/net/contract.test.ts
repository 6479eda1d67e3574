import { setImmediate as nextTurn } from 'node:timers/promises';
import { BufferedPortal, TimedPortal } from 'millrace/net';
import { inputContract, outputContract } from '../support/contract.js';
import { closeAfterEach, connected, KINDS } from './support.js';

const filtered = (make, option) => async () => (await connected()).map((portal) => make(portal, option));
const kinds = {
  ...KINDS,
  TimedPortal: filtered(TimedPortal.make, 30_000),
  BufferedPortal: filtered(BufferedPortal.make, { size: 5 }),
};

async function feed(source, portal) {
  for await (const chunk of source) await portal.send(chunk).then(() => nextTurn());
  await portal.close();
}

for (const [name, open] of Object.entries(kinds)) {
  describe(`a portal on ${name}`, () => {
    let connect;
    closeAfterEach();
    beforeEach(function () {
      connect = () => open(this);
    });

    inputContract('its input', async (source) => {
      const [near, far] = await connect();
      // Some rules close the input before all of it has been sent.
      feed(source, far).catch(() => {});
      return near.input;
    });

    const make = async () => {
      const [near, far] = await connect();
      return Object.assign(near.output, { far });
    };
    outputContract('its output', make, { written: (output) => output.far.input.readAll() });
  });
}
