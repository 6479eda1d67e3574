import { once } from 'node:events';
import { createReadStream, readFileSync } from 'node:fs';
import {
  EndianInput,
  EndianOutput,
  t,
  TextDataInput,
  TextDataOutput,
  XdrInput,
  XdrOutput,
} from '../../dist/data/index.js';
import { FileSource, MemorySink, MemorySource, StringSink } from '../../dist/index.js';
import { ChoppedSource } from '../../dist/testing/index.js';
import { fixture, seeded } from '../fixtures.js';

const SAMPLES = 2_000_000;
/** Fewer, since the peer takes over a microsecond for each field. */
const SAMPLES_BY_FIELD = 1_000_000;
const ORDERS = 300_000;
const PACKETS = 200_000;
const DOUBLES = 10_000_000;

/** In big-endian order these 16 bytes are also XDR. */
const Sample = t.struct({ id: t.uint32, level: t.float32, time: t.float64 });

const samplesFixture = (count) =>
  fixture(`samples-${count}.bin`, function* () {
    const random = seeded(1);
    const bytes = Buffer.alloc(count * 16);
    for (let id = 0; id < count; id++) {
      bytes.writeUInt32BE(id, id * 16);
      bytes.writeFloatBE(random(), id * 16 + 4);
      bytes.writeDoubleBE(random() * 1000, id * 16 + 8);
    }
    yield bytes;
  });
const samples = samplesFixture(SAMPLES);
const fewSamples = samplesFixture(SAMPLES_BY_FIELD);

const doubles = fixture(`doubles-${DOUBLES}.bin`, function* () {
  yield Buffer.from(Float64Array.from({ length: DOUBLES }, seeded(1)).buffer).swap64();
});

function sampleTally() {
  const tally = { count: 0, sum: 0 };
  const add = (id, level, time) => {
    tally.count++;
    tally.sum += id + level + time;
  };
  return { tally, add, visit: ({ id, level, time }) => add(id, level, time) };
}

const forEachSample = (make) => () => async () => {
  const { tally, visit } = sampleTally();
  await make(FileSource.make(samples.path)).forEach(Sample, visit);
  return tally;
};

function makeOrders() {
  const random = seeded(1);
  const below = (bound) => Math.floor(random() * bound);
  const words = 'wheel sluice millstone hopper gear weir tailrace launder'.split(' ');
  return Array.from({ length: ORDERS }, (_, id) => ({
    id,
    item: [words[below(words.length)], below(100_000)].join('-'),
    price: random() * 100,
    isPaid: random() < 0.5,
    lots: Array.from({ length: below(6) }, () => below(1000)),
  }));
}

function orderTally() {
  const tally = { count: 0, sum: 0 };
  const visit = ({ id, item, price, isPaid, lots }) => {
    tally.count++;
    tally.sum += id + item.length + price + Number(isPaid) + (lots.at(-1) ?? 0);
  };
  return { tally, visit };
}

/** Integers and counts are of variable length, as they are for both peers. */
const Order = t.struct({ id: t.varint, item: t.string(), price: t.float64, isPaid: t.bool, lots: t.array(t.varint) });
const COMPACT = { prefix: t.uvarint };
const ORDER_SCHEMA = {
  type: 'record',
  name: 'Order',
  fields: Object.entries({
    id: 'int',
    item: 'string',
    price: 'double',
    isPaid: 'boolean',
    lots: { type: 'array', items: 'int' },
  }).map(([name, type]) => ({ name, type })),
};

/** A side that stores the orders one after another, and visits each as it reads it back. */
const streamSide = (prepare) => async () => {
  const orders = makeOrders();
  const roundTrip = await prepare();
  return async () => {
    const { tally, visit } = orderTally();
    await roundTrip(orders, visit);
    return tally;
  };
};

const avscSide = (encode) =>
  streamSide(async () => {
    const { default: avro } = await import('avsc');
    const type = avro.Type.forSchema(ORDER_SCHEMA);
    return (orders, visit) => {
      const bytes = encode(type, orders);
      for (let offset = 0, value; offset < bytes.length; visit(value)) ({ value, offset } = type.decode(bytes, offset));
    };
  });

/** A side that stores the orders as one value. */
const arraySide = (prepare) => async () => {
  const orders = makeOrders();
  const roundTrip = await prepare();
  return async () => {
    const copies = await roundTrip(orders);
    return () => {
      const { tally, visit } = orderTally();
      copies.forEach(visit);
      return tally;
    };
  };
};

/** Made on demand, so that the other jobs also run against a version that lacks these types. */
const packetType = () =>
  t.struct(
    {
      head: t.bits(t.uint8, { version: 4, priority: 3, isLast: 1 }),
      channel: t.uint16,
      sequence: t.uint32,
      count: t.uint8,
    },
    (earlier) => ({ levels: t.array(t.int16, { length: earlier('count') }) }),
  );

/** A side that decodes each packet from a buffer of its own. `headOf` finds the bit fields in what that gives. */
const packetSide = (prepare) => async () => {
  const random = seeded(1);
  const packets = Array.from({ length: PACKETS }, () => {
    const count = 1 + Math.floor(random() * 8);
    const bytes = Buffer.from(Array.from({ length: 8 + count * 2 }, () => Math.floor(random() * 256)));
    bytes[7] = count;
    return bytes;
  });
  const { decode, headOf = (packet) => packet.head } = await prepare();
  return () => {
    let sum = 0;
    for (let round = 0; round < 5; round++) {
      for (const bytes of packets) {
        const packet = decode(bytes);
        const { version, priority, isLast } = headOf(packet);
        sum += version + priority + isLast + packet.channel + packet.sequence + packet.levels[packet.count - 1];
      }
    }
    return sum;
  };
};

const summed = (numbers) => () => numbers.reduce((sum, number) => sum + number);

function viewLoop(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const numbers = new Float64Array(DOUBLES);
  for (let index = 0; index < DOUBLES; index++) numbers[index] = view.getFloat64(index * 8);
  return summed(numbers);
}

async function readDoubles(source) {
  const input = EndianInput.make(source, { limit: DOUBLES * 8 });
  const numbers = await input.read(t.typedArray(Float64Array, { length: DOUBLES }));
  await input.close();
  return summed(numbers);
}

/** Reads one array of `count` short strings, and gives its length. */
const byteAtATime = (Input, Output, sink, count) => async () => {
  const type = t.array(t.struct({ id: t.int32, name: t.string() }));
  const memory = sink.make();
  await Output.make(memory).write(
    type,
    Array.from({ length: count }, (_, id) => ({ id, name: 'race' })),
  );
  const source = ChoppedSource.make(memory.bytes?.() ?? memory.text(), { sizes: [1] });
  return async () => (await Input.make(source).read(type)).length;
};

const trickle = (name, ...format) => ({
  name: `One ${name} value of 5,000 and 50,000 structs, an element at a time`,
  sizes: { small: byteAtATime(...format, 5000), large: byteAtATime(...format, 50_000) },
});

/** Reads a region of `count` offsets, which lead back and far ahead in turns, and gives how many there were. */
const offsetsByteAtATime = (count) => () => {
  const Pointer = t.struct({ to: t.uint32 }, (earlier) => ({ target: t.at(earlier('to'), t.uint8) }));
  const type = t.within({ prefix: t.uint32 }, t.array(Pointer, { rest: true }));
  const offsets = Array.from({ length: count }, (_, index) => (index % 2) * Math.min(index * 8, count * 4));
  const bytes = EndianOutput.encode(t.within({ prefix: t.uint32 }, t.array(t.uint32, { rest: true })), offsets);
  return async () => (await EndianInput.make(ChoppedSource.make(bytes, { sizes: [1] })).read(type)).length;
};

const inMemory = (read) => () => {
  const bytes = readFileSync(doubles.path);
  return () => read(bytes);
};

export default [
  {
    name: '`forEach` over 2,000,000 16-byte structs in a file',
    needs: [samples],
    sides: {
      millrace: forEachSample(EndianInput.make),
      '`read(16)` on a Node stream': () => async () => {
        const { tally, visit } = sampleTally();
        const stream = createReadStream(samples.path).on('readable', () => {
          for (let bytes; (bytes = stream.read(16)) !== null;) {
            visit({ id: bytes.readUInt32BE(0), level: bytes.readFloatBE(4), time: bytes.readDoubleBE(8) });
          }
        });
        await once(stream, 'end');
        return tally;
      },
    },
    atLeast: { '`read(16)` on a Node stream': 5 },
  },
  {
    name: 'The same structs as XDR',
    needs: [samples],
    sides: {
      millrace: forEachSample(XdrInput.make),
      async 'js-xdr, from memory'() {
        const { default: xdr } = await import('@stellar/js-xdr');
        const { Sample: type } = xdr.config((types) =>
          types.struct('Sample', [
            ['id', types.uint()],
            ['level', types.float()],
            ['time', types.double()],
          ]),
        );
        const reader = new xdr.XdrReader(readFileSync(samples.path));
        return () => {
          const { tally, add } = sampleTally();
          while (!reader.eof) {
            const sample = type.read(reader);
            add(sample.id(), sample.level(), sample.time());
          }
          return tally;
        };
      },
    },
    atLeast: { 'js-xdr, from memory': 3 },
  },
  {
    name: 'One `await read()` a field',
    needs: [fewSamples],
    sides: {
      millrace: () => async () => {
        const { tally, add } = sampleTally();
        const input = EndianInput.make(FileSource.make(fewSamples.path));
        while (tally.count < SAMPLES_BY_FIELD)
          add(await input.read(t.uint32), await input.read(t.float32), await input.read(t.float64));
        await input.close();
        return tally;
      },
      async 'strtok3 on a stream'() {
        const { fromStream } = await import('strtok3');
        const { UINT32_BE, Float32_BE, Float64_BE } = await import('token-types');
        return async () => {
          const { tally, add } = sampleTally();
          const input = await fromStream(createReadStream(fewSamples.path));
          while (tally.count < SAMPLES_BY_FIELD)
            add(await input.readToken(UINT32_BE), await input.readToken(Float32_BE), await input.readToken(Float64_BE));
          await input.close();
          return tally;
        };
      },
    },
    atLeast: { 'strtok3 on a stream': 10 },
  },
  {
    name: 'Write and read back 300,000 mixed structs',
    sides: {
      millrace: streamSide(() => async (orders, visit) => {
        const sink = MemorySink.make();
        await EndianOutput.make(sink, COMPACT).writeAll(Order, orders);
        await EndianInput.make(MemorySource.make(sink.bytes()), COMPACT).forEach(Order, visit);
      }),
      avsc: avscSide((type, orders) => Buffer.concat(orders.map((order) => type.toBuffer(order)))),
      'avsc, into one buffer of known size': avscSide((type, orders) => {
        const bytes = Buffer.allocUnsafe(ORDERS * 64);
        const end = orders.reduce((at, order) => type.encode(order, bytes, at), 0);
        return bytes.subarray(0, end);
      }),
      'msgpackr with structures': streamSide(async () => {
        const { Packr } = await import('msgpackr');
        const packr = new Packr({ structures: [] });
        return (orders, visit) => packr.unpackMultiple(Buffer.concat(orders.map((order) => packr.pack(order))), visit);
      }),
    },
    atLeast: { avsc: 1, 'avsc, into one buffer of known size': 1, 'msgpackr with structures': 1 },
  },
  {
    name: 'The same mixed structs as one array',
    sides: {
      millrace: arraySide(() => async (orders) => {
        const type = t.array(Order);
        const sink = MemorySink.make();
        await EndianOutput.make(sink, COMPACT).write(type, orders);
        return EndianInput.make(MemorySource.make(sink.bytes()), COMPACT).read(type);
      }),
      avsc: arraySide(async () => {
        const { default: avro } = await import('avsc');
        const type = avro.Type.forSchema({ type: 'array', items: ORDER_SCHEMA });
        return (orders) => type.fromBuffer(type.toBuffer(orders));
      }),
      'msgpackr with structures': arraySide(async () => {
        const { Packr } = await import('msgpackr');
        const packr = new Packr({ structures: [] });
        return (orders) => packr.unpack(packr.pack(orders));
      }),
    },
  },
  {
    name: '`decode` of 1,000,000 small packets with bit fields and a counted array',
    sides: {
      millrace: packetSide(() => {
        const Packet = packetType();
        return { decode: (bytes) => EndianInput.decode(Packet, bytes) };
      }),
      'binary-parser': packetSide(async () => {
        const { Parser } = await import('binary-parser');
        const parser = new Parser()
          .bit4('version')
          .bit3('priority')
          .bit1('isLast')
          .uint16be('channel')
          .uint32be('sequence')
          .uint8('count')
          .array('levels', { type: 'int16be', length: 'count' });
        return { decode: (bytes) => parser.parse(bytes), headOf: (packet) => packet };
      }),
      restructure: packetSide(async () => {
        const r = await import('restructure');
        const type = new r.Struct({
          head: r.uint8,
          channel: r.uint16be,
          sequence: r.uint32be,
          count: r.uint8,
          levels: new r.Array(r.int16be, 'count'),
        });
        // Its Bitfield has only single bits, and is slower than these shifts.
        const headOf = ({ head }) => ({ version: head >> 4, priority: (head >> 1) & 7, isLast: head & 1 });
        return { decode: (bytes) => type.fromBuffer(bytes), headOf };
      }),
    },
    atLeast: { 'binary-parser': 1, restructure: 5 },
  },
  {
    name: '`typedArray` of 10,000,000 doubles in memory',
    needs: [doubles],
    sides: {
      millrace: inMemory((bytes) => readDoubles(MemorySource.make(bytes))),
      '`DataView` loop': inMemory(viewLoop),
    },
    atLeast: { '`DataView` loop': 1 },
  },
  {
    name: '`typedArray` of 10,000,000 doubles in a file',
    needs: [doubles],
    sides: {
      millrace: () => () => readDoubles(FileSource.make(doubles.path)),
      '`readFileSync` + `DataView` loop': () => () => viewLoop(readFileSync(doubles.path)),
    },
  },
  {
    name: 'A region of 10,000 and 100,000 offsets, a byte at a time',
    sizes: { small: offsetsByteAtATime(10_000), large: offsetsByteAtATime(100_000) },
  },
  trickle('XDR', XdrInput, XdrOutput, MemorySink),
  trickle('text', TextDataInput, TextDataOutput, StringSink),
];
