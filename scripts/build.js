// Builds `dist`: the compiler checks the source and writes the declarations, and the bundler writes the JavaScript.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { BUNDLES } from './bundles.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
for (const options of BUNDLES) await build(options);
process.exitCode = spawnSync(process.execPath, ['scripts/tsc.js'], { stdio: 'inherit' }).status ?? 1;
