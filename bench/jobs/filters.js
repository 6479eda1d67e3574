import { Readable, Transform, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { ByteInput, ByteOutput, InputBody, InputFilter, OutputBody } from '../../dist/index.js';

const CHUNKS = 2_000_000;
const FILTERS = [1, 2, 3, 4];

/** The two ends of every side: `next` gives a chunk or null, and `take` counts it. */
const timed = (run) => async () => {
  const chunk = Buffer.alloc(1024, 'x');
  const tally = { made: 0, bytes: 0 };
  await run({ next: () => (tally.made++ < CHUNKS ? chunk : null), take: ({ length }) => void (tally.bytes += length) });
  return tally.bytes;
};

function millrace({ next, take }) {
  class Source extends InputBody {
    pull() {
      return next();
    }
  }
  class PassThrough extends InputFilter {
    pull(want) {
      return this.take(want);
    }
  }
  class Sink extends OutputBody {
    push(chunk) {
      take(chunk);
    }
  }
  const input = FILTERS.reduce((source) => new ByteInput(new PassThrough(source)), new ByteInput(new Source()));
  return input.pipeTo(new ByteOutput(new Sink()));
}

function node({ next, take }) {
  const source = new Readable({ read: () => source.push(next()) });
  const filters = FILTERS.map(() => new Transform({ transform: (chunk, _, done) => done(null, chunk) }));
  return pipeline(source, ...filters, new Writable({ write: (chunk, _, done) => done(take(chunk)) }));
}

function viaStreamx(streamx, { next, take }) {
  const source = new streamx.Readable({ read: (done) => done(void source.push(next())) });
  const filters = FILTERS.map(() => new streamx.Transform({ transform: (chunk, done) => done(null, chunk) }));
  const sink = new streamx.Writable({ write: (chunk, done) => done(take(chunk)) });
  return streamx.pipelinePromise(source, ...filters, sink);
}

function web({ next, take }) {
  const source = new ReadableStream({
    pull(controller) {
      const chunk = next();
      if (chunk === null) controller.close();
      else controller.enqueue(chunk);
    },
  });
  const filter = () => new TransformStream({ transform: (chunk, controller) => controller.enqueue(chunk) });
  return FILTERS.reduce((stream) => stream.pipeThrough(filter()), source).pipeTo(new WritableStream({ write: take }));
}

export default [
  {
    name: '2,000,000 1 KiB chunks through four pass-through filters',
    sides: {
      millrace: () => timed(millrace),
      'four Node Transforms': () => timed(node),
      async streamx() {
        const { default: streamx } = await import('streamx');
        return timed((ends) => viaStreamx(streamx, ends));
      },
      'Web Streams': () => timed(web),
    },
    atLeast: { 'four Node Transforms': 4 },
  },
];
