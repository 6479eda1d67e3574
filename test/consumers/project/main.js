// main.js [WORKER]. It has no top-level await, so that it can be bundled as CommonJS.
import { tryPortable } from './portable.js';
import { tryFiles, trySocket, tryWorker } from './server-side.js';

tryPortable()
  .then(tryFiles)
  .then(trySocket)
  .then(() => tryWorker(process.argv[2] ?? 'worker.js'))
  .then(() => console.log('passed'));
