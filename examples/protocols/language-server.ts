// A language server on standard input and output. Hovering over a word tells how often the document has it.
//
//   node --import ./scripts/strip-types.js examples/protocols/language-server.ts
import { ReadableSource, StreamError, WritableSink, type ByteInput } from 'millrace';
import { MessageInput, MessageOutput } from 'millrace/messages';

interface Call {
  id?: number | string;
  method: string;
  params: {
    textDocument: { uri: string; text: string };
    contentChanges: { text: string }[];
    position: { line: number; character: number };
  };
}

/** Header lines, an empty line, and a body. Should any of these reads fail, the whole frame stays in the input. */
async function parseFrame(turn: ByteInput): Promise<Uint8Array> {
  let length: string | undefined;
  for (let line; (line = await turn.readLine({ ending: 'required' }));) {
    length ??= /^content-length: *(\d+) *$/i.exec(line)?.[1];
  }
  if (length === undefined) throw new StreamError('FORMAT', 'A frame has no Content-Length');
  return turn.readExactly(Number(length));
}

function renderFrame(message: object): string[] {
  const body = JSON.stringify({ jsonrpc: '2.0', ...message });
  return [`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n`, body];
}

const documents = new Map<string, string>();

function hover({ textDocument, position: { line, character } }: Call['params']): object | null {
  const text = documents.get(textDocument.uri) ?? '';
  const words = [...(text.split('\n')[line] ?? '').matchAll(/\p{L}+/gu)];
  const word = words.find((found) => found.index <= character && character < found.index + found[0].length)?.[0];
  if (word === undefined) return null;
  return { contents: `${word}: ${text.split(/\P{L}+/u).filter((other) => other === word).length} in this document` };
}

const methods = new Map<string, (params: Call['params']) => unknown>([
  ['initialize', () => ({ capabilities: { textDocumentSync: 1, hoverProvider: true } })],
  ['textDocument/didOpen', ({ textDocument }) => documents.set(textDocument.uri, textDocument.text)],
  ['textDocument/didChange', (params) => documents.set(params.textDocument.uri, params.contentChanges[0].text)],
  ['textDocument/hover', hover],
  ['shutdown', () => null],
]);

const replies = MessageOutput.make(WritableSink.make(process.stdout), renderFrame);
for await (const frame of MessageInput.make(ReadableSource.make(process.stdin), parseFrame)) {
  const { id, method, params } = JSON.parse(new TextDecoder().decode(frame)) as Call;
  if (method === 'exit') break;
  const run = methods.get(method);
  const outcome = run ? { result: run(params) } : { error: { code: -32601, message: `No method ${method}` } };
  if (id !== undefined) await replies.write({ id, ...outcome });
}
await replies.close();
