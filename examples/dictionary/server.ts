// A dictionary of documents, served on loopback. FILE holds requests to start with, in the given format.
// Usage: node examples/dictionary/server.ts PORT [FILE [text|xdr|binary]]
import { DecodingInput, FileSource, type ByteInput } from 'millrace';
import { BTreeMap } from 'millrace/btree';
import { EndianInput, TextDataInput, XdrInput, XdrOutput, type DataInput, type DataOutput } from 'millrace/data';
import { Listener, TimedPortal, type InetAddress } from 'millrace/net';
import { Reply, Request, type Document } from './protocol.ts';

const FORMATS: Record<string, (bytes: ByteInput) => DataInput> = {
  text: (bytes) => TextDataInput.make(DecodingInput.make(bytes)),
  xdr: XdrInput.make,
  binary: EndianInput.make,
};

const documents = new BTreeMap<string, Document>();

/** Sees only data streams, so it cannot tell a socket from a file. Without `replies`, it answers nobody. */
function answer(requests: DataInput, replies?: DataOutput): Promise<void> {
  return requests.forEach(Request, ({ kind, value }) => {
    const found = documents.get(kind === 'find' ? value : value.key) ?? null;
    if (kind === 'insert') documents.set(value.key, value.document);
    return replies?.write(Reply, found);
  });
}

const [port, file, format = 'text'] = process.argv.slice(2);
if (port === undefined || !Object.hasOwn(FORMATS, format)) {
  console.error('Usage: node server.ts PORT [FILE [text|xdr|binary]]');
  process.exit(2);
}
if (file !== undefined) await answer(FORMATS[format](FileSource.make(file)));

const listener = await Listener.make({ port: Number(port) });
process.once('SIGINT', () => listener.close());
console.log(`Serving ${documents.size} documents on port ${(listener.address as InetAddress).port}`);

await listener.serve(
  (portal) => {
    const { input, output } = TimedPortal.make(portal, 60_000);
    return answer(XdrInput.make(input, { limit: 2 ** 20 }), XdrOutput.make(output));
  },
  { onError: (error) => console.error((error as Error).message) },
);
