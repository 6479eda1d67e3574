// Compiled, never run.
import { DecodingInput, FileSink, FileSource, LockedOutput, MemorySink, StringSink, StringSource } from 'millrace';
import { EndianInput, EndianOutput, t } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { sync, type Sync } from 'millrace/sync';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Expected, Actual> extends true ? [] : [never]
) => void;

using bytes = sync(FileSource.make('a', { blocking: true }));
is<number>()(bytes.seek(0));
is<number | null>()(bytes.readByte());
is<number>()(bytes.position);
is<string | null>()(bytes.attempt((turn) => turn.readLine()));
is<Uint8Array[]>()([...bytes]);
is<number>()(bytes.pipeTo(FileSink.make('b')));
is<number>()(bytes.pipeTo(sync(MemorySink.make())));
// @ts-expect-error Bytes do not go to characters.
bytes.pipeTo(sync(StringSink.make()));
// @ts-expect-error A filter takes a handle.
DecodingInput.make(bytes);

const text = bytes.through(DecodingInput.make, { encoding: 'utf-8' });
is<string[]>()([...text.lines()]);
is<string | undefined>()(text.encoding);

const Point = t.struct({ x: t.int32 });
const data = bytes.through(EndianInput.make);
is<number>()(data.read(Point).x);
is<bigint | undefined>()(data.tryRead(t.int64));
is<string[]>()([...data.values(t.string())]);

const sink = sync(EndianOutput.make(MemorySink.make()));
sink.write(Point, { x: 1 });
// @ts-expect-error Not a point.
sink.write(Point, { x: '1' });

for (const row of sync(RecordInput.make(StringSource.make(''), Point))) is<number>()(row.x);
is<number>()(sync(LockedOutput.make(StringSink.make())).withLock((guard) => guard.position));

export const named: Sync<ReturnType<typeof StringSource.make>> = sync(StringSource.make(''));
