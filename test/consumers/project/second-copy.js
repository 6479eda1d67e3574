// Prints what each entry point says to a handle from another installed copy.
import { DecodingInput, EncodingOutput, LockedInput, MemorySource } from 'millrace';
import * as other from 'millrace-copy';
import { t, XdrInput } from 'millrace/data';
import { JsonLinesInput } from 'millrace/messages';
import { RecordInput } from 'millrace/records';
import { sync } from 'millrace/sync';
import { SharedInput } from 'millrace/threads';

const bytes = () => other.MemorySource.make(Uint8Array.of(1));
const uses = [
  () => DecodingInput.make(bytes(), { encoding: 'windows-1252' }),
  () => EncodingOutput.make(other.MemorySink.make()),
  () => LockedInput.make(bytes()),
  () => MemorySource.make(Uint8Array.of(1)).pipeTo(other.MemorySink.make()),
  () => XdrInput.make(bytes()),
  () => RecordInput.make(other.StringSource.make(''), t.array(t.string())),
  () => JsonLinesInput.make(bytes()),
  () => SharedInput.make(bytes()),
  () => sync(bytes()),
];
for (const use of uses)
  console.log(
    await Promise.resolve()
      .then(use)
      .then(() => `No error from ${use}`, String),
  );
