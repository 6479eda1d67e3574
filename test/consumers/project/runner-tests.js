// The same tests for Jest and Vitest, which run the library in a realm of their own.
import { ByteOutput, IterableSource, OutputBody, StringSource, TimedInput, Pipe } from 'millrace';
import { same, tryPortable } from './portable.js';
import { tryFiles, trySocket, tryWorker } from './server-side.js';

/** `timers` is `jest` or `vi`. */
export function defineTests({ test, afterEach }, timers) {
  afterEach(() => timers.useRealTimers());

  test('the portable parts', tryPortable);
  test('files', tryFiles);
  test('a socket', trySocket);
  test('a worker', () => tryWorker('worker.js'));

  test('the portable parts and files, under fake timers', async () => {
    timers.useFakeTimers();
    await tryPortable();
    await tryFiles();
  });

  test('fake timers hold up neither gathered writes nor a long read', async () => {
    timers.useFakeTimers();
    const pushed = new Promise((resolve) => {
      class Sink extends OutputBody {
        push = resolve;
      }
      new ByteOutput(new Sink()).write('a');
    });
    same([...(await pushed)], [0x61]);
    const pieces = Array.from({ length: 200_000 }, (_, index) => (index % 2 ? '' : 'x'));
    same((await IterableSource.make(pieces).readAll()).length, 100_000);
    same(await StringSource.make('x\n'.repeat(100_000)).forEachLine(() => {}), undefined);
  });

  test('fake timers drive a timeout', async () => {
    timers.useFakeTimers();
    const failure = TimedInput.make(Pipe.make().input, 3_600_000)
      .read()
      .catch((error) => error.code);
    await timers.advanceTimersByTimeAsync(3_601_000);
    same(await failure, 'TIMEOUT');
  });
}
