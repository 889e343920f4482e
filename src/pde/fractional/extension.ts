// The Caffarelli–Silvestre extension, after Shi, Antil and Kouri, "Spectral, tensor and domain decomposition methods for
// fractional PDEs": u = U(·, 0) where z^(1/s)·ΔU + z²·U_zz = 0 and −U_z(·, 0) = d_s·f. In the eigenfunctions of −Δ it
// is one equation z²·U″ = λ·z^(1/s)·U per eigenvalue, solved by the ultraspherical method on pieces of the z axis.
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { gamma } from '../../core/gamma';
import { checkKeys, finiteNumber, integer, rejectOption } from '../../core/options';
import { withScratch } from '../../kernel/scratch';
import { factorLu, solveLu } from '../../linalg/lu';
import type { Interval } from '../../spectral/axis';
import { halfLength } from '../../spectral/basis';
import { ChebyshevBasis } from '../../spectral/chebyshev';
import { boundaryRow, conversion, differentiation, multiplication } from '../../spectral/ultraspherical';
import { addScaled } from '../../tensor/arithmetic';
import { multiplyMode } from '../../tensor/mode-product';
import { isList } from '../../tensor/shape';
import { copyTensor, Tensor, zeroTensor } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import { expand } from '../series/expansion';
import type { InversePower, Range } from './eigenspace';
import type { ExtensionOptions } from './problem';

/** One piece of the z axis. Its equation is `curvature` − λ·top^(1/s)·`weight`, but for the last two rows. */
interface Piece {
  readonly interval: Interval;
  readonly curvature: Tensor;
  readonly weight: Tensor;
}

/** The z axis. Where its pieces do not begin at 0, a series bridges the gap. */
interface Column {
  readonly s: number;
  /** From the top down. */
  readonly pieces: readonly Piece[];
  /** The rows of U and of its derivative on [−1, 1], each at the lower and upper end. */
  readonly values: readonly Float64Array[];
  readonly slopes: readonly Float64Array[];
}

const DEFAULT_SIZE = 28;
const LARGEST_SIZE = 512;
const MOST_PIECES = 1000;

/** U decays like exp(−2s·√t) in t = λ·z^(1/s). What lies beyond this exponent changes U(0) by its square. */
const DECAY = 18;

/** Checks the user's options, and copies them. */
export function readExtension(options: ExtensionOptions = {}): ExtensionOptions & { readonly n: number } {
  checkKeys(options, ['breaks', 'n'], 'extension');
  const n = options.n === undefined ? DEFAULT_SIZE : integer(options.n, 'extension.n', 4, LARGEST_SIZE);
  if (options.breaks === undefined) return { n };
  const expected = `1 to ${MOST_PIECES} positive numbers, ascending`;
  if (!isList(options.breaks) || options.breaks.length < 1 || options.breaks.length > MOST_PIECES) {
    rejectOption('extension.breaks', expected, options.breaks);
  }
  const breaks = Array.from(options.breaks, (z, i) => finiteNumber(z, `extension.breaks[${i}]`));
  if (breaks.some((z, i) => z <= (breaks[i - 1] ?? 0))) rejectOption('extension.breaks', expected, breaks);
  return { n, breaks };
}

/** Geometric pieces from where the first terms of the series are exact for every λ, to where every U has died out. */
function gradedBreaks(s: number, [least, greatest]: Range): number[] {
  const lowest = Math.log(EPSILON) / (2 - s) - Math.log(greatest);
  const highest = 2 * Math.log(DECAY / (2 * s)) - Math.log(least);
  // Per piece, z grows at most fourfold and t at most sixteenfold.
  const count = Math.ceil((highest - lowest) / (Math.log(4) * Math.min(2, 1 / s)));
  return Array.from({ length: count + 1 }, (_, i) => Math.exp(s * (lowest + ((highest - lowest) * i) / count)));
}

function pieceOn(interval: Interval, s: number, size: number): Piece {
  const [bottom, top] = interval;
  const center = (top + bottom) / (top - bottom);
  const square = Float64Array.of(center ** 2 + 0.5, 2 * center, 0.5);
  const series = expand((z) => (z / top) ** (1 / s), 'z', [new ChebyshevBasis(interval, size)]).coefficients.data;
  return {
    interval,
    curvature: multiplyMode(differentiation(size, 2).toDense(), multiplication(square, size, 2), 0),
    weight: multiplyMode(conversion(size, 0, 2).toDense(), multiplication(series, size, 2), 0),
  };
}

/** U′/U at the bottom of a piece, from that at its top: Infinity there sets U to zero. */
function descend({ s, values, slopes }: Column, piece: Piece, lambda: number, ratio: number): number {
  const size = values[0].length;
  const half = halfLength(piece.interval);
  const matrix = copyTensor(piece.curvature);
  addScaled(-lambda * piece.interval[1] ** (1 / s), piece.weight, matrix);
  const atTop = ratio === Infinity ? values[1] : slopes[1].map((slope, j) => slope - ratio * half * values[1][j]);
  matrix.data.set(atTop, (size - 2) * size);
  matrix.data.set(values[0], (size - 1) * size);
  const unit = zeroTensor([size, 1]);
  unit.data[size - 1] = 1;
  const { data } = withScratch(() => {
    const [factors, solution] = [loadColumns(matrix), loadColumns(unit)];
    solveLu(factors, factorLu(factors), solution);
    return storeMatrix(solution);
  });
  return data.reduce((sum, c, j) => sum + c * slopes[0][j], 0) / half;
}

/**
 * U/U′ at 0, from U′/U at a small z. U holds z^(1/s), which no polynomial does, so two terms of each of its series
 * a·(1 + t·s²/(1 − s) + …) + b·z·(1 + t·s²/(1 + s) + …) stand in for the pieces below.
 */
function bridge(s: number, z: number, lambda: number, ratio: number): number {
  const t = lambda * z ** (1 / s);
  const [ofValue, ofSlope] = [(t * s * s) / (1 - s), (t * s * s) / (1 + s)];
  const q = z * ratio;
  return (z * (1 + t * s - q * (1 + ofSlope))) / (q * (1 + ofValue) - ofValue / s);
}

/** U(0) for f = 1 in the mode of one eigenvalue. Costs O(m³) per piece. */
function trace(column: Column, lambda: number): number {
  const { s, pieces } = column;
  let ratio = Infinity;
  for (const piece of pieces) {
    const isReached = 2 * s * Math.sqrt(lambda * piece.interval[0] ** (1 / s)) < DECAY;
    if (isReached) ratio = descend(column, piece, lambda, ratio);
  }
  const [bottom] = pieces[pieces.length - 1].interval;
  const strength = (s ** (2 * s - 1) * gamma(1 - s)) / gamma(s);
  const value = -strength * (bottom === 0 ? 1 / ratio : bridge(s, bottom, lambda, ratio));
  if (Number.isFinite(value)) return value;
  const cause = `z^(1/s) is beyond double precision for s = ${s} on these pieces`;
  throw new KronsolveError('NOT_FINITE', `the extension fails: ${cause}; use method: 'direct'`);
}

/** Interpolation in ln λ is exact to rounding with this many points on panels of this width. */
const PANEL_POINTS = 20;
const PANEL_WIDTH = 2;

/** A function that is analytic off the negative axis, from a few values: far fewer than there are eigenvalues. */
function interpolated(exact: (lambda: number) => number): InversePower {
  const basis = new ChebyshevBasis([-1, 1], PANEL_POINTS);
  const panels = new Map<number, Float64Array>();
  return (lambda) => {
    const index = Math.round(Math.log(lambda) / PANEL_WIDTH);
    const middle = Math.exp(index * PANEL_WIDTH);
    let series = panels.get(index);
    if (!series) {
      const values = basis.nodes().map((x) => exact(middle * Math.exp((x * PANEL_WIDTH) / 2)));
      series = multiplyMode(new Tensor([PANEL_POINTS], values), basis.analysis(), 0).data;
      panels.set(index, series);
    }
    const x = (2 * Math.log(lambda / middle)) / PANEL_WIDTH;
    // Clenshaw's recurrence.
    let next = 0;
    let after = 0;
    for (let k = PANEL_POINTS - 1; k > 0; k--) {
      const current = series[k] + 2 * x * next - after;
      after = next;
      next = current;
    }
    return series[0] + x * next - after;
  };
}

/** Below this, neighbouring breaks of a graded axis are too close for doubles. */
const LEAST_POWER = 1e-6;

/** What the extension makes of λ⁻ˢ on a range. The function throws `NOT_FINITE` if z^(1/s) overflows. */
export function extensionPower(s: number, { breaks, n }: ReturnType<typeof readExtension>, range: Range): InversePower {
  if (s < LEAST_POWER) rejectOption('s', `at least ${LEAST_POWER} for the extension`, s);
  // The panels reach beyond the range.
  const margin = Math.exp(PANEL_WIDTH);
  const ends = breaks ? [0, ...breaks] : gradedBreaks(s, [range[0] / margin, range[1] * margin]);
  const pieces = ends.slice(1).map((top, i) => pieceOn([ends[i], top], s, n));
  const [values, slopes] = [0, 1].map((order) => [0, 1].map((side) => boundaryRow(n, side, order)));
  const column = { s, pieces: pieces.reverse(), values, slopes };
  return interpolated((lambda) => trace(column, lambda));
}
