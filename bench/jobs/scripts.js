// Whole programs, as their users wait for them: Node's start, the imports and the engine's warm-up all count.
import { linesFixture } from '../fixtures.js';

function countLines(megabytes, ratio) {
  const file = linesFixture('ascii', 'utf8', megabytes);
  const side = (library) => ({ script: `lines-${library}.js`, args: [file.path] });
  return {
    name: `A whole script, lines of ${megabytes} MB`,
    needs: [file],
    sides: { millrace: side('millrace'), 'readline events': side('readline'), 'bare loop': side('bare') },
    atLeast: { 'readline events': ratio },
  };
}

export default [
  countLines(1, 0.85),
  countLines(40, 1.1),
  countLines(400, 1.5),
  { name: 'Importing `millrace`', sides: { millrace: { script: 'import.js' } }, atLeast: { 'version 1.0.0': 3 } },
];
