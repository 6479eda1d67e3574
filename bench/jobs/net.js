// Client and server share a process, and each side of a job uses one library for both, so all of the cost is counted.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { EndianInput, EndianOutput, t } from '../../dist/data/index.js';
import { Listener, SocketPortal } from '../../dist/net/index.js';

const PIPELINED = 2_000_000;
const ROUND_TRIPS = 50_000;
const BLOCK = Buffer.alloc(64 * 1024, 1);
const BLOCKS = 16 * 1024;

/** 100 bytes behind a big-endian count. */
const MESSAGE = Buffer.concat([Buffer.from([0, 0, 0, 100]), Buffer.alloc(100, 7)]);

/** The timed part runs `client` and `server` together, and gives the server's result. */
const portals = (client, server) => async () => {
  const listener = await Listener.make({ port: 0 });
  const near = await SocketPortal.make(listener.address);
  const far = await listener.accept();
  await listener.close();
  return async () => {
    const [result] = await Promise.all([server(far), client(near).then(() => near.close())]);
    await far.close();
    return result;
  };
};

const sockets = (client, server) => async () => {
  const listener = createServer({ noDelay: true });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const near = connect({ host: '127.0.0.1', port: listener.address().port, noDelay: true });
  const [[far]] = await Promise.all([once(listener, 'connection'), once(near, 'connect')]);
  listener.close();
  return async () => (await Promise.all([server(far), client(near).then(() => near.end())]))[0];
};

/** The usual hand-written framing: join what is left to what is new, and cut whole messages off the front. */
function onMessage(socket, visit) {
  let rest = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    const data = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
    let at = 0;
    while (data.length - at >= 4) {
      const end = at + 4 + data.readUInt32BE(at);
      if (end > data.length) break;
      visit(data.subarray(at + 4, end));
      at = end;
    }
    rest = data.subarray(at);
  });
}

function* repeat(data, count) {
  for (let sent = 0; sent < count; sent++) yield data;
}

const sendAll = (data, count) => async (portal) => {
  for (let sent = 0; sent < count; sent++) await portal.send(data);
};

/** Corked, so that small messages share a system call. */
const writeAll = (data, count) => async (socket) => {
  for (let sent = 0; sent < count;) {
    socket.cork();
    do socket.write(data);
    while (++sent < count && socket.writableLength < BLOCK.length);
    socket.uncork();
    if (socket.writableNeedDrain) await once(socket, 'drain');
  }
};

export default [
  {
    name: 'Pipelined 100-byte messages over TCP',
    sides: {
      millrace: portals(
        ({ output }) => EndianOutput.make(output).writeAll(t.bytes(), repeat(MESSAGE.subarray(4), PIPELINED)),
        async ({ input }) => {
          let sum = 0;
          await EndianInput.make(input).forEach(t.bytes(), (message) => void (sum += message[99]));
          return sum;
        },
      ),
      'millrace, awaiting each field': portals(sendAll(MESSAGE, PIPELINED), async ({ input }) => {
        let sum = 0;
        for (let count = 0; count < PIPELINED; count++) {
          const length = (await input.readExactly(4)).readUInt32BE(0);
          sum += (await input.readExactly(length))[99];
        }
        return sum;
      }),
      "`'data'` handler": sockets(writeAll(MESSAGE, PIPELINED), async (socket) => {
        let sum = 0;
        onMessage(socket, (message) => (sum += message[99]));
        await once(socket, 'end');
        return sum;
      }),
    },
    atLeast: { "`'data'` handler": 1 },
  },
  {
    name: 'Request and reply over TCP',
    sides: {
      millrace: portals(
        async (portal) => {
          for (let count = 0; count < ROUND_TRIPS; count++) {
            await portal.send(MESSAGE);
            const length = (await portal.input.readExactly(4)).readUInt32BE(0);
            await portal.input.readExactly(length);
          }
        },
        async (portal) => {
          let sum = 0;
          for (let count = 0; count < ROUND_TRIPS; count++) {
            const length = (await portal.input.readExactly(4)).readUInt32BE(0);
            sum += (await portal.input.readExactly(length))[99];
            await portal.send(MESSAGE);
          }
          return sum;
        },
      ),
      "`'data'` handler": sockets(
        (socket) =>
          new Promise((resolve) => {
            let count = 0;
            onMessage(socket, () => (++count < ROUND_TRIPS ? socket.write(MESSAGE) : resolve()));
            socket.write(MESSAGE);
          }),
        async (socket) => {
          let sum = 0;
          onMessage(socket, (message) => {
            sum += message[99];
            socket.write(MESSAGE);
          });
          await once(socket, 'end');
          return sum;
        },
      ),
    },
    atLeast: { "`'data'` handler": 0.87 },
  },
  {
    name: 'Bulk transfer over TCP',
    // With glibc's defaults the handler can lose half of its time to the allocator, which is no merit of ours.
    env: { MALLOC_TRIM_THRESHOLD_: '268435456', MALLOC_MMAP_THRESHOLD_: '33554432' },
    sides: {
      millrace: portals(sendAll(BLOCK, BLOCKS), async (portal) => {
        let size = 0;
        for await (const chunk of portal.input) size += chunk.length;
        return size;
      }),
      "`'data'` handler": sockets(writeAll(BLOCK, BLOCKS), async (socket) => {
        let size = 0;
        await once(
          socket.on('data', (chunk) => (size += chunk.length)),
          'end',
        );
        return size;
      }),
    },
    atLeast: { "`'data'` handler": 0.91 },
  },
];
