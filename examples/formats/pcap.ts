// A pcap capture, down to TCP over IPv4 over Ethernet. Whatever else it holds is kept as bytes. `inspect.ts` runs it.
import { t, type Infer } from 'millrace/data';

const Rest = t.bytes({ rest: true });

const Tcp = t.struct(
  {
    sourcePort: t.uint16,
    destinationPort: t.uint16,
    sequence: t.uint32,
    acknowledged: t.uint32,
    control: t.bits(t.uint16, { headerWords: 4, others: 6, urg: 1, ack: 1, psh: 1, rst: 1, syn: 1, fin: 1 }),
    window: t.uint16,
    checksum: t.uint16,
    urgent: t.uint16,
  },
  (earlier) => ({
    options: t.bytes({ length: earlier(({ control }) => control.headerWords * 4 - 20) }),
    payload: Rest,
  }),
);

const Address = t.convert(t.array(t.uint8, { length: 4 }), {
  decode: (parts) => parts.join('.'),
  encode: (text) => text.split('.').map(Number),
});

const Ipv4 = t.struct(
  {
    start: t.bits(t.uint8, { version: 4, headerWords: 4 }),
    service: t.uint8,
    length: t.uint16,
    id: t.uint16,
    fragment: t.bits(t.uint16, { reserved: 1, mustStayWhole: 1, hasMore: 1, offset: 13 }),
    timeToLive: t.uint8,
    protocol: t.enum({ icmp: 1, tcp: 6, udp: 17 }, { as: t.uint8, open: true }),
    checksum: t.uint16,
    source: Address,
    destination: Address,
  },
  (earlier) => ({
    options: t.bytes({ length: earlier(({ start }) => start.headerWords * 4 - 20) }),
    body: t.within(
      earlier(({ length, start }) => length - start.headerWords * 4),
      t.choose(
        earlier(({ protocol, fragment }) => (fragment.offset === 0 ? protocol : 'later fragment')),
        { tcp: Tcp },
        Rest,
      ),
    ),
  }),
);

const Ethernet = t.struct(
  {
    destination: t.bytes({ length: 6 }),
    source: t.bytes({ length: 6 }),
    protocol: t.enum({ ipv4: 0x0800, arp: 0x0806, ipv6: 0x86dd }, { as: t.uint16, open: true }),
  },
  // Short frames are padded after the packet.
  (earlier) => ({ body: t.choose(earlier('protocol'), { ipv4: Ipv4 }, Rest), trailer: Rest }),
);

const Capture = t.struct(
  {
    version: t.tuple(t.uint16, t.uint16),
    reserved: t.bytes({ length: 8 }),
    snapLength: t.uint32,
    link: t.enum({ ethernet: 1 }, { as: t.uint32, open: true }),
  },
  (capture) => {
    // The network's byte order does not depend on that of the file.
    const Frame = t.choose(capture('link'), { ethernet: t.endian('big', Ethernet) }, Rest);
    const Packet = t.struct(
      { seconds: t.uint32, fraction: t.uint32, size: t.auto(t.uint32), sent: t.uint32 },
      (packet) => ({
        // Of a packet that was cut short, the headers promise more than there is.
        frame: t.within(
          packet('size'),
          t.choose(
            packet(({ size, sent }) => (size < sent ? 'cut' : 'whole')),
            { whole: Frame, cut: Rest },
          ),
        ),
      }),
    );
    return { packets: t.array(Packet, { rest: true }) };
  },
);

/** The magic number tells the byte order, and whether a `fraction` counts microseconds or nanoseconds. */
const Magic = t.enum(
  { bigMicro: 0xa1b2c3d4, bigNano: 0xa1b23c4d, littleMicro: 0xd4c3b2a1, littleNano: 0x4d3cb2a1 },
  { as: t.endian('big', t.uint32) },
);

export const Pcap = t.struct({ magic: Magic }, (earlier) => ({
  capture: t.endian(
    earlier(({ magic }) => (magic.startsWith('big') ? 'big' : 'little')),
    Capture,
  ),
}));

export function* describePcap({ capture }: Infer<typeof Pcap>): Iterable<string> {
  for (const { size, frame } of capture.packets) {
    const link = frame.kind === 'whole' && frame.value.kind === 'ethernet' ? frame.value.value.body : undefined;
    if (link?.kind !== 'ipv4' || link.value.body.kind !== 'tcp') {
      yield `${size} bytes that are not a whole TCP packet`;
      continue;
    }
    const { source, destination } = link.value;
    const { sourcePort, destinationPort, payload } = link.value.body.value;
    yield `${source}:${sourcePort} > ${destination}:${destinationPort}, ${payload.length} bytes`;
  }
}
