// Compiled, never run.
import {
  BlobSource,
  DecodingInput,
  MemorySink,
  TransformInput,
  WebReadableAdapter,
  WebSink,
  WebSource,
} from 'millrace';
import { BTreeMap } from 'millrace/btree';
import { t, XdrInput, type Infer } from 'millrace/data';
import { format } from 'millrace/format';
import { JsonLinesInput } from 'millrace/messages';
import { ObjectInput } from 'millrace/objects';
import { RecordInput } from 'millrace/records';
import { sync } from 'millrace/sync';
import { ChoppedSource } from 'millrace/testing';

const Sack = t.struct({ grain: t.string(), kilos: t.float64 });

export async function total(response: Response, blob: Blob): Promise<string> {
  const bytes = TransformInput.make(WebSource.make(response.body!), new DecompressionStream('gzip'));
  await using sacks = RecordInput.make(DecodingInput.make(bytes, { encoding: 'windows-1252' }), Sack);
  const kilos = new BTreeMap<string, number>();
  for await (const sack of sacks) kilos.set(sack.grain, sack.kilos);
  const stored: Infer<typeof Sack> = await ObjectInput.make(XdrInput.make(BlobSource.make(blob))).read(Sack);
  // @ts-expect-error The types are real, and have not decayed to `any`.
  kilos.set(stored.kilos, stored.grain);
  return format('{}', kilos.size);
}

export async function copy(from: Uint8Array, to: WritableStream<Uint8Array>): Promise<Response> {
  const line: string | null = sync(ChoppedSource.make(from)).readLine();
  // @ts-expect-error A view gives no promise.
  void sync(MemorySink.make()).write('').then;
  await WebSink.make(to).write(`${line}${await JsonLinesInput.make<number>(ChoppedSource.make(from)).read()}`);
  return new Response(new WebReadableAdapter(ChoppedSource.make(from)));
}
