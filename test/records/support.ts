import { expect } from 'chai';
import { StreamError, StringSink, StringSource } from 'millrace';
import { RecordInput, RecordOutput } from 'millrace/records';
import { chopped, CHUNKINGS } from '../support/streams.js';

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

/** The records and error messages in `text`, which must be the same however it is cut. */
export async function outcomes(text, row, options = undefined) {
  const events = await trace(StringSource.make(text), row, options);
  for (const chunking of CHUNKINGS) {
    expect(await trace(chopped(text, chunking), row, options), chunking.name).to.deep.equal(events);
  }
  return events.map((event) => event.error ?? event.record);
}

/** Asserts what `text` gives. A regular expression stands for an error. */
export async function reads(text, row, expected, options = undefined) {
  const found = await outcomes(text, row, options);
  const matched = found.map((item, at) =>
    typeof item === 'string' && expected[at]?.test?.(item) ? expected[at] : item,
  );
  expect(matched, JSON.stringify(text)).to.deep.equal(expected);
}

export async function written(records, row, options = undefined) {
  const sink = StringSink.make();
  const output = RecordOutput.make(sink, row, options);
  for (const record of records) await output.write(record);
  await output.close();
  return sink.text();
}
