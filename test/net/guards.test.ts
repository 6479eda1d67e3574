import { expect } from 'chai';
import { EncodingOutput, LockedInput } from 'millrace';
import { Listener, Portal, SocketPortal } from 'millrace/net';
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
