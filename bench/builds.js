// Lets the same jobs run on any built copy of millrace.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchPath } from './fixtures.js';

export const OWN_FOLDER = fileURLToPath(new URL('..', import.meta.url));

/**
 * Makes a temporary likeness of the project, in which `../../dist` of a job and `millrace` of a script lead to the
 * package in `folder`. Node follows links before it resolves imports, so `bench` itself has to be copied.
 */
export function stageBuild(folder) {
  if (!existsSync(path.join(folder, 'dist'))) throw new Error(`${folder} has no dist: run npm run build there`);
  const stage = mkdtempSync(scratchPath('build-'));
  process.once('exit', () => rmSync(stage, { recursive: true }));
  const link = (target, name) => symlinkSync(path.resolve(target), path.join(stage, name), 'junction');

  const bench = path.join(stage, 'bench');
  cpSync(path.join(OWN_FOLDER, 'bench'), bench, {
    recursive: true,
    filter: (file) => path.basename(file) !== 'node_modules',
  });
  for (const name of readdirSync(OWN_FOLDER).filter((name) => name !== 'bench'))
    link(path.join(name === 'dist' ? folder : OWN_FOLDER, name), name);
  link(path.join(OWN_FOLDER, 'bench/node_modules'), 'bench/node_modules');
  mkdirSync(path.join(bench, 'scripts/node_modules'));
  link(folder, 'bench/scripts/node_modules/millrace');

  return { bench, version: JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8')).version };
}
