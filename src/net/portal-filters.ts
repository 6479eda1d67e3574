import { checkInstance } from '../core/support/arguments.js';
import { checkOptions } from '../core/support/options.js';
import * as hidden from '../core/hidden.js';
import { BufferedInput, BufferedOutput } from '../filters/buffered.js';
import { TimedInput, TimedOutput } from '../filters/timed.js';
import { Portal } from './portal.js';

/** Puts a time limit on both directions of a portal. */
export class TimedPortal {
  private constructor() {}

  /**
   * TIMEOUT when a call makes no progress for `timeout` ms. After a read has timed out the portal is still usable;
   * a write that times out breaks the connection.
   */
  static make(portal: Portal, timeout: number): Portal {
    checkInstance('portal', portal, Portal);
    return portal[hidden.withLayer]({
      label: 'Timed',
      wrap: ({ input, output }) => ({
        input: TimedInput.make(input, timeout),
        output: TimedOutput.make(output, timeout),
      }),
    });
  }
}

/** Buffers both directions of a portal. */
export class BufferedPortal {
  private constructor() {}

  /** Holds what is sent until it has `size` bytes, or until `output.flush()` or `close()`. Default 64 Ki. */
  static make(portal: Portal, options: { size?: number } = {}): Portal {
    checkInstance('portal', portal, Portal);
    const { size } = checkOptions('BufferedPortal.make', options, ['size']);
    return portal[hidden.withLayer]({
      label: 'Buffered',
      wrap: ({ input, output }) => ({
        input: BufferedInput.make(input, { size }),
        output: BufferedOutput.make(output, { size }),
      }),
    });
  }
}
