// What only HTTP has: two directions that depend on each other, declared lengths, and messages without a body.
import { expect } from 'chai';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import zlib from 'node:zlib';
import * as m from 'millrace';
import { failsWith, rejection } from '../support/helpers.js';
import { drain } from '../support/streams.js';
import * as support from './support.js';

const { DATA, describeNeighbour, endless, event, http1Exchange, http2Exchange, quiet, turns, until } = support;
const send = (data, stream) => m.MemorySource.make(Buffer.from(data)).pipeTo(m.WritableSink.make(stream));
const receive = (stream) => m.ReadableSource.make(stream).readAll();

/** In each, `answer(status, headers)` sets the response's head, and `body()` is what the client reads the reply from. */
const PROTOCOLS = {
  async 'HTTP/1.1'(options) {
    const exchange = await http1Exchange(options);
    const answer = (status, headers) => exchange.response.writeHead(status, headers);
    return { ...exchange, answer, body: () => exchange.reply };
  },
  async 'Express with compression'(options) {
    const exchange = await PROTOCOLS['HTTP/1.1']({ ...options, compresses: true });
    const inflate = (reply) => (reply.headers['content-encoding'] ? reply.pipe(zlib.createGunzip()) : reply);
    const isEmpty = (reply) => reply.statusCode === 204 || reply.statusCode === 304;
    return { ...exchange, body: () => exchange.reply.then((reply) => (isEmpty(reply) ? reply : inflate(reply))) };
  },
  async 'HTTP/2'(options) {
    const exchange = await http2Exchange(options);
    const answer = (status, headers) => exchange.response.writeHead(status, headers);
    return { ...exchange, answer, body: () => exchange.client };
  },
  async 'HTTP/2 streams'(options) {
    const exchange = await http2Exchange({ ...options, compatible: false });
    const answer = (status, headers) => exchange.stream.respond({ ':status': status, ...headers });
    return { ...exchange, response: exchange.stream, answer, body: () => exchange.client };
  },
};

for (const [name, open] of Object.entries(PROTOCOLS)) {
  describeNeighbour(`neighbours: an exchange of ${name}`, () => {
    const replyOf = async ({ body }) => receive(await body());

    it('echoes, with millrace at all four ends', async () => {
      const exchange = await open();
      const echoing = m.ReadableSource.make(exchange.request).pipeTo(m.WritableSink.make(exchange.response));
      const [echo] = await Promise.all([replyOf(exchange), send(DATA, exchange.client), echoing]);
      expect(echo.equals(DATA)).to.equal(true);
    });

    it('reads the whole request, and then replies', async () => {
      const exchange = await open();
      const [upload] = await Promise.all([receive(exchange.request), send(DATA, exchange.client)]);
      const [reply] = await Promise.all([replyOf(exchange), send(upload, exchange.response)]);
      expect(reply.equals(DATA)).to.equal(true);
    });

    it('reads the empty body of a GET, before and after the reply', async () => {
      for (const repliesFirst of [false, true]) {
        const exchange = await open({ method: 'GET' });
        if (repliesFirst) await Promise.all([replyOf(exchange), send('done', exchange.response)]);
        await turns();
        expect(await receive(exchange.request)).to.have.length(0);
      }
    });

    it('lets a client close a GET that has no body to send', async () => {
      const exchange = await open({ method: 'GET' });
      await m.WritableSink.make(exchange.client).close();
      expect(String((await Promise.all([replyOf(exchange), send('done', exchange.response)]))[0])).to.equal('done');
    });

    for (const [method, status] of [
      ['HEAD', 200],
      ['GET', 204],
      ['GET', 304],
    ]) {
      for (const [data, hasHead] of [
        ['', true],
        [DATA, true],
        ['', false],
        [DATA, false],
      ]) {
        if (!hasHead && status !== 200) continue;
        it(`answers ${method} with ${status}, ${data.length} bytes and ${hasHead ? 'a' : 'no'} head given`, async () => {
          const exchange = await open({ method });
          if (hasHead) exchange.answer(status);
          const [reply] = await Promise.all([replyOf(exchange), send(data, exchange.response), exchange.reply]);
          expect(reply).to.have.length(0);
        });
      }
    }

    it('succeeds when the client hangs up as soon as it has the declared length', async () => {
      const exchange = await open({ method: 'GET' });
      exchange.answer(200, { 'content-length': DATA.length, 'cache-control': 'no-transform' });
      const output = m.WritableSink.make(exchange.response);
      const input = Promise.resolve(exchange.body()).then((body) => m.ReadableSource.make(body));
      await Promise.all([output.write(DATA), output.flush(), input.then((it) => it.readExactly(DATA.length))]);
      quiet(exchange.client);
      await (await input).close();
      exchange.clientSocket.destroy();
      await until(() => exchange.serverSocket.destroyed);
      await turns();
      await output.close();
    });

    for (const [length, data, code] of [
      [10, 'abc', 'INCOMPLETE'],
      [10, '', 'INCOMPLETE'],
      [2, 'abc', 'LIMIT'],
      [0, 'abc', 'LIMIT'],
    ]) {
      it(`refuses ${data.length} bytes for a content-length of ${length}`, async () => {
        for (const hasHead of [true, false]) {
          const { answer, client, response } = await open({ method: 'GET' });
          const headers = { 'content-length': length, 'cache-control': 'no-transform' };
          quiet(client).on('response', (reply) => reply.on && quiet(reply));
          if (hasHead || !response.setHeader) answer(200, headers);
          else for (const header of Object.entries(headers)) response.setHeader(...header);
          expect((await failsWith(code, send(data, response))).message).to.include('content-length');
        }
      });
    }

    it('takes a content-length that counts no body, or what others write too', async () => {
      const headers = { 'content-length': 3, 'cache-control': 'no-transform' };
      for (const [method, status] of Object.entries({ HEAD: 200, GET: 304 })) {
        const exchange = await open({ method });
        exchange.answer(status, headers);
        await Promise.all([replyOf(exchange), send('', exchange.response)]);
      }
      for (const theirs of [0, 1]) {
        const exchange = await open({ method: 'GET' });
        exchange.answer(200, headers);
        const [reply, output] = [replyOf(exchange), m.WritableSink.make(exchange.response)];
        for (const [index, letter] of [...'abc'].entries())
          await (index === theirs
            ? exchange.response.write(letter)
            : Promise.all([output.write(letter), output.flush()]));
        await output.close();
        expect(String(await reply)).to.equal('abc');
      }
    });

    it('reads a request after its reply has gone, if it attached before', async () => {
      const exchange = await open();
      const input = m.ReadableSource.make(exchange.request);
      const [reply] = await Promise.all([replyOf(exchange), send('go on', exchange.response)]);
      const [upload] = await Promise.all([input.readAll(), send(DATA, exchange.client)]);
      expect([String(reply), upload.equals(DATA)]).to.deep.equal(['go on', true]);
    });

    it('never takes a request that was discarded after its reply for an empty one', async () => {
      const exchange = await open();
      quiet(exchange.client).end(DATA.subarray(0, 1000));
      await Promise.all([replyOf(exchange), send('early', exchange.response)]);
      await turns(6);
      const { data, error } = await drain(m.ReadableSource.make(exchange.request));
      expect(error?.code ?? data.length).to.be.oneOf(['INCOMPLETE', 1000]);
    });

    it('replies after closing a request unread, and the upload ends', async () => {
      const exchange = await open();
      const uploading = send(DATA, exchange.client);
      await failsWith('LIMIT', m.ReadableSource.make(exchange.request).readAll({ limit: 10 }));
      exchange.answer(413);
      const [reply] = await Promise.all([replyOf(exchange), send('too long', exchange.response)]);
      expect(String(reply)).to.equal('too long');
      await uploading;
    });

    it('gives a client the early reply of a server that refuses the rest of its upload', async () => {
      const exchange = await open();
      const uploading = rejection(endless().pipeTo(m.WritableSink.make(exchange.client)));
      exchange.answer(413, { 'cache-control': 'no-transform' });
      const body = Promise.resolve(exchange.body()).then((stream) => m.ReadableSource.make(stream));
      await Promise.all([send('too long', exchange.response), exchange.reply]);
      await turns(6);
      if (exchange.stream) exchange.stream.close();
      else exchange.serverSocket.destroy();
      expect((await uploading).code).to.be.oneOf(['IO', 'INCOMPLETE']);
      expect(String(await (await body).readAll())).to.equal('too long');
    });

    it('shows the client an aborted reply as broken', async () => {
      const exchange = await open({ method: 'GET' });
      exchange.answer(200, { 'cache-control': 'no-transform' });
      quiet(exchange.client);
      const output = m.WritableSink.make(exchange.response);
      await Promise.all([output.write('half'), output.flush()]);
      const input = m.ReadableSource.make(await exchange.body());
      await input.expect('half');
      await output.abort();
      expect((await rejection(input.read())).code).to.be.oneOf(['IO', 'INCOMPLETE']);
    });

    it('shows the server an aborted or cancelled upload as broken', async () => {
      const cancel = ({ client }) => (client.close ? client.destroy() : quiet(client).destroy());
      for (const stop of [(_, output) => output.abort(), cancel]) {
        const exchange = await open();
        const [input, output] = [m.ReadableSource.make(exchange.request), m.WritableSink.make(exchange.client)];
        await Promise.all([output.write('half'), input.expect('half')]);
        await stop(exchange, output);
        expect((await rejection(input.read())).code).to.be.oneOf(['IO', 'INCOMPLETE']);
        await output.abort();
      }
    });

    it('never shows a reply that is shorter than it declared as whole', async () => {
      const exchange = await open({ method: 'GET' });
      exchange.answer(200, { 'content-length': 100, 'cache-control': 'no-transform' });
      quiet(exchange.client);
      quiet(exchange.response).end('half');
      const reading = rejection(replyOf(exchange));
      await turns(6);
      exchange.serverSocket.destroy();
      expect((await reading).code).to.be.oneOf(['IO', 'INCOMPLETE']);
    });

    it('reads a whole request whose client has left since', async () => {
      const exchange = await open();
      const input = m.ReadableSource.make(exchange.request);
      await send('whole', exchange.client);
      await input.peek(5);
      await turns();
      quiet(exchange.client);
      exchange.clientSocket.destroy();
      await turns(6);
      expect(String(await input.readAll())).to.equal('whole');
    });
  });
}

describeNeighbour('neighbours: pipelined requests of HTTP/1.1', () => {
  async function pipelined(count) {
    const responses = [];
    const server = http.createServer((_, response) => responses.push(response));
    const socket = net.connect(await support.listen(server));
    socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(count));
    await until(() => responses.length === count);
    return { socket, responses };
  }

  it('sends replies that were written out of turn', async () => {
    const { socket, responses } = await pipelined(20);
    await Promise.all(responses.toReversed().map((response, index) => send(`<${19 - index}>`, response)));
    const text = await m.ReadableSource.make(socket).readUntil('<19>');
    expect(String(text).match(/<\d+>/g)).to.deep.equal(responses.map((_, index) => `<${index}>`));
  });

  it('fails a reply that waits behind another when the client leaves', async () => {
    const { socket, responses } = await pipelined(2);
    const sending = send('never', responses[1]);
    await turns();
    socket.destroy();
    expect((await rejection(sending)).code).to.be.oneOf(['IO', 'INCOMPLETE']);
  });
});

describeNeighbour('neighbours: an HTTP/1.1 server', () => {
  it('ignores a content-length that compression removes', async () => {
    for (const length of [2, 10]) {
      const exchange = await http1Exchange({ method: 'GET', compresses: true });
      exchange.response.setHeader('content-length', length);
      const [reply] = await Promise.all([exchange.reply.then(receive), send('abc', exchange.response)]);
      expect(String(zlib.gunzipSync(reply))).to.equal('abc');
    }
  });

  for (const order of ['close reply', 'wait close reply', 'reply wait close']) {
    it(`serves the next request after one that was left open unread: ${order}`, async () => {
      const server = http.createServer(async (request, response) => {
        const input = m.ReadableSource.make(request, { leaveOpen: true });
        const steps = { close: () => input.close(), reply: () => response.end(request.url), wait: turns };
        for (const step of order.split(' ')) await steps[step]();
      });
      const socket = net.connect(await support.listen(server));
      for (const path of ['/first', '/second'])
        socket.write(`POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${DATA.length}\r\n\r\n${DATA}`);
      expect(String(await m.ReadableSource.make(socket).readUntil('/second'))).to.include('/first');
    });
  }

  it('keeps a request that was left open for its next reader', async () => {
    const { client, reply, request, response } = await http1Exchange();
    const input = m.ReadableSource.make(request, { leaveOpen: true });
    await turns();
    await input.close();
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    await turns();
    await Promise.all([reply, send('go on', response)]);
    await Promise.all([once(request, 'end'), send('late', client)]);
    expect(chunks.join('')).to.equal('late');
  });
});

describeNeighbour('neighbours: an HTTP/1.1 client', () => {
  it('refuses an upload that contradicts its content-length', async () => {
    const address = await support.listen(http.createServer());
    for (const [code, length] of Object.entries({ LIMIT: 2, INCOMPLETE: 10 })) {
      const headers = { 'content-length': length };
      await failsWith(code, send('abc', http.request({ ...address, method: 'POST', headers, agent: false })));
    }
  });

  it('fails an upload that cannot connect', async () => {
    const server = http.createServer();
    const address = await support.listen(server);
    await once(server.close(), 'close');
    const error = await failsWith('IO', send('lost', http.request({ ...address, method: 'POST', agent: false })));
    expect(error.cause.code).to.equal('ECONNREFUSED');
  });

  it('closes an upload of a declared length after the reply has come and gone', async () => {
    for (const connection of ['close', 'keep-alive']) {
      const exchange = await http1Exchange({ headers: { 'content-length': DATA.length, connection } });
      const output = m.WritableSink.make(exchange.client);
      await Promise.all([output.write(DATA), receive(exchange.request)]);
      await Promise.all([send('thanks', exchange.response), exchange.reply.then(receive)]);
      if (connection === 'close' && !exchange.clientSocket.destroyed) await event(exchange.clientSocket, 'close');
      await output.close();
    }
  });
});
