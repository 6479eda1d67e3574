// Real Chromium for tests: the one on the PATH, or the one that `CHROMIUM` names.
import { build } from 'esbuild';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { needProgram, ROOT } from './helpers.js';

const PROGRAM = process.env.CHROMIUM ?? 'chromium';

/** Starts the browser, which the caller closes. Skips the test or hook (pass its `this`) if there is none. */
export async function launchChromium(test) {
  needProgram(test, PROGRAM);
  const { chromium } = await import('playwright-core');
  return chromium.launch({
    executablePath: spawnSync('sh', ['-c', 'command -v "$0"', PROGRAM], { encoding: 'utf8' }).stdout.trim(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
}

/** The text of an ES module, with all that it imports, as one script for a page. `options` are esbuild's. */
export async function bundleForPage(source, options = {}) {
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    platform: 'browser',
    target: 'es2022',
    write: false,
    ...options,
  });
  return outputFiles[0].text;
}

/** The files of a folder, as routes below `route`. */
export function filesOf(folder, route = '') {
  const entry = (name) => [`${route}/${name}`, readFileSync(path.join(folder, name))];
  return Object.fromEntries(readdirSync(folder).map(entry));
}

const TYPES = { html: 'text/html; charset=utf-8', js: 'text/javascript', css: 'text/css' };

/**
 * Serves `routes` on loopback, under a policy that forbids `eval`. A route is a body, or a request handler, and `/` is
 * an empty page unless given. Returns `url` and `close`.
 */
export async function servePages(routes = {}) {
  const all = { '/': '<!doctype html><title>Test</title>', '/favicon.ico': '', ...routes };
  const server = createServer((request, response) => {
    const route = all[request.url];
    if (typeof route === 'function') return route(request, response);
    response.writeHead(route === undefined ? 404 : 200, {
      'content-type': TYPES[request.url === '/' ? 'html' : request.url.split('.').at(-1)] ?? 'application/octet-stream',
      'content-security-policy': "default-src 'self'",
      // With these two, a page has `SharedArrayBuffer`.
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    });
    response.end(route);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/`, close: () => server.close().closeAllConnections() };
}
