/** A byte order. `'host'` is that of the machine. */
export type Endian = 'big' | 'little' | 'host';

/** A byte order, with `'host'` worked out. */
export type Order = 'big' | 'little';

export const ENDIANS = ['big', 'little', 'host'] as const;

export const IS_HOST_LITTLE = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** The order that `endian` stands for; undefined if it is not an `Endian`. */
export function orderOf(endian: Endian): Order;
export function orderOf(endian: unknown): Order | undefined;
export function orderOf(endian: unknown): Order | undefined {
  if (endian === 'host') return IS_HOST_LITTLE ? 'little' : 'big';
  return endian === 'big' || endian === 'little' ? endian : undefined;
}
