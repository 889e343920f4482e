// Matrices that blur along one axis. A picture is blurred by one of them in each of its first two modes.
import { checkSize } from '../core/limits';
import { checkKeys, choice, finiteNumber, flag, integer, rejectOption } from '../core/options';
import { type BandedMatrix, banded } from './banded';
import { compressTriplets, type SparseMatrix } from './sparse';

/**
 * What lies beyond the edge: the mirror image, copies of the edge pixel, the opposite side, or black. With `unknown`,
 * the pixels within the radius are unknowns too, and the matrix is a sparse one of n × (n + 2·radius).
 */
export type BlurBoundary = 'reflect' | 'nearest' | 'periodic' | 'zero' | 'unknown';

export interface BlurOptions<Boundary extends BlurBoundary = BlurBoundary> {
  /** Default `reflect`. */
  boundary?: Boundary;
  /** Scale the weights to sum to one. Default true. */
  normalize?: boolean;
}

export interface GaussianBlurOptions<Boundary extends BlurBoundary = BlurBoundary> extends BlurOptions<Boundary> {
  /** Pixels farther apart than this do not mix. Default ⌈4·sigma⌉. */
  radius?: number;
}

type BlurMatrix<Boundary extends BlurBoundary> = Boundary extends 'unknown' ? SparseMatrix : BandedMatrix;

const MAX_RADIUS = 100_000;

const modulo = (j: number, period: number): number => ((j % period) + period) % period;

/** The pixel that stands for position j, or −1 for none. */
const SOURCES: Record<Exclude<BlurBoundary, 'unknown'>, (j: number, n: number) => number> = {
  reflect: (j, n) => Math.min(modulo(j, 2 * n), modulo(-1 - j, 2 * n)),
  nearest: (j, n) => Math.max(0, Math.min(n - 1, j)),
  periodic: modulo,
  zero: (j, n) => (j >= 0 && j < n ? j : -1),
};

function foldedBlur(n: number, weights: Float64Array, source: (j: number, n: number) => number): BandedMatrix {
  const radius = (weights.length - 1) / 2;
  const diagonals: Record<number, Float64Array> = {};
  for (let i = 0; i < n; i++) {
    for (let tap = 0; tap < weights.length; tap++) {
      const j = source(i + tap - radius, n);
      if (j < 0) continue;
      diagonals[j - i] ??= new Float64Array(n - Math.abs(j - i));
      diagonals[j - i][Math.min(i, j)] += weights[tap];
    }
  }
  return banded(n, diagonals);
}

function widenedBlur(n: number, weights: Float64Array): SparseMatrix {
  const taps = weights.length;
  const rows = Int32Array.from({ length: n * taps }, (_, p) => Math.floor(p / taps));
  const cols = rows.map((row, p) => row + (p % taps));
  const values = Float64Array.from(rows, (_, p) => weights[p % taps]);
  return compressTriplets([n, n + taps - 1], rows, cols, values);
}

/** The blur with the weights profile(distance) / divisor, or else those scaled to sum to one. */
function blurMatrix<Boundary extends BlurBoundary>(
  n: number,
  radius: number,
  profile: (distance: number) => number,
  divisor: number,
  options: BlurOptions<Boundary>,
): BlurMatrix<Boundary> {
  integer(n, 'n', 0);
  const boundaries: BlurBoundary[] = ['reflect', 'nearest', 'periodic', 'zero', 'unknown'];
  const boundary = choice(options.boundary, 'boundary', boundaries);
  checkSize(n * (2 * radius + 1), `a blur of ${n} pixels with the radius ${radius}`);
  const samples = Float64Array.from({ length: 2 * radius + 1 }, (_, tap) => profile(tap - radius));
  const total = flag(options.normalize, 'normalize', true) ? samples.reduce((sum, sample) => sum + sample) : divisor;
  finiteNumber(1 / total, 'the central weight');
  const weights = samples.map((sample) => sample / total);
  const matrix = boundary === 'unknown' ? widenedBlur(n, weights) : foldedBlur(n, weights, SOURCES[boundary]);
  return matrix as BlurMatrix<Boundary>;
}

/**
 * Blurs n pixels by a Gaussian whose standard deviation is `sigma` pixels. Without `normalize`, the weights are
 * exp(−d²/2σ²) / (σ√(2π)). Costs O(n·radius). Throws `OPTION`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function gaussianBlur<Boundary extends BlurBoundary = 'reflect'>(
  n: number,
  sigma: number,
  options: GaussianBlurOptions<Boundary> = {},
): BlurMatrix<Boundary> {
  checkKeys(options, ['radius', 'boundary', 'normalize']);
  if (finiteNumber(sigma, 'sigma') <= 0 || 4 * sigma > MAX_RADIUS) {
    rejectOption('sigma', `above 0 and at most ${MAX_RADIUS / 4}`, sigma);
  }
  const { radius = Math.ceil(4 * sigma) } = options;
  integer(radius, 'radius', 0, MAX_RADIUS);
  const profile = (distance: number): number => Math.exp(-((distance / sigma) ** 2) / 2);
  return blurMatrix(n, radius, profile, sigma * Math.sqrt(2 * Math.PI), options);
}

/**
 * Blurs n pixels by the mean of the 2·radius + 1 around each, as steady motion does. Without `normalize`, each weight is
 * 1 / (2·radius − 1), as in the literature's test problems. Costs O(n·radius). Throws `OPTION` and `TOO_LARGE`.
 */
export function uniformBlur<Boundary extends BlurBoundary = 'reflect'>(
  n: number,
  radius: number,
  options: BlurOptions<Boundary> = {},
): BlurMatrix<Boundary> {
  checkKeys(options, ['boundary', 'normalize']);
  integer(radius, 'radius', options.normalize === false ? 1 : 0, MAX_RADIUS);
  return blurMatrix(n, radius, () => 1, 2 * radius - 1, options);
}
