import { expect } from 'chai';
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { StreamError } from 'millrace';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const scratch = mkdtempSync(path.join(tmpdir(), 'millrace-test-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** A path in a new, empty folder that is removed when the tests end. */
export function tempPath(name = 'file') {
  return path.join(mkdtempSync(path.join(scratch, 't')), name);
}

/** The path of a new file with these contents. */
export function fileWith(contents, name = 'file') {
  const file = tempPath(name);
  writeFileSync(file, contents);
  return file;
}

/** Returns the path of a system file. Skips the test (pass its `this`) on a system that lacks it. */
export function needFile(test, file) {
  if (!existsSync(file)) test.skip();
  return file;
}

/** The path of a public test file. Skips the test (pass its `this`) unless `MILLRACE_VECTORS` names their folder. */
export function vectorPath(test, name) {
  if (!process.env.MILLRACE_VECTORS) test.skip();
  return path.join(process.env.MILLRACE_VECTORS, name);
}

/** Skips the test (pass its `this`) unless the program is installed. In CI, where all of them are, it fails instead. */
export function needProgram(test, program) {
  if (spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0) return;
  if (process.env.CI) throw new Error(`${program} is not installed`);
  test.skip();
}

/** What `promise` rejects with. Fails if it resolves. */
export function rejection(promise) {
  return promise.then(
    (value) => expect.fail(`Expected a rejection, but got ${String(value)}`),
    (error) => error,
  );
}

/** Asserts that `promise` rejects with a `StreamError` of this code, and returns that. */
export async function failsWith(code, promise, message = undefined) {
  const error = await rejection(promise);
  expect(error).to.be.instanceOf(StreamError);
  expect(error.code, error.message).to.equal(code);
  if (message) expect(error.message).to.match(message);
  return error;
}

/** Whether `promise` is still pending after a few turns of the event loop. */
export async function isPending(promise) {
  let pending = true;
  const settle = () => (pending = false);
  promise.then(settle, settle);
  for (let turn = 0; turn < 3; turn++) await nextTurn();
  return pending;
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** Runs a program in the project's folder. Without `input`, its standard input is the null device. */
export function run(program, args, { input = undefined, ...options } = {}) {
  const child = spawn(program, args, {
    cwd: ROOT,
    stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
    ...options,
  });
  const output = { stdout: [], stderr: [] };
  child.stdout?.on('data', (chunk) => output.stdout.push(chunk));
  child.stderr.on('data', (chunk) => output.stderr.push(chunk));
  child.stdin?.on('error', () => {}).end(input);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status) => {
      const bytes = Buffer.concat(output.stdout);
      resolve({ status, bytes, stdout: bytes.toString(), stderr: Buffer.concat(output.stderr).toString() });
    });
  });
}

/** Runs a script with this Node, and without the tests' loader. */
export function runNode(args, options = {}) {
  return run(process.execPath, args, options);
}

/** Runs the text of an ES module, which can import `'millrace'`. */
export function runModule(source, { flags = [], ...options } = {}) {
  return runNode([...flags, '--input-type=module', '-e', source], options);
}

/** The options of a fuzz test that is quick by default. `npm run fuzz` scales it up; `FUZZ_SEED` picks other cases. */
export function fuzzRuns(numRuns) {
  return { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: numRuns * Number(process.env.FUZZ_SCALE ?? 1) };
}
