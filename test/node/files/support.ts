import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { FileSink } from 'millrace';
import { needProgram, run, tempPath } from '../../support/helpers.js';

export const textOf = (path) => fs.readFileSync(path, 'utf8');
export const modeOf = (path) => fs.statSync(path).mode & 0o7777;

export async function write(file, text, options = undefined) {
  const output = FileSink.make(file, options);
  await output.write(text);
  await output.close();
}

export function makeFifo(test) {
  needProgram(test, 'mkfifo');
  const path = tempPath();
  execFileSync('mkfifo', [path]);
  return path;
}

/** Runs a shell command, in which `script` stands for Node running the text of this module. */
export function runInShell(command, source, options = {}) {
  const definition = 'script() { "$0" --input-type=module -e "$SOURCE"; }';
  return run('sh', ['-c', `${definition}; ${command}`, process.execPath], {
    env: { ...process.env, SOURCE: source },
    ...options,
  });
}

/** Runs `use` while functions of `node:fs` are replaced. Each replacement gets the real function, then the arguments. */
export async function withFs(replacements, use) {
  const real = Object.fromEntries(Object.keys(replacements).map((name) => [name, fs[name]]));
  for (const name in real) fs[name] = (...args) => replacements[name](real[name], ...args);
  try {
    return await use();
  } finally {
    Object.assign(fs, real);
  }
}

export const systemError = (code) => Object.assign(new Error(code), { code });

/** Resolves once `isDone()` holds, for what happens in another process or thread. */
export async function until(isDone) {
  while (!isDone()) await sleep(2);
}
