// Compiled, never run: each line under a directive must be an error, and no other line may be.
import * as m from 'millrace';
import { SharedInput, SharedOutput, type Ticket } from 'millrace/threads';

declare const bytes: m.ByteInput;
declare const chars: m.CharInput;
declare const byteSink: m.ByteOutput;
declare const charSink: m.CharOutput;

const log = m.FileSource.make('log.gz')
  .through(m.GzipInput.make, { ifCompressed: true })
  .through(m.BufferedInput.make)
  .through(m.DecodingInput.make)
  .through(m.LockedInput.make);
log.encoding satisfies string | undefined;
log.withLock((turn) => turn.readChar()) satisfies Promise<string | null>;
chars.through(m.LimitedInput.make, 3).through(m.TimedInput.make, 5) satisfies m.CharInput;
bytes.through(m.TapInput.make, (chunk) => chunk.byteLength) satisfies m.ByteInput;
charSink.through(m.BufferedOutput.make).through(m.ThrottledOutput.make, 5) satisfies m.CharOutput;
m.ConcatInput.make(chars, log) satisfies m.CharInput;
m.TeeOutput.make(m.MemorySink.make(), m.FileSink.make('copy')) satisfies m.ByteOutput;
m.LockedInput.make(m.FileSource.make('a')).seek(0) satisfies Promise<number>;
chars.pipeTo(byteSink) satisfies Promise<number>;
chars.through(SharedInput.make).ticket() satisfies Ticket<m.CharInput>;
bytes.through(SharedInput.make).ticket() satisfies Ticket<m.ByteInput>;
byteSink.through(SharedOutput.make, { capacity: 9 }).ticket() satisfies Ticket<m.ByteOutput>;
SharedInput.attach(SharedInput.make(bytes).ticket()).readByte() satisfies Promise<number | null>;

// @ts-expect-error Gzip reads bytes.
chars.through(m.GzipInput.make);
// @ts-expect-error Characters are decoded already.
chars.through(m.DecodingInput.make);
// @ts-expect-error Gzip writes bytes.
charSink.through(m.GzipOutput.make);
// @ts-expect-error An encoder writes bytes.
charSink.through(m.EncodingOutput.make);
// @ts-expect-error Bytes do not go into a character sink.
bytes.pipeTo(charSink);
// @ts-expect-error Nor are they written to one.
charSink.write(new Uint8Array(1));
// @ts-expect-error An output is not a source.
byteSink.through(m.BufferedInput.make);
// @ts-expect-error The kinds differ.
m.ConcatInput.make(bytes, chars);
// @ts-expect-error The kinds differ.
m.TeeOutput.make(byteSink, charSink);
// @ts-expect-error Only a lock has guards.
chars.acquire();
// @ts-expect-error The ticket is for an output.
SharedInput.attach(SharedOutput.make(byteSink).ticket());
// @ts-expect-error A body is made by make().
new m.FileSource('a', {});
