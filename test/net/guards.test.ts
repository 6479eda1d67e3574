import { expect } from 'chai';
import { gunzipSync } from 'node:zlib';
import { BufferedOutput, DecodingInput, EncodingOutput, GzipOutput, LockedInput, LockedOutput } from 'millrace';
import { BufferedPortal, Listener, Portal, SocketPortal, TimedPortal } from 'millrace/net';
import { failsWith, isPending } from '../support/helpers.js';

describe('a locked portal', () => {
  it("rejects a released guard's read, and leaves the data to the next holder", async () => {
    const [near, far] = Portal.pair();
    const locked = LockedInput.make(near);
    const guard = await locked.acquire();
    const reads = [guard.recv(), guard.recvAtLeast(2)].map((read) => failsWith('CLOSED', read, /released/));
    guard.release();
    await Promise.all([...reads, far.send('reply')]);
    expect(String(await locked.withLock((turn) => turn.recv()))).to.equal('reply');
  });

  it('has the filters on a guard deliver, and give back, what they hold', async () => {
    const [near, far] = Portal.pair();
    const locked = LockedInput.make(near);
    await far.send('one\ntwo\n');
    await locked.withLock(async (turn) => {
      const buffered = BufferedPortal.make(TimedPortal.make(turn, 60_000));
      await buffered.send('held');
      expect(await buffered.input.readLine()).to.equal('one');
    });
    expect(String(await far.recv())).to.equal('held');
    expect(String(await locked.recvAtLeast(4n))).to.equal('two\n');
  });

  it("leaves a reply that came too late for a guard's time limit to the next holder", async () => {
    const [near, far] = Portal.pair();
    const locked = LockedInput.make(near);
    await locked.withLock((turn) => failsWith('TIMEOUT', TimedPortal.make(turn, 1).recv()));
    await far.send('late');
    await locked.send('still open');
    expect([await locked.recv(), await far.recv()].map(String)).to.deep.equal(['late', 'still open']);
  });

  it('sends what was queued behind a guard before it closes', async () => {
    const [near, far] = Portal.pair();
    const locked = LockedInput.make(near);
    const guard = await locked.acquire();
    const reading = failsWith('CLOSED', guard.recv());
    void locked.send('two');
    const closing = locked.close();
    await reading;
    expect(await isPending(closing)).to.equal(true);
    await guard.send('one ');
    guard.release();
    await closing;
    expect(String(await far.input.readAll())).to.equal('one two');
  });
});

describe("the ends of a portal's guard", () => {
  let locked, far;
  beforeEach(() => {
    const pair = Portal.pair();
    [locked, far] = [LockedInput.make(pair[0]), pair[1]];
  });
  const nextLine = () => locked.withLock((turn) => turn.input.readLine());

  for (const [name, write] of Object.entries({
    'a filter': ({ output }) => BufferedOutput.make(output).write('one '),
    'a filter on a share': ({ output }) => BufferedOutput.make(output.share()).write('one '),
    'an inner guard': async ({ output }) => (await LockedOutput.make(output).acquire()).write('one '),
  })) {
    it(`deliver what ${name} holds before the next turn`, async () => {
      await locked.withLock(write);
      await locked.withLock((turn) => turn.send('two'));
      await locked.close();
      expect(String(await far.input.readAll())).to.equal('one two');
    });
  }

  for (const [name, read] of Object.entries({
    'a decoder': ({ input }) => DecodingInput.make(input).readLine(),
    'a loop': async ({ input }) => {
      for await (const line of input.lines()) return line;
    },
  })) {
    it(`leave the rest to the next holder after ${name}`, async () => {
      await far.send('1\n2\n');
      expect([await locked.withLock(read), await nextLine()]).to.deep.equal(['1', '2']);
    });
  }

  for (const [name, read] of Object.entries({
    directly: (input) => input.readLine(),
    'on a share': (input) => input.share().readLine(),
    'in a filter': (input) => DecodingInput.make(input).readLine(),
    'in an attempt': (input) => input.attempt((turn) => turn.readLine()),
  })) {
    it(`reject a read that waits ${name}, and later calls`, async () => {
      const guard = await locked.acquire();
      const reading = failsWith('CLOSED', read(guard.input));
      await isPending(reading);
      guard.release();
      await Promise.all([reading, far.send('reply\n')]);
      await failsWith('CLOSED', guard.input.readLine(), /released/);
      await failsWith('CLOSED', guard.output.write('late'), /released/);
      expect(await nextLine()).to.equal('reply');
    });
  }

  for (const [name, close] of Object.entries({
    directly: ({ output }) => output.write('last').then(() => output.close()),
    'through a filter': ({ output }, text = EncodingOutput.make(output)) => text.write('last').then(() => text.close()),
    'without waiting': ({ output }) => void [BufferedOutput.make(output).write('last'), output.close()],
  })) {
    it(`end the connection's output when it is closed ${name}`, async () => {
      await locked.withLock(close);
      expect(String(await far.input.readAll())).to.equal('last');
      await far.send('reply\n');
      expect(await nextLine()).to.equal('reply');
      await failsWith('CLOSED', locked.send('more'));
    });
  }

  it('break the connection when the output is aborted, which close() does not report again', async () => {
    await locked.withLock((turn) => turn.output.abort(new Error('as asked')));
    await failsWith('IO', far.recv(), /as asked/);
    await locked.close();
  });

  it('are settled when the portal closes during the turn', async () => {
    const guard = await locked.acquire();
    const reading = failsWith('CLOSED', guard.input.readLine());
    await GzipOutput.make(guard.output).write('held');
    await Promise.all([locked.close(), reading]);
    expect(String(gunzipSync(await far.input.readAll()))).to.equal('held');
  });

  it('still answer at the end of the input', async () => {
    await far.close();
    await locked.withLock(async (turn) => {
      await turn.input.readAll();
      expect(await turn.recv()).to.equal(null);
    });
    expect(await nextLine()).to.equal(null);
  });
});

describe('a filter on the output of a portal', () => {
  it('is closed with the portal, so what a handler wrote to it arrives', async () => {
    const listener = await Listener.make({ port: 0 });
    const serving = listener.serve(({ output }) => EncodingOutput.make(output).writeLine('hello'));
    const portal = await SocketPortal.make(listener.address);
    expect(String(await portal.input.readAll())).to.equal('hello\n');
    await Promise.all([portal.close(), listener.close(), serving]);
  });
});
