// Lets Node run the tests and examples, which are TypeScript: `node --import ./scripts/strip-types.js FILE`.
import { register } from 'node:module';

register('./strip-types-hooks.js', import.meta.url);
