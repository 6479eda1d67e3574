// Compiled, never run: the types that a user of millrace/messages gets.
import * as v from 'valibot';
import { z } from 'zod';
import { DelimitedInput, LockedInput, type ByteInput, type ByteOutput, type CharInput } from 'millrace';
import { EventInput, EventOutput, JsonLinesInput, JsonLinesOutput, MessageInput } from 'millrace/messages';
import { sync } from 'millrace/sync';
import type { ServerEvent } from 'millrace/messages';

declare const bytes: ByteInput;
declare const chars: CharInput;
declare const sink: ByteOutput;
declare function is<Wanted>(): <Given>(value: Given, ...same: Same<Given, Wanted> extends true ? [] : [never]) => void;
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

const Zod = z.object({ age: z.string().transform(Number) });
const Valibot = v.objectAsync({ age: v.pipeAsync(v.string(), v.transform(Number)) });
is<{ age: number } | undefined>()(await JsonLinesInput.make(bytes, { schema: Zod }).read());
is<{ age: number } | undefined>()(await JsonLinesInput.make(chars, { schema: Valibot }).read());
is<{ age: number } | undefined>()(await bytes.through(JsonLinesInput.make, { schema: Zod }).read());
is<unknown>()(await JsonLinesInput.make(bytes).read());

is<string | null | undefined>()(await MessageInput.make(chars, (turn) => turn.readChar()).read());
is<number | null | undefined>()(await MessageInput.make(bytes, (turn) => turn.readByte()).read());
is<ServerEvent | undefined>()(await EventInput.make(bytes).read());
is<string>()(LockedInput.make(EventInput.make(chars)).lastEventId);

is<{ age: number }[]>()([...sync(JsonLinesInput.make(bytes, { schema: Zod }))]);
is<string | null | undefined>()(sync(MessageInput.make(chars, (turn) => sync(turn).readLine())).read());

is<ByteInput>()(DelimitedInput.make(bytes, '--'));
is<CharInput>()(DelimitedInput.make(chars, '--'));
is<ByteInput>()(bytes.through(DelimitedInput.make, Uint8Array.of(0)));

// @ts-expect-error Characters have no delimiter of bytes.
DelimitedInput.make(chars, Uint8Array.of(0));
// @ts-expect-error The message has another type.
await JsonLinesOutput.make<{ age: number }>(sink).write({ age: '7' });
// @ts-expect-error An event needs data.
await EventOutput.make(sink).write({ type: 'ping' });
