// Takes multipart uploads of any size in flat memory. It saves the files in FOLDER, and answers with a line for each part.
//
//   node --import ./scripts/strip-types.js examples/protocols/upload-server.ts FOLDER
//   curl -F note=hello -F file=@README.md URL
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { DecodingInput, DelimitedInput, FileSink, ReadableSource, type ByteInput } from 'millrace';

const [folder = '.'] = process.argv.slice(2);
const SHORT = { limit: 8192 };

/** The parts of a multipart body. Read each one's content to its end before you ask for the next. */
async function* partsOf(body: ByteInput, boundary: string): AsyncGenerator<{ head: string; content: ByteInput }> {
  const upToBoundary = (): ByteInput => DelimitedInput.make(body.share(), `\r\n--${boundary}`, { exact: true });
  // Only the first boundary may lack a line ending before it.
  await body.unread(Buffer.from('\r\n'));
  await upToBoundary().readAll(SHORT);
  while (!(await body.accept('--'))) {
    const head = await DelimitedInput.make(body.share(), '\r\n\r\n', { exact: true }).readAll(SHORT);
    yield { head: new TextDecoder().decode(head), content: upToBoundary() };
  }
}

async function receive(request: IncomingMessage): Promise<string> {
  await using body = ReadableSource.make(request);
  const boundary = /boundary="?([^";]+)/.exec(request.headers['content-type'] ?? '')?.[1];
  if (boundary === undefined) throw new Error('This is no multipart upload');
  let report = '';
  for await (const { head, content } of partsOf(body, boundary)) {
    const name = /; name="(.*?)"/.exec(head)?.[1];
    const file = path.basename(/; filename="(.*?)"/.exec(head)?.[1] ?? '');
    if (file === '') {
      report += `${name} = ${await content.through(DecodingInput.make).readAll(SHORT)}\n`;
    } else {
      // An upload that is cut short leaves no file.
      const size = await content.pipeTo(FileSink.make(path.join(folder, file), { mode: 'create', atomic: true }));
      report += `${name}: ${file}, ${size} bytes\n`;
    }
  }
  return report;
}

const server = createServer((request, response) => {
  receive(request).then(
    (report) => response.end(report),
    (error: Error) => response.writeHead(400).end(`${error.message}\n`),
  );
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`));
