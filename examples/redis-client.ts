// A Redis client that any number of tasks can share.
//
//   const redis = await connectToRedis({ port: 6379 });
//   const counts = await Promise.all([redis.call('INCR', 'hits'), redis.call('INCR', 'hits')]);
//   await redis.close();
import { LockedInput, type ByteInput } from 'millrace';
import { SocketPortal, type Address } from 'millrace/net';

type Word = string | number | bigint | Uint8Array;

/** A status is a string, a value is bytes. */
export type Reply = string | number | bigint | Uint8Array | Error | null | Reply[];

export interface Redis {
  /** Rejects if the reply is an error. */
  call(command: string, ...args: Word[]): Promise<Reply>;
  close(): Promise<void>;
}

const utf8 = new TextDecoder();

function encodeCommand(words: Word[]): Uint8Array {
  const parts = words.flatMap((word) => {
    const bytes = word instanceof Uint8Array ? word : Buffer.from(String(word));
    return [`$${bytes.length}\r\n`, bytes, '\r\n'];
  });
  return Buffer.concat([`*${words.length}\r\n`, ...parts].map((part) => Buffer.from(part)));
}

/** An error is returned, so that the rest of an array is still read. */
async function readReply(input: ByteInput): Promise<Reply> {
  const kind = utf8.decode(await input.readExactly(1));
  const line = utf8.decode((await input.readUntil('\r\n')) ?? undefined);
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
  const items: Reply[] = [];
  while (items.length < Number(text)) items.push(await readReply(input));
  return items;
}

export async function connectToRedis(address: Address): Promise<Redis> {
  const portal = LockedInput.make(await SocketPortal.make(address));
  return {
    async call(command, ...args) {
      // One guard for each request and its reply, so that no task takes another's.
      const reply = await portal.withLock(async (turn) => {
        await turn.send(encodeCommand([command, ...args]));
        return readReply(turn.input).catch(async (error: unknown) => {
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
