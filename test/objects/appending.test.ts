import { deepStrictEqual } from 'node:assert';
import { DecodingInput, EncodingOutput, FileSink, FileSource } from 'millrace';
import { collect, tempPath } from '../support/helpers.js';
import { disc, make, OBJECT_FORMATS, Ring, Shape, ShapeRef } from './streams.js';

const VALUES = [disc(1), make(Ring, { ...disc(2, disc(3)), label: 'é' }), make(Shape, { id: 4, next: null })];

describe('appending objects to a file', () => {
  for (const format of OBJECT_FORMATS) {
    it(`goes on after an output that was not appending, and after one that was: ${format.name}`, async () => {
      const file = tempPath();
      const batches = { replace: VALUES, append: VALUES.toReversed() };
      const modes = ['replace', 'append', 'append'];
      for (const mode of modes) {
        const sink = FileSink.make(file, { mode });
        const output = format.output(format.isText ? EncodingOutput.make(sink, { bom: true }) : sink);
        await output.writeAll(ShapeRef, batches[mode]);
        await output.close();
      }
      const source = FileSource.make(file);
      const input = format.input(format.isText ? DecodingInput.make(source) : source);
      deepStrictEqual(
        await collect(input.values(ShapeRef)),
        modes.flatMap((mode) => batches[mode]),
      );
    });
  }
});
