import { deepStrictEqual } from 'node:assert';
import { DecodingInput, EncodingOutput, FileSink, FileSource } from 'millrace';
import { sync } from 'millrace/sync';
import { tempPath } from '../support/helpers.js';
import { disc, OBJECT_FORMATS, ShapeRef } from './streams.js';

describe('objects without promises', () => {
  for (const format of OBJECT_FORMATS) {
    it(`go through a blocking file, in chains longer than a block: ${format.name}`, () => {
      const file = tempPath();
      let chain = null;
      for (let id = 0; id < 20_000; id++) chain = disc(id, chain);

      const sink = FileSink.make(file, { blocking: true, atomic: true });
      const output = sync(format.output(format.isText ? EncodingOutput.make(sink) : sink));
      output.write(ShapeRef, chain);
      output.writeAll(ShapeRef, [disc(1), disc(2)]);
      output.close();

      const source = FileSource.make(file, { blocking: true });
      const input = sync(format.input(format.isText ? DecodingInput.make(source) : source));
      const ids = [];
      for (let link = input.read(ShapeRef); link !== null; link = link.next) ids.push(link.id);
      deepStrictEqual(ids.reverse(), [...Array(20_000).keys()]);
      deepStrictEqual([...input.values(ShapeRef)], [disc(1), disc(2)]);
    });
  }
});
