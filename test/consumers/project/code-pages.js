// The build for pages decodes with the runtime's own tables. This compares them with those that Node is given.
import { TextDecoder as ReferenceDecoder } from '@exodus/bytes/encoding.js';
import { DecodingInput, MemorySource } from 'millrace';

const CODE_PAGES = [
  ...[2, 3, 4, 5, 6, 7, 8, '8-i', 10, 13, 14, 15, 16].map((part) => `iso-8859-${part}`),
  ...[874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((number) => `windows-${number}`),
  ...['ibm866', 'koi8-r', 'koi8-u', 'macintosh', 'x-mac-cyrillic', 'x-user-defined'],
  ...['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'shift_jis'],
];

export async function tryCodePages() {
  // Every pair of bytes that starts above ASCII, each on a line.
  const pairs = Array.from({ length: 0x8000 }, (_, index) => [0x80 + (index >> 8), index & 0xff, 0x0a]);
  const bytes = Uint8Array.from(pairs.flat());
  for (const encoding of CODE_PAGES) {
    const text = await DecodingInput.make(MemorySource.make(bytes), { encoding, errors: 'replace' }).readAll();
    if (text !== new ReferenceDecoder(encoding).decode(bytes)) throw new Error(`${encoding} is decoded wrongly`);
  }
}
