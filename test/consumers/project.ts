// A user's project in a temporary folder: the files of `project/`, its tools, and the packed package.
import { expect } from 'chai';
import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { ROOT, run, tempPath } from '../support/helpers.js';

/** The tools are 600 MB. `CONSUMER_PROJECT` names a folder that keeps them from one run to the next. */
export const PROJECT = process.env.CONSUMER_PROJECT ?? tempPath('project');

export const MANIFEST = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));

/** The program of one of the project's tools. */
export const tool = (name) => path.join(PROJECT, 'node_modules/.bin', name);

/** Runs a program in the project, and returns what it has printed. Fails unless it ends well, and by itself. */
export async function succeeds(program, args, options = {}) {
  const env = { ...process.env, NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', ...options.env };
  const result = await run(program, args, { cwd: PROJECT, timeout: 170_000, killSignal: 'SIGKILL', ...options, env });
  expect(result.status, `${program} ${args.join(' ')}\n${result.stdout}${result.stderr}`).to.equal(0);
  return result;
}

/** Packs the package, and returns the tarball's path. */
export async function pack() {
  const folder = path.dirname(tempPath());
  const { stdout } = await succeeds('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: ROOT });
  return path.join(folder, stdout.trim());
}

/** Installs the tools, and the package twice: as `millrace` and as `millrace-copy`. */
export async function setUpProject(tarball) {
  mkdirSync(PROJECT, { recursive: true });
  cpSync(path.join(ROOT, 'test/consumers/project'), PROJECT, { recursive: true });
  for (const name of ['out', 'node_modules/millrace', 'node_modules/millrace-copy'])
    rmSync(path.join(PROJECT, name), { recursive: true, force: true });
  const copies = [`millrace@file:${tarball}`, `millrace-copy@file:${tarball}`];
  await succeeds('npm', ['install', '--no-save', '--prefer-offline', ...copies]);
}
