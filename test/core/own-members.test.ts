import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import * as m from 'millrace';
import { ROOT } from '../support/helpers.js';

/** The plain names of an object's members, inherited ones too. */
function namesOf(object) {
  return object === Object.prototype
    ? []
    : [...Object.getOwnPropertyNames(object), ...namesOf(Object.getPrototypeOf(object))];
}

describe("the library's own members", () => {
  it('have plain names only where the types declare them, so that a compiler sees every collision', () => {
    const report = readFileSync(path.join(ROOT, 'docs/api/millrace.txt'), 'utf8');
    const [source, sink] = [() => m.MemorySource.make(Buffer.from('a')), () => m.MemorySink.make()];
    const objects = [
      new (class extends m.InputBody {})(),
      new (class extends m.OutputBody {})(),
      new (class extends m.InputFilter {})(source()),
      new (class extends m.OutputFilter {})(sink()),
      new m.LimitedInput(source(), 1, false),
      new m.MemorySource(Buffer.from('a')),
      new m.MemorySink(Buffer.alloc(0)),
      new m.ThrottledOutput(sink(), 1),
      source(),
      sink(),
      m.DecodingInput.make(source()),
      m.EncodingOutput.make(sink()),
    ];
    const hidden = objects.flatMap(namesOf).filter((name) => !new RegExp(`\\b${name}\\??[(:<]`).test(report));
    expect(hidden).to.deep.equal([]);
  });

  it("leave a user's fields and methods alone", async () => {
    const own = {
      isShared: true,
      watch: () => expect.fail('called'),
      inner: 1,
      ref: 2,
      kind: 3,
      lend: 4,
      takeBack: 5,
      link: 6,
    };
    const chunks = [];
    const sink = Object.assign(
      new (class extends m.OutputBody {
        push = (chunk) => void chunks.push(chunk);
      })(),
      own,
    );
    const filter = Object.assign(new (class extends m.InputFilter {})(m.StringSource.make('text')), own);
    const output = Object.assign(new m.ByteOutput(sink), own);
    await Object.assign(new m.CharInput(filter), own).pipeTo(m.EncodingOutput.make(output));
    expect(chunks.join('')).to.equal('text');
  });
});
