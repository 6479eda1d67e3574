// Sends one request to the dictionary's server, and prints the document that the key had.
// Usage: node examples/dictionary/client.js PORT find KEY
//        node examples/dictionary/client.js PORT insert KEY TITLE YEAR [TAG…]
import { XdrInput, XdrOutput } from 'millrace/data';
import { SocketPortal } from 'millrace/net';
import { Reply, Request } from './protocol.js';

const [port, kind, key, title, year, ...tags] = process.argv.slice(2);
const value = kind === 'insert' ? { key, document: { title, year: Number(year), tags } } : key;

const portal = await SocketPortal.make({ port: Number(port) }, { timeout: 5000 });
try {
  await XdrOutput.make(portal.output).write(Request, { kind, value });
  console.log(JSON.stringify(await XdrInput.make(portal.input).read(Reply)));
} finally {
  await portal.close();
}
