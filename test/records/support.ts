import { expect } from 'chai';
import { StreamError, StringSink, StringSource } from 'millrace';
import { RecordInput, RecordOutput } from 'millrace/records';
import { chopped, CHUNKINGS, scriptedChars } from '../support/streams.js';

/** Every record and error that `read()` gives, with the source's position after each. */
export async function trace(source, row, options = undefined) {
  const input = RecordInput.make(source, row, options);
  const events = [];
  for (;;) {
    try {
      const record = await input.read();
      if (record === null) return events;
      events.push({ record, after: source.position });
    } catch (error) {
      if (!(error instanceof StreamError)) throw error;
      const message = error.message.replace(String(source), 'SOURCE');
      events.push({ error: `${error.code} ${message}`, at: error.position, after: source.position });
      if (input.isBad() || error.code === 'LIMIT') return events;
    }
  }
}

function check(events, expected, text) {
  const found = events.map((event) => event.error ?? event.record);
  const matched = found.map((item, at) =>
    typeof item === 'string' && expected[at]?.test?.(item) ? expected[at] : item,
  );
  expect(matched, JSON.stringify(text)).to.deep.equal(expected);
}

/** Asserts what `text` gives, which must be the same however it is cut. A regular expression stands for an error. */
export async function reads(text, row, expected, options = undefined) {
  const events = await trace(StringSource.make(text), row, options);
  check(events, expected, text);
  for (const chunking of CHUNKINGS) {
    expect(await trace(chopped(text, chunking), row, options), chunking.name).to.deep.equal(events);
  }
}

/** The same, for a table that is all at hand. */
export async function readsAtHand(text, row, expected, options = undefined) {
  check(await trace(StringSource.make(text), row, options), expected, text);
}

/** The same, for a table of which no line is at hand before it is waited for. */
export async function readsLive(text, row, expected, options = undefined) {
  check(await trace(scriptedChars([...text.split(/(?<=\n)/), null], { async: true }), row, options), expected, text);
}

export async function written(records, row, options = undefined) {
  const sink = StringSink.make();
  const output = RecordOutput.make(sink, row, options);
  for (const record of records) await output.write(record);
  await output.close();
  return sink.text();
}

/** Asserts the text of `records`, and that it reads back without options. */
export async function writes(records, row, text, options = undefined) {
  expect(await written(records, row, options)).to.equal(text);
  await reads(text, row, records);
}
