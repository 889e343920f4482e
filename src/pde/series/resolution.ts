// The options and result fields that all spectral solvers share, and the sizes that refinement steps through.
import { KronsolveError } from '../../core/errors';
import { type Progress, readIterationOptions } from '../../core/iteration';
import { limits } from '../../core/limits';
import { integer } from '../../core/options';
import { countEntries, isList } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { checkDenseGrid, type Extent, readSizes } from '../box';
import type { SpectralField } from '../field';

/** The state of a refinement after one solve. `residual` is the error estimate. */
export interface RefinementProgress extends Progress {
  /** The sizes just solved for. */
  n: readonly number[];
}

/** How a spectral solver chooses its resolution. */
export interface SpectralOptions {
  /** The unknowns per axis: one number, or one for each axis. Without it, each axis is refined until `tol` is met. */
  readonly n?: number | readonly number[];
  /** The relative root-mean-square error to reach. By default the aim is 1e-13, and up to 1e-8 is accepted. */
  readonly tol?: number;
  /** The most unknowns per axis that refinement may try. It replaces the default cap. */
  readonly maxN?: number;
  /** Called after each solve of a refinement. Returning `false` stops it, and that solution is returned. */
  readonly onProgress?: (progress: RefinementProgress) => unknown;
  /** Return the solution that `NO_CONVERGENCE` would carry, with `converged: false`, instead of throwing. */
  readonly allowUnconverged?: boolean;
}

/** What a spectral solver says of its resolution. */
export interface SpectralReport {
  /** The unknowns per axis that were used. */
  readonly n: readonly number[];
  /** An estimate of the root-mean-square error of u, relative to that of u itself. */
  readonly errorEstimate: number;
  /** False if refinement or an iteration ended short of `tol`. A given `n` is not held to `tol`. */
  readonly converged: boolean;
}

/** The result of a spectral solver for one field. */
export interface SpectralResult<Method extends string, Check extends boolean = true, Values = Tensor>
  extends SpectralReport {
  readonly u: SpectralField<Values>;
  /** ‖F − A·u‖ / ‖F‖ for the discrete equations, boundary data included; undefined with `check: false`. */
  readonly residual: Check extends false ? undefined : number;
  readonly method: Method;
  /** What in the data costs accuracy, such as Dirichlet values that clash at a corner. Usually empty. */
  readonly warnings: readonly string[];
}

/** The keys of `SpectralOptions`, for `checkKeys`. */
export const SPECTRAL_KEYS: readonly string[] = ['n', 'tol', 'maxN', 'onProgress', 'allowUnconverged'];

/** How far a solver refines by default. */
export interface Caps {
  readonly perAxis: number;
  /** The most nodes in all; Infinity if they are not stored densely. */
  readonly total: number;
  /** The most unknowns per axis that a user may ask for, if not `LARGEST_AXIS`. */
  readonly largest?: number;
  /** Rounds a grown size up to one that is cheap. */
  readonly fit?: (n: number, axis: number) => number;
  /** The first n tried. */
  readonly start: number;
  /** Above this many unknowns, a slow convergence settles for this share of the accepted error. */
  readonly settling?: { readonly unknowns: number; readonly share: number };
}

/** Checked `SpectralOptions`. */
export interface Resolution {
  /** The sizes, if they are fixed. */
  readonly n: readonly number[] | undefined;
  readonly dimension: number;
  /** The error at which refinement stops, and the largest that counts as success. */
  readonly aim: number;
  readonly accepted: number;
  readonly caps: Caps;
  readonly onProgress: (progress: RefinementProgress) => unknown;
  readonly allowUnconverged: boolean;
}

/** The error at which refinement stops without a `tol`. */
export const DEFAULT_AIM = 1e-13;

/** Even smooth data make u singular at the corners of a box, unless they are tuned to it. That must not be an error. */
const DEFAULT_ACCEPTED = 1e-8;

/** An axis has dense matrices of order n, and costs O(n³). */
export const LARGEST_AXIS = 4096;

/** Squares of lengths must stay far inside the range of doubles. */
const LENGTH_RANGE = 1e100;

export const defaultCaps = (dimension: number): Caps => ({
  perAxis: dimension === 1 ? 1024 : 512,
  total: 2 ** 22,
  start: [64, 32, 16][dimension - 1] ?? 8,
});

/** The number of basis functions, and of nodes, on an axis of n unknowns. */
export function basisSize({ ends, open }: Pick<Extent, 'ends' | 'open'>, n: number): number {
  if (ends === 'periodic' || open === 'both') return n;
  return open ? n + 1 : n + 2;
}

/** Throws `NOT_FINITE` for a box whose squared lengths would leave the range of doubles. */
export function checkLengths(box: readonly Extent[]): void {
  const k = box.findIndex(({ interval: [a, b] }) => b - a > LENGTH_RANGE || b - a < 1 / LENGTH_RANGE);
  if (k < 0) return;
  const range = `from ${1 / LENGTH_RANGE} to ${LENGTH_RANGE}`;
  throw new KronsolveError(
    'NOT_FINITE',
    `a spectral method needs the length of domain[${k}] ${range}; scale the input`,
  );
}

function readFixedSizes(n: unknown, box: readonly Extent[], caps: Caps): number[] {
  const sizes = readSizes(n, box.length, 1);
  const { largest = LARGEST_AXIS } = caps;
  for (const [k, size] of sizes.entries()) {
    const name = isList(n) ? `n[${k}]` : 'n';
    if (size <= largest) continue;
    throw new KronsolveError('TOO_LARGE', `${name} is ${size}, but a spectral axis has at most ${largest} unknowns`);
  }
  if (caps.total < Infinity) checkDenseGrid(sizes.map((size, k) => basisSize(box[k], size)));
  return sizes;
}

/** The sizes for which values of this shape lie on the nodes. */
function impliedSizes(shape: readonly number[], box: readonly Extent[]): number[] {
  const sizes = shape.map((size, k) => size - basisSize(box[k], 0));
  const k = sizes.findIndex((size) => size < 1);
  if (k < 0) return sizes;
  const least = basisSize(box[k], 1);
  throw new KronsolveError('SHAPE', `values on a spectral grid need at least ${least} nodes along axis ${k}`);
}

/**
 * Checks the shared options; the caller checks the keys. `shape` is that of an input given as values on the nodes, which
 * fixes n. A given `maxN` lifts the cap on all unknowns to what memory allows.
 */
export function readResolution(
  options: SpectralOptions,
  box: readonly Extent[],
  shape?: readonly number[],
  caps: Caps = defaultCaps(box.length),
): Resolution {
  const { onProgress, allowUnconverged, tol } = readIterationOptions<RefinementProgress>(
    { tol: options.tol, onProgress: options.onProgress, allowUnconverged: options.allowUnconverged },
    { tol: DEFAULT_AIM, maxIterations: 1 },
  );
  checkLengths(box);
  const n = options.n === undefined ? shape && impliedSizes(shape, box) : options.n;
  const lifted = caps.total < Infinity ? Math.max(caps.total, limits.maxBytes / 64) : Infinity;
  return {
    n: n === undefined ? undefined : readFixedSizes(n, box, caps),
    dimension: box.length,
    aim: tol,
    accepted: options.tol ?? DEFAULT_ACCEPTED,
    caps:
      options.maxN === undefined
        ? caps
        : { ...caps, perAxis: integer(options.maxN, 'maxN', 1, caps.largest ?? LARGEST_AXIS), total: lifted },
    onProgress,
    allowUnconverged,
  };
}

/** The sizes that refinement starts from. Throws `TOO_LARGE` in too many dimensions. */
export function firstSizes({ dimension, caps }: Pick<Resolution, 'dimension' | 'caps'>): number[] {
  const fitting = Math.floor(caps.total ** (1 / dimension)) - 2;
  if (fitting >= 4) return new Array<number>(dimension).fill(Math.min(caps.start, caps.perAxis, fitting));
  throw new KronsolveError(
    'TOO_LARGE',
    `a dense spectral field in ${dimension} dimensions is too large to refine; give n, or data of low rank`,
  );
}

/** The sizes with the chosen axes grown by `factor`, or by less if the caps demand. Undefined if they cannot grow. */
export function grownSizes(
  n: readonly number[],
  chosen: readonly boolean[],
  factor: number,
  { perAxis, total, fit = (size) => size }: Caps,
): number[] | undefined {
  const growing = n.map((size, k) => chosen[k] && size < perAxis);
  const count = growing.filter(Boolean).length;
  if (count === 0) return undefined;
  const allowed = Math.min(factor, (total / countEntries(n.map((size) => size + 2))) ** (1 / count));
  // A step of a few percent would cost a whole solve and gain nothing.
  if (allowed < Math.min(factor, 1.1)) return undefined;
  const round = allowed < factor ? Math.floor : Math.ceil;
  const grown = n.map((size, k) => (growing[k] ? Math.min(perAxis, fit(round(size * allowed), k)) : size));
  return grown.some((size, k) => size > n[k]) ? grown : undefined;
}
