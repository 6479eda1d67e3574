import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { FileSink, ReadableSource } from 'millrace';
import { EndianOutput, XdrOutput } from 'millrace/data';
import { Request } from '../../examples/dictionary/protocol.js';
import { connectToRedis } from '../../examples/redis-client.js';
import { exampleArguments, runExample } from '../examples/support.js';
import { failsWith, needProgram, rejection, ROOT, tempPath } from '../support/helpers.js';
import { closeAfterEach, hungUp, kept, pattern, rawClient, rawServer, until } from './support.js';

function start(program, args, cwd = ROOT) {
  const child = spawn(program, args, { cwd, stdio: ['ignore', 'pipe', 'ignore'] });
  kept({ close: () => child.kill('SIGKILL') });
  return child;
}

describe('the dictionary example', () => {
  closeAfterEach();
  const emma = { title: 'Emma', year: 1815, tags: ['novel', 'comedy'] };

  async function startServer(...args) {
    const server = start(process.execPath, exampleArguments('dictionary/server', ['0', ...args]));
    const [size, port] = (await ReadableSource.make(server.stdout).readLine()).match(/\d+/g);
    const ask = async (...words) => JSON.parse((await runExample('dictionary/client', [port, ...words])).stdout);
    return { server, ask, size: Number(size), port: Number(port) };
  }

  it('loads text, answers insert and find, survives junk, and stops on SIGINT', async () => {
    const { server, ask, size, port } = await startServer('examples/dictionary/books.txt');
    await hungUp((await rawClient({ port })).end('not XDR at all'));
    expect([size, await ask('find', 'emma')]).to.deep.equal([2, emma]);
    expect(await ask('insert', 'é', 'Émile', '1762', 'treatise')).to.equal(null);
    expect(await ask('find', 'é')).to.deep.equal({ title: 'Émile', year: 1762, tags: ['treatise'] });
    server.kill('SIGINT');
    expect(await once(server, 'exit')).to.deep.equal([0, null]);
  });

  for (const [format, make] of Object.entries({ xdr: XdrOutput.make, binary: EndianOutput.make })) {
    it(`loads ${format} with the same handler`, async () => {
      const file = tempPath();
      const output = make(FileSink.make(file));
      await output.write(Request, { kind: 'insert', value: { key: 'emma', document: emma } });
      await output.close();
      expect(await (await startServer(file, format)).ask('find', 'emma')).to.deep.equal(emma);
    });
  }
});

describe('the Redis example', () => {
  closeAfterEach();

  async function connectToNewServer(test) {
    needProgram(test, 'redis-server');
    const socket = tempPath('redis');
    start('redis-server', ['--port', '0', '--unixsocket', socket, '--save', ''], path.dirname(socket));
    let redis;
    await until(async () => (redis = await connectToRedis({ path: socket }).catch(() => undefined)));
    return kept(redis);
  }

  it('reads every kind of reply', async function () {
    const { call } = await connectToNewServer(this);
    const value = pattern(300_000);
    expect(await call('SET', 'big', value)).to.equal('OK');
    expect(await call('MGET', 'missing', 'big')).to.deep.equal([null, value]);
    expect(await call('INCRBY', 'count', 2n ** 60n + 1n)).to.equal(2n ** 60n + 1n);
    expect((await rejection(call('NO-SUCH-COMMAND'))).message).to.match(/^ERR unknown command/);
    expect(await call('KEYS', 'none*')).to.deep.equal([]);
    expect(await call('QUIT')).to.equal('OK');
    expect((await rejection(call('PING'))).code).to.be.oneOf(['INCOMPLETE', 'IO']);
  });

  it('gives each of 200 tasks its own replies', async function () {
    const { call } = await connectToNewServer(this);
    const task = async (_, index) => {
      await call('SET', `key${index}`, `é\r\n${index}`);
      await call('INCR', 'count');
      expect(String(await call('GET', `key${index}`))).to.equal(`é\r\n${index}`);
    };
    await Promise.all(Array.from({ length: 200 }, task));
    expect(await call('INCR', 'count')).to.equal(201);
  });

  it('never takes the rest of a bad reply for the next', async () => {
    const { call } = kept(await connectToRedis(await rawServer((socket) => socket.write('?\r\n+OK\r\n'))));
    expect((await rejection(call('PING'))).message).to.match(/Not a Redis reply/);
    await failsWith('CLOSED', call('PING'));
  });
});
