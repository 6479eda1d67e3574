// A Redis client that any number of tasks can share.
//
//   const redis = await connectToRedis({ port: 6379 });
//   const counts = await Promise.all([redis.call('INCR', 'hits'), redis.call('INCR', 'hits')]);
//   await redis.close();
import { LockedInput } from 'millrace';
import { SocketPortal } from 'millrace/net';

function encodeCommand(words) {
  const parts = words.flatMap((word) => {
    const bytes = word instanceof Uint8Array ? word : Buffer.from(String(word));
    return [`$${bytes.length}\r\n`, bytes, '\r\n'];
  });
  return Buffer.concat([`*${words.length}\r\n`, ...parts].map((part) => Buffer.from(part)));
}

/** A status is a string, a value a Buffer. An error is returned, so that the rest of an array is still read. */
async function readReply(input) {
  const kind = String(await input.readExactly(1));
  const line = String(await input.readUntil('\r\n'));
  if (!line.endsWith('\r\n')) throw new Error('Redis hung up in the middle of a reply');
  const text = line.slice(0, -2);
  if (kind === '+') return text;
  if (kind === '-') return new Error(text);
  if (kind === ':') return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
  if (kind !== '$' && kind !== '*') throw new Error(`Not a Redis reply: ${JSON.stringify(kind + text)}`);
  if (text === '-1') return null;
  if (kind === '$') {
    const value = await input.readExactly(Number(text));
    await input.expect('\r\n');
    return value;
  }
  const items = [];
  while (items.length < Number(text)) items.push(await readReply(input));
  return items;
}

export async function connectToRedis(address) {
  const portal = LockedInput.make(await SocketPortal.make(address));
  return {
    async call(command, ...args) {
      // One guard for each request and its reply, so that no task takes another's.
      const reply = await portal.withLock(async (turn) => {
        await turn.send(encodeCommand([command, ...args]));
        return readReply(turn.input).catch(async (error) => {
          await turn.output.abort(error); // The rest of this reply would pass for the next.
          throw error;
        });
      });
      if (reply instanceof Error) throw reply;
      return reply;
    },
    close: () => portal.close(),
  };
}
