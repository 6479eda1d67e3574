// `tsc` of TypeScript 7, which checks the source ten times as fast as version 6. The linter, TypeDoc and the tests
// still need the API of version 6, and both packages call their command `tsc`.
await import(new URL('bin/tsc', import.meta.resolve('typescript-7/package.json')));
