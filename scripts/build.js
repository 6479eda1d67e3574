// Builds `dist`: the compiler checks the source and writes the declarations, and the bundler writes the JavaScript.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { respellDeclarations } from './declarations.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { BUNDLES } = await import('./bundles.js');
rmSync('dist', { recursive: true, force: true });
for (const options of BUNDLES) await build(options);
process.exitCode = spawnSync(process.execPath, ['scripts/tsc.js'], { stdio: 'inherit' }).status ?? 1;
respellDeclarations('dist');
