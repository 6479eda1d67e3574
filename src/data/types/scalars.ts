// The types that take no arguments.
import { define, type BigIntDescription, type FloatDescription, type IntegerDescription } from './description.js';

const integer = (name: IntegerDescription['name'], min: number, max: number): IntegerDescription =>
  define({ kind: 'integer', name, min, max });
const bigint = (name: BigIntDescription['name'], min: bigint, max: bigint): BigIntDescription =>
  define({ kind: 'bigint', name, min, max });
const float = (name: FloatDescription['name']): FloatDescription => define({ kind: 'float', name });

export const SCALARS = {
  void: define({ kind: 'void' }),
  bool: define({ kind: 'bool' }),
  char: define({ kind: 'char' }),
  date: define({ kind: 'date' }),
  int8: integer('int8', -0x80, 0x7f),
  int16: integer('int16', -0x8000, 0x7fff),
  int24: integer('int24', -0x80_0000, 0x7f_ffff),
  int32: integer('int32', -0x8000_0000, 0x7fff_ffff),
  int64: bigint('int64', -(2n ** 63n), 2n ** 63n - 1n),
  uint8: integer('uint8', 0, 0xff),
  uint16: integer('uint16', 0, 0xffff),
  uint24: integer('uint24', 0, 0xff_ffff),
  uint32: integer('uint32', 0, 0xffff_ffff),
  uint64: bigint('uint64', 0n, 2n ** 64n - 1n),
  varint: integer('varint', Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
  uvarint: integer('uvarint', 0, Number.MAX_SAFE_INTEGER),
  float32: float('float32'),
  float64: float('float64'),
};
