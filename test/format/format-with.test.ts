import { expect } from 'chai';
import { StringSink } from 'millrace';
import { format, formatWith, println } from 'millrace/format';
import { rejection } from '../support/helpers.js';

class Money {
  constructor(cents) {
    this.cents = cents;
  }

  [formatWith](spec) {
    return spec === 'cents' ? `${this.cents}¢` : format(`{:${spec || '.2f'}}`, this.cents / 100);
  }
}

describe('formatWith', () => {
  it('gives a value its specification, whatever that says', () => {
    expect(format('{0} {0:cents} {0:>{1}.1f}', new Money(150), 5)).to.equal('1.50 150¢   1.5');
  });

  it('takes the result as text, never as a template', () => {
    expect(format('{}{}', { [formatWith]: () => '{}$&' }, 1)).to.equal('{}$&1');
  });

  it('refuses anything but a method that returns a string', () => {
    expect(() => format('a{}', { [formatWith]: () => 1 })).to.throw(TypeError, /index 1 .* must return a string/);
    expect(() => format('{}', { [formatWith]: 'a' })).to.throw(TypeError, 'must be a method');
  });

  it('passes on what the method throws, and writes nothing', async () => {
    const sink = StringSink.make();
    const error = await rejection(println(sink, 'a{}', { [formatWith]: () => JSON.parse('?') }));
    expect(error).to.be.instanceOf(SyntaxError);
    expect(sink.position).to.equal(0);
  });
});
