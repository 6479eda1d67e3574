import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { typeErrors } from './support/compile.js';
import { ROOT } from './support/helpers.js';

describe('the compiler', () => {
  it('takes chains that make sense, and refuses those that do not', () => {
    expect(typeErrors(['test/types/chains.ts'])).to.deep.equal([]);
  });

  it('takes every snippet of the docs, each as a module of its own', () => {
    const pages = readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
    const snippets = {};
    for (const page of ['README.md', ...pages.map((name) => `docs/${name}`)]) {
      const text = readFileSync(path.join(ROOT, page), 'utf8');
      for (const { 1: code, index } of text.matchAll(/^```(?:ts|js)\n(.*?)^```/gms))
        snippets[`${page}.line-${text.slice(0, index).split('\n').length}.ts`] = `${code}export {};`;
    }
    expect(Object.keys(snippets).length).to.be.above(5);
    expect(typeErrors([], snippets)).to.deep.equal([]);
  });
});
