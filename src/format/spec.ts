/** What follows the colon in `{index:spec}`. A part that was left out is undefined. */
export interface Spec {
  fill: string | undefined;
  align: string | undefined;
  sign: string | undefined;
  /** `z`: a number that rounds to zero gets no minus sign. */
  dropsNegativeZero: boolean;
  /** `#`: a base prefix, or a point that is always there. */
  isAlternate: boolean;
  padsWithZeros: boolean;
  width: number;
  grouping: string | undefined;
  precision: number | undefined;
  type: string | undefined;
}

/** Why a placeholder cannot be filled. `format` adds the place, and throws it as an error of the class `kind`. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly kind: new (message: string) => Error = RangeError,
  ) {
    super(message);
  }
}

const SPEC = /^(?:(.)?([<>^=]))?([-+ ])?(z)?(#)?(0)?(\d+)?([,_])?(?:\.(\d+))?([bodxXeEfFgG%sc])?$/su;
const LARGEST_SIZE = 1_000_000;

function sizeOf(name: string, digits: string | undefined): number | undefined {
  if (Number(digits) > LARGEST_SIZE) throw new Refusal(`The ${name} can be at most ${LARGEST_SIZE}`);
  return digits === undefined ? undefined : Number(digits);
}

/** Takes a specification apart. Whether it suits a value is decided where that value is formatted. */
export function parseSpec(text: string): Spec {
  const parts: (string | undefined)[] | null = SPEC.exec(text);
  if (parts === null) {
    const grammar = '[[fill]align][sign][z][#][0][width][,][.precision][type]';
    throw new Refusal(`Expected ${grammar}, with a type among b o d x X e E f F g G % s c`);
  }
  const [, fill, align, sign, z, hash, zero, width, grouping, precision, type] = parts;
  return {
    fill,
    align,
    sign,
    dropsNegativeZero: z !== undefined,
    isAlternate: hash !== undefined,
    padsWithZeros: zero !== undefined,
    width: sizeOf('width', width) ?? 0,
    grouping,
    precision: sizeOf('precision', precision),
    type,
  };
}

/** The character that `spec` pads with. */
export function fillOf(spec: Spec): string {
  return spec.fill ?? (spec.padsWithZeros ? '0' : ' ');
}

/** Pads `prefix + text` to the width, counted in code points. The alignment `=` pads between the two. */
export function pad(spec: Spec, align: string, text: string, prefix = ''): string {
  const missing = spec.width === 0 ? 0 : Math.max(0, spec.width - prefix.length - [...text].length);
  const fill = fillOf(spec);
  if (align === '=') return prefix + fill.repeat(missing) + text;
  const before = align === '>' ? missing : align === '^' ? missing >> 1 : 0;
  return fill.repeat(before) + prefix + text + fill.repeat(missing - before);
}
