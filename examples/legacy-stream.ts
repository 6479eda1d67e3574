// Wraps an old-style stream, one with only events and pause/resume, and reads a framed protocol from it.
import through from 'through';
import { ReadableSource } from 'millrace';

const device = through();
const input = ReadableSource.make(device);

// The stream emits whenever it likes, and cuts its data anywhere.
for (const piece of ['LEN 5\nhel', 'loLE', 'N 3\nb\ny']) device.write(piece);
device.end();

for (let header; (header = await input.readLine()) !== null;) {
  const body = await input.readExactly(Number(header.slice('LEN '.length)));
  console.log(JSON.stringify(new TextDecoder().decode(body)));
}
await input.close();
