import { deserialize, serialize } from 'node:v8';
import { EndianInput, EndianOutput, t } from '../../dist/data/index.js';
import { MemorySink, MemorySource } from '../../dist/index.js';
import { ObjectInput, ObjectOutput, persistent, ref } from '../../dist/objects/index.js';
import { seeded } from '../fixtures.js';

class Part {
  constructor(id, weight, link) {
    this.id = id;
    this.name = ['part', id].join('-');
    this.weight = weight;
    this.link = link;
  }
}

const shortString = t.string({ prefix: t.uint8 });
const PartType = persistent(Part, {
  name: 'Part',
  fields: {
    id: t.uvarint,
    name: shortString,
    weight: t.float64,
    link: t.optional(ref(() => PartType)),
  },
});

class Gear extends Part {
  constructor(id, weight, link) {
    super(id, weight, link);
    this.material = ['oak', 'iron', 'apple wood'][id % 3];
    this.teeth = 12 + (id % 90);
    this.diameter = weight * 3;
    this.isWorn = id % 7 === 0;
    this.inspections = [id % 365, 365 + (id % 30)];
  }
}

persistent(Gear, {
  name: 'Gear',
  base: PartType,
  fields: {
    material: shortString,
    teeth: t.uint8,
    diameter: t.float64,
    isWorn: t.bool,
    inspections: t.array(t.uint16, { prefix: t.uint8 }),
  },
});
const Parts = t.array(ref(PartType));

/** Each part links to an earlier one. A longer chain would overflow the stack of both peers. */
function makeParts(count, Kind = Part) {
  const random = seeded(1);
  const parts = [];
  for (let id = 0; id < count; id++) parts.push(new Kind(id, random(), parts[Math.floor(random() * id)] ?? null));
  return parts;
}

const throughMemory = (type) => ({
  async write(value) {
    const sink = MemorySink.make();
    await ObjectOutput.make(EndianOutput.make(sink)).write(type, value);
    return sink.bytes();
  },
  read: (bytes) => ObjectInput.make(EndianInput.make(MemorySource.make(bytes))).read(type),
});
const millrace = throughMemory(Parts);

class Link {
  next = null;
}
const LinkRef = ref(() => LinkType);
const LinkType = persistent(Link, { name: 'Link', fields: { next: t.optional(LinkRef) } });

/** Writes a ring of `count` links, and reads it back. Its result is the length of the copy. */
const ringSide = (count) => () => {
  const first = new Link();
  let last = first;
  for (let made = 1; made < count; made++) last = last.next = new Link();
  last.next = first;
  const { write, read } = throughMemory(LinkRef);
  return async () => {
    const copy = await read(await write(first));
    let length = 1;
    for (let link = copy.next; link !== copy; link = link.next) length++;
    return length;
  };
};

const v8 = { write: serialize, read: deserialize };

async function msgpackr() {
  const { Packr } = await import('msgpackr');
  const packr = new Packr({ structuredClone: true });
  return { write: (parts) => packr.pack(parts), read: (bytes) => packr.unpack(bytes) };
}

/** Counts only links that lead to the very instance in the array. */
function summarize(parts) {
  const links = parts.filter(({ link }) => link !== null && link === parts[link.id]);
  return {
    count: parts.length,
    links: links.length,
    sum: links.reduce((sum, { name, link }) => sum + name.length + link.weight, 0),
  };
}

const side = (make, count, load) => async () => {
  const { write, read } = await load();
  const parts = make(count);
  return async () => {
    const bytes = await write(parts);
    const copies = await read(bytes);
    return () => summarize(copies);
  };
};

const tenfold = (make) => ({
  small: side(make, 100_000, () => millrace),
  large: side(make, 1_000_000, () => millrace),
});

function linked(name, Kind) {
  const make = (count) => makeParts(count, Kind);
  return {
    name: `Write and read back 100,000 linked instances of ${name}`,
    sides: {
      millrace: side(make, 100_000, () => millrace),
      '`v8.serialize`': side(make, 100_000, () => v8),
      'msgpackr, structured clone': side(make, 100_000, msgpackr),
    },
    atLeast: { '`v8.serialize`': 1 },
  };
}

export default [
  linked('nine fields', Gear),
  linked('four fields', Part),
  { name: 'Linked instances, 100,000 and 1,000,000', sizes: tenfold(makeParts) },
  {
    name: 'A ring of references, 100,000 and 1,000,000, in a heap of 256 MB',
    flags: ['--max-old-space-size=256'],
    sizes: { small: ringSide(100_000), large: ringSide(1_000_000) },
  },
];
