// Sends one request to the dictionary's server, and prints the document that the key had.
// Usage: node examples/dictionary/client.ts PORT find KEY
//        node examples/dictionary/client.ts PORT insert KEY TITLE YEAR [TAG…]
import { XdrInput, XdrOutput } from 'millrace/data';
import { SocketPortal } from 'millrace/net';
import { Reply, Request } from './protocol.ts';

const [port, kind, key, title, year, ...tags] = process.argv.slice(2);
if (key === undefined || (kind !== 'find' && kind !== 'insert')) {
  console.error('Usage: node client.ts PORT find KEY, or PORT insert KEY TITLE YEAR [TAG…]');
  process.exit(2);
}
const request: Request =
  kind === 'insert' ? { kind, value: { key, document: { title, year: Number(year), tags } } } : { kind, value: key };

const portal = await SocketPortal.make({ port: Number(port) }, { timeout: 5000 });
try {
  await XdrOutput.make(portal.output).write(Request, request);
  console.log(JSON.stringify(await XdrInput.make(portal.input).read(Reply)));
} finally {
  await portal.close();
}
