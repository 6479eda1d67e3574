import { expect } from 'chai';
import { EncodingOutput, LockedInput } from 'millrace';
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

describe('a filter on the output of a portal', () => {
  it('is closed with the portal, so what a handler wrote to it arrives', async () => {
    const listener = await Listener.make({ port: 0 });
    const serving = listener.serve(({ output }) => EncodingOutput.make(output).writeLine('hello'));
    const portal = await SocketPortal.make(listener.address);
    expect(String(await portal.input.readAll())).to.equal('hello\n');
    await Promise.all([portal.close(), listener.close(), serving]);
  });
});
