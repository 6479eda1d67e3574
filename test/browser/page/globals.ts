// The globals of Node and Mocha that test files use. Each test file in a page imports them; the library does not.

export const process = { env: { MILLRACE_VECTORS: '/vectors' }, on() {} };

export class Buffer extends Uint8Array {
  static from(data, encoding = 'utf8') {
    if (typeof data !== 'string') return new Buffer(data);
    if (encoding === 'utf8') return new Buffer(new TextEncoder().encode(data));
    if (encoding === 'hex') return new Buffer((data.match(/../g) ?? []).map((digits) => parseInt(digits, 16)));
    const units = Uint16Array.from(data.split(''), (unit) => unit.charCodeAt(0));
    return new Buffer({ utf16le: units.buffer, latin1: units }[encoding]);
  }

  static concat(parts) {
    return new Buffer(parts.flatMap((part) => [...part]));
  }

  toString() {
    return new TextDecoder('utf-8', { ignoreBOM: true }).decode(this);
  }
}

const tests = [];
const titles = [];

export function describe(title, define) {
  titles.push(title);
  define();
  titles.pop();
}

export function it(title, run) {
  tests.push({ title: [...titles, title].join(': '), run });
}

/** Runs the tests that have been defined. Returns their count, and a text for each failure. */
export async function runTests() {
  const failures = [];
  for (const { title, run } of tests) {
    try {
      await run.call({});
    } catch (error) {
      failures.push(`${title}: ${error.stack}`);
    }
  }
  return { count: tests.length, failures };
}
