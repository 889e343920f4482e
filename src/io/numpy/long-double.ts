// NumPy saves a long double as the processor holds it, and does not say which processor that was. The bits tell.
import { KronsolveError } from '../../core/errors';
import { newDoubles } from '../../core/limits';
import { viewOf } from '../binary';

/** One way to read the number at `at`, whose bytes run from the least significant. */
interface Layout {
  readonly name: string;
  /** Whether that processor could have written these bits. */
  fits(view: DataView, at: number): boolean;
  value(view: DataView, at: number): number;
}

const BIAS = 16383;
const TOP_EXPONENT = 0x7fff;

const nearDoubles = (exponent: number): boolean => Math.abs(exponent - BIAS) < 1100 || exponent === TOP_EXPONENT;

/** The double nearest to a number with this field of sign and exponent, and `bits` bits after its point. */
function compose(field: number, significand: bigint, bits: number): number {
  const sign = field >> 15 ? -1 : 1;
  const exponent = field & TOP_EXPONENT;
  if (exponent === TOP_EXPONENT && BigInt.asUintN(bits, significand) !== 0n) return Number.NaN;
  // In two steps, since the power alone may underflow where the product does not.
  const half = (exponent - BIAS) >> 1;
  return sign * Number(significand) * 2 ** -bits * 2 ** half * 2 ** (exponent - BIAS - half);
}

/** The bytes after the tenth are padding, and hold whatever was in memory. */
const EXTENDED: Layout = {
  name: 'x86 extended',
  fits(view, at) {
    const exponent = view.getUint16(at + 8, true) & TOP_EXPONENT;
    return exponent === 0 ? view.getBigUint64(at, true) === 0n : view.getInt8(at + 7) < 0;
  },
  value: (view, at) => compose(view.getUint16(at + 8, true), view.getBigUint64(at, true), 63),
};

const QUADRUPLE: Layout = {
  name: 'IEEE quadruple',
  fits: (view, at) =>
    nearDoubles(view.getUint16(at + 14, true) & TOP_EXPONENT) ||
    (view.getFloat64(at + 8, true) === 0 && view.getBigUint64(at, true) === 0n),
  value(view, at) {
    const high = BigInt.asUintN(48, view.getBigUint64(at + 8, true)) | (1n << 48n);
    return compose(view.getUint16(at + 14, true), (high << 64n) | view.getBigUint64(at, true), 112);
  },
};

/** PowerPC's: a double, and then its correction. */
function pairOfDoubles(littleEndian: boolean): Layout {
  const [main, correction] = littleEndian ? [0, 8] : [8, 0];
  return {
    name: 'double-double',
    fits(view, at) {
      const low = view.getFloat64(at + correction, true);
      const ratio = Math.abs(low / view.getFloat64(at + main, true));
      return low === 0 || (ratio <= 2 ** -53 && ratio > 2 ** -120);
    },
    value: (view, at) => view.getFloat64(at + main, true),
  };
}

/** The one layout that explains all the numbers. Throws `FORMAT` if there is none, or several. */
function findLayout(view: DataView, width: number, littleEndian: boolean, what: string): Layout {
  const all = (holds: (at: number) => boolean): boolean => {
    for (let at = 0; at < view.byteLength; at += width) if (!holds(at)) return false;
    return true;
  };
  const known = width === 16 ? [EXTENDED, QUADRUPLE, pairOfDoubles(littleEndian)] : [EXTENDED];
  const fitting = known.filter(({ fits }) => all((at) => fits(view, at)));
  // Short quadruple numbers also pass for extended zeros with padding, or for extended numbers of absurd size.
  const isTelling = ({ value }: Layout): boolean =>
    !all((at) => value(view, at) === 0 || !Number.isFinite(value(view, at)));
  const telling = fitting.filter(isTelling);
  if (telling.length === 1) return telling[0];
  if (telling.length === 0 && fitting.length > 0) return fitting[fitting.length - 1];
  const advice = 'save it again after astype(float) or astype(complex)';
  throw new KronsolveError('FORMAT', `${what} holds long doubles whose layout cannot be told; ${advice}`);
}

/** The nearest doubles to long doubles of `width` bytes, and the name of their layout. It may change `bytes`. */
export function narrowLongDoubles(
  bytes: Uint8Array,
  width: number,
  littleEndian: boolean,
  what: string,
): { values: Float64Array; layout: string } {
  if (!littleEndian) for (let at = 0; at < bytes.length; at += width) bytes.subarray(at, at + width).reverse();
  const view = viewOf(bytes);
  const { name, value } = findLayout(view, width, littleEndian, what);
  const values = newDoubles(bytes.length / width, what).map((_, i) => value(view, i * width));
  return { values, layout: name };
}
