import { expect } from 'chai';
import { EventEmitter } from 'node:events';
import { PassThrough, Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import * as m from 'millrace';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { rejection } from '../support/helpers.js';
import { recordingBytes } from '../support/streams.js';

const BOUND = 3e6;

function stalled() {
  const sink = recordingBytes();
  sink.record.stall();
  return sink;
}

function oldStyle(chunks) {
  let isPaused;
  const stream = Object.assign(new EventEmitter(), {
    pause: () => (isPaused = true),
    resume() {
      for (isPaused = false; !isPaused;) stream.emit('data', chunks.next().value);
    },
  });
  return stream;
}

const input = (chunks) => m.IterableSource.make(chunks);
const node = (chunks) => Readable.from(chunks, { objectMode: false });

/** Each connects endless chunks to a consumer that stalls. */
const ROUTES = {
  ReadableAdapter: (chunks) => new m.ReadableAdapter(input(chunks)).pipe(new Writable({ write() {} })),
  WritableAdapter: (chunks) => node(chunks).pipe(new m.WritableAdapter(stalled())),
  DuplexAdapter(chunks) {
    const duplex = new m.DuplexAdapter({ input: input(chunks), output: stalled() });
    duplex.pipe(duplex);
  },
  'both Web adapters': (chunks) => new m.WebReadableAdapter(input(chunks)).pipeTo(new m.WebWritableAdapter(stalled())),
  'ReadableSource and WritableSink': (chunks) =>
    m.ReadableSource.make(node(chunks)).pipeTo(m.WritableSink.make(new PassThrough())),
  'an old-style stream': (chunks) => m.ReadableSource.make(oldStyle(chunks)).pipeTo(stalled()),
  'WebSource and WebSink': (chunks) =>
    m.WebSource.make(ReadableStream.from(chunks)).pipeTo(m.WebSink.make(new TransformStream().writable)),
  'both transform filters': (chunks) =>
    m.TransformInput.make(input(chunks), new PassThrough()).pipeTo(
      m.TransformOutput.make(stalled(), new PassThrough()),
    ),
  Pipe: (chunks) => input(chunks).pipeTo(m.Pipe.make().output),
  // A call that waits on a shared stream keeps the process alive, so this one has to be ended.
  'both shared streams': (chunks, signal) =>
    rejection(SharedInput.make(input(chunks)).pipeTo(SharedOutput.make(stalled(), { capacity: 1e5 }), { signal })),
};

describe('a stalled consumer', () => {
  for (const [name, connect] of Object.entries(ROUTES)) {
    it(`holds back an endless source through ${name}`, async () => {
      let made = 0;
      function* endless() {
        for (; made <= BOUND; made += 10_000) yield Buffer.alloc(10_000);
      }
      const controller = new AbortController();
      void connect(endless(), controller.signal);
      await sleep(50);
      controller.abort();
      expect(made).to.be.within(1, BOUND - 1);
    });
  }

  it('holds back a gzip bomb', async () => {
    let inflated = 0;
    const bomb = m.GzipInput.make(m.MemorySource.make(gzipSync(Buffer.alloc(50e6))));
    const before = process.memoryUsage().arrayBuffers;
    await m.TapInput.make(bomb, ({ length }) => (inflated += length)).readByte();
    await sleep(100);
    expect(inflated + process.memoryUsage().arrayBuffers - before).to.be.below(BOUND);
    await bomb.close();
  });
});
