import { expect } from 'chai';
import { typeErrors } from '../support/compile.js';

describe('the types of messages', () => {
  it('follow from the schema or the parser', () => {
    expect(typeErrors(['test/messages/inference.ts'])).to.deep.equal([]);
  });
});
