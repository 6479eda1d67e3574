// Lets Node run the tests and examples, which are TypeScript: `node --import ./scripts/strip-types.js FILE`.
import module from 'node:module';

// Node 20 has only `register`, and Node 26 warns against it.
if (parseInt(process.versions.node) < 24) module.register('./strip-types-hooks.js', import.meta.url);
else {
  const { resolve, loadSync } = await import('./strip-types-hooks.js');
  module.registerHooks({ resolve, load: loadSync });
}
