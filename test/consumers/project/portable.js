// What every runtime has to do. It uses a code page in both directions, and each portable entry point.
import { DecodingInput, EncodingOutput, LockedOutput, MemorySink, WebSource } from 'millrace';
import { BTreeSet } from 'millrace/btree';
import { t, XdrOutput } from 'millrace/data';
import { format } from 'millrace/format';
import { JsonLinesInput } from 'millrace/messages';
import { ObjectOutput, persistent } from 'millrace/objects';
import { RecordInput } from 'millrace/records';
import { sync } from 'millrace/sync';
import { ChoppedSource } from 'millrace/testing';

const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');

class Sack {
  kilos = 7;
}
const SackType = persistent(Sack, { name: 'Sack', fields: { kilos: t.uint8 } });

export function same(actual, expected) {
  const [found, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (found !== wanted) throw new Error(`Expected ${wanted}, but got ${found}`);
}

export async function tryPortable() {
  const sink = MemorySink.make();
  const output = LockedOutput.make(EncodingOutput.make(sink, { encoding: 'shift_jis' }));
  await output.withLock((turn) => turn.write('name,kilos\n水車,2.5\n'));
  await output.close();
  same(hex(sink.bytes().subarray(11, 15)), '90858ed4');

  const text = DecodingInput.make(WebSource.make(new Response(sink.bytes()).body), { encoding: 'sjis' });
  same(String(text), 'Decoding(Web)');
  const row = await RecordInput.make(text, t.struct({ name: t.string(), kilos: t.float64 })).read();
  same(format('{} {:.2f}', row.name, row.kilos), '水車 2.50');
  await text.close();

  const chopped = ChoppedSource.make(Uint8Array.of(0x22, 0x80, 0x22, 0x0a));
  same(await JsonLinesInput.make(DecodingInput.make(chopped, { encoding: 'windows-1252' })).read(), '€');
  same([...new BTreeSet([2, 1])], [1, 2]);

  const stored = MemorySink.make();
  const objects = ObjectOutput.make(XdrOutput.make(stored));
  await objects.write(SackType, new Sack());
  await objects.close();
  same(hex(stored.bytes()), '000000014d524f420000000100000000000000045361636b000000015c31b8ca000000000000000100000007');

  const blocking = MemorySink.make();
  const view = sync(EncodingOutput.make(blocking, { encoding: 'koi8-r' }));
  view.write('мука');
  view.close();
  same(hex(blocking.bytes()), 'cdd5cbc1');
}
