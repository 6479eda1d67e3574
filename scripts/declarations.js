// Rewrites the declarations so that TypeScript 5.4 can read them. Later versions have given typed arrays a parameter,
// and collections their own iterators. Each new spelling means the same as the old one to a later version.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const SPELLINGS = [
  [/(Array|DataView|Buffer)<ArrayBufferLike>/g, '$1'],
  [/\b(\w+\d+Array)<ArrayBuffer>/g, "ReturnType<$1['slice']>"],
  [/\bBuffer<ArrayBuffer>/g, 'ReturnType<typeof Buffer.alloc>'],
  [/\bMapIterator<(.*)>;$/gm, "ReturnType<Map<unknown, $1>['values']>;"],
];

/** Handles are disposable, whatever libraries the user's compiler has been given. */
const DISPOSABLE = '/// <reference lib="esnext.disposable" />\n';
const ENTRY_POINT = /\b(index|portable)\.d\.ts$/;

export function respellDeclarations(folder) {
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
    const file = path.join(folder, name);
    const text = readFileSync(file, 'utf8');
    const respelt = SPELLINGS.reduce((result, [pattern, spelling]) => result.replace(pattern, spelling), text);
    writeFileSync(file, ENTRY_POINT.test(name) ? DISPOSABLE + respelt : respelt);
  }
}
