// The files that jobs read. They are made once, the same on every machine, in the system's temporary folder.
import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

export const MB = 1e6;
const FOLDER = path.join(tmpdir(), 'millrace-bench');

export function scratchPath(name) {
  mkdirSync(FOLDER, { recursive: true });
  return path.join(FOLDER, name);
}

/** A file of the chunks that `generate` yields. `create()` makes it if it is missing; list it in a job's `needs`. */
export function fixture(name, generate) {
  const file = scratchPath(name);
  return {
    path: file,
    async create() {
      if (existsSync(file)) return;
      const draft = `${file}.${process.pid}`;
      const fd = openSync(draft, 'w');
      for await (const chunk of generate()) writeSync(fd, chunk);
      closeSync(fd);
      renameSync(draft, file);
    },
  };
}

/** A generator of numbers in [0, 1) that depends only on its seed. */
export function seeded(seed) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const WORDS = {
  ascii: 'the wheel turns while water runs down a narrow race and grain becomes flour by 0600'.split(' '),
  mixed: 'the wheel Mühle größer вода течёт 水車 小麦粉 νερό café and grain 0600 🌾'.split(' '),
};

/** `megabytes` of lines of about 65 characters. */
export function linesFixture(script, encoding, megabytes = 100) {
  return fixture(`lines-${script}-${encoding}-${megabytes}MB.txt`, function* () {
    const random = seeded(1);
    const words = WORDS[script];
    const lines = Array.from({ length: 15_000 }, () => {
      let line = '';
      for (const length = 42 + random() * 40; line.length < length;)
        line += `${words[Math.floor(random() * words.length)]} `;
      return `${line}\n`;
    });
    const block = Buffer.from(lines.join(''), encoding);
    if (encoding === 'utf16le') yield Buffer.from('\ufeff', encoding);
    let left = megabytes * MB;
    for (; left > block.length; left -= block.length) yield block;
    for (const line of lines) if ((left -= Buffer.byteLength(line, encoding)) >= 0) yield Buffer.from(line, encoding);
  });
}

/** Counts lines and their characters, so that the sides of a job can be checked against each other. */
export function lineTally() {
  const tally = { lines: 0, chars: 0 };
  const visit = (line) => {
    tally.lines++;
    tally.chars += line.length;
  };
  return { tally, visit };
}
