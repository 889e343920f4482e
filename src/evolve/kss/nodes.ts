// Where each mode interpolates: at the nodes of its own Gauss rule, and at the Ritz values of the state.
import { EPSILON } from '../../core/floats';
import type { UniformGrid } from '../../spectral/uniform/grid';
import { type GridOperator, meanOf } from '../../spectral/uniform/operator';
import { frobeniusNorm } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { planesOf, Tensor } from '../../tensor/tensor';

/** The eigenvalues of [[a1, b], [b, a2]] are a1 − shift and a2 + shift. */
function jacobiShift(a1: number, a2: number, bSquared: number): number {
  const half = (a2 - a1) / 2;
  return bSquared > 0 ? bSquared / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + bSquared)) : 0;
}

/** A coefficient's derivative at the nodes. It need not meet the conditions at walls, so there it goes by differences. */
function derivative(grid: UniformGrid, values: Float64Array, k: number): Float64Array {
  const { ends, step } = grid.axes[k];
  if (ends === 'periodic') return grid.slope(new Tensor(grid.shape, values), k).data;
  const [n, inner] = [grid.shape[k], countEntries(grid.shape, k + 1)];
  return values.map((_, at) => {
    const m = Math.floor(at / inner) % n;
    return (values[m < n - 1 ? at + inner : at] - values[m > 0 ? at - inner : at]) / (2 * step);
  });
}

/** The mean of a product. An absent factor is zero. */
function mean(a: Float64Array | undefined, b: Float64Array | undefined, weight: Float64Array | number): number {
  if (!a || !b) return 0;
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i] * (typeof weight === 'number' ? weight : weight[i]);
  return sum / a.length;
}

function deviation(values: Float64Array | number): Float64Array | undefined {
  const level = meanOf(values);
  return typeof values === 'number' ? undefined : values.map((value) => value - level);
}

/**
 * The two Gauss nodes of each mode: the Ritz values of two Lanczos steps from exp(i·w·x), found from means of the
 * coefficients in O(d²·log n) per point. Terms odd in a wavenumber are dropped, since a real mode holds both its signs.
 */
export function gaussNodes({
  grid,
  diffusion: p,
  reaction: q,
  symbol,
  bounds,
}: GridOperator): [Float64Array, Float64Array] {
  const [dp, dq] = [deviation(p), deviation(q)];
  const gradient = (values: Float64Array | undefined): (Float64Array | undefined)[] =>
    grid.axes.map((_, k) => values && derivative(grid, values, k));
  const [pSlopes, qSlopes] = [gradient(dp), gradient(dq)];
  const pCurvatures = pSlopes.map(gradient);
  const dot = (a: typeof pSlopes, b: typeof pSlopes): number => a.reduce((sum, own, k) => sum + mean(own, b[k], p), 0);
  // (L − a1)·exp(i·w·x) is (r + i·s)·exp(i·w·x), with r = dp·|w|² + dq and s = −w·∇p. Lists hold powers of |w|².
  const rSquared = (weight: Float64Array | number): number[] => [
    mean(dq, dq, weight),
    2 * mean(dp, dq, weight),
    mean(dp, dp, weight),
  ];
  const [plain, byP, byQ] = [1, p, q].map(rSquared);
  const energy = [
    dot(qSlopes, qSlopes) + byQ[0],
    2 * dot(pSlopes, qSlopes) + byQ[1] + byP[0],
    dot(pSlopes, pSlopes) + byQ[2] + byP[1],
    byP[2],
  ];
  const squares = grid.symbol();
  const sSquared = grid.symbol(pSlopes.map((slope) => mean(slope, slope, 1)));
  const crossed = grid.symbol(
    pSlopes.map((slope, k) => {
      const bending = dot(pCurvatures[k], pCurvatures[k]) - 2 * mean(dq, pCurvatures[k][k], p);
      return bending + 2 * mean(slope, qSlopes[k], p) + mean(slope, slope, q);
    }),
  );
  const crossedBySquare = grid.symbol(
    pSlopes.map((slope, k) => 3 * mean(slope, slope, p) - 2 * mean(dp, pCurvatures[k][k], p)),
  );
  const [near, far] = [symbol.slice(), symbol.slice()];
  for (let i = 0; i < symbol.length; i++) {
    const w2 = squares[i];
    const bSquared = plain[0] + w2 * (plain[1] + w2 * plain[2]) + sSquared[i];
    if (!(bSquared > 0)) continue;
    const a2 =
      (energy[0] + crossed[i] + w2 * (energy[1] + crossedBySquare[i] + w2 * (energy[2] + w2 * energy[3]))) / bSquared;
    const shift = jacobiShift(symbol[i], a2, bSquared);
    // Differences of a rough coefficient can put a node below the spectrum, where the exponential is too large.
    near[i] = Math.max(bounds[0], symbol[i] - shift);
    far[i] = Math.max(bounds[0], a2 + shift);
  }
  return [near, far];
}

/** Σ term(entry of each tensor, divided by `unit`), over both planes. */
function sumOver(tensors: readonly Tensor[], unit: number, term: (u: number, v: number, w: number) => number): number {
  let sum = 0;
  for (const plane of planesOf(tensors[0]).keys()) {
    const [u, v, w = v] = tensors.map((tensor) => planesOf(tensor)[plane]);
    for (let i = 0; i < u.length; i++) sum += term(u[i] / unit, v[i] / unit, w[i] / unit);
  }
  return sum;
}

/**
 * The Ritz values of `count` Lanczos steps from u, given u, L·u and, for two, L²·u, as values or as modes. One is the real
 * part of the Rayleigh quotient, for any L. An eigenvector repeats its value, and u = 0 gives zeros.
 */
export function ritzValues(powers: readonly Tensor[], count: 1 | 2): number[] {
  const size = frobeniusNorm(powers[0]);
  if (size === 0) return count === 1 ? [0] : [0, 0];
  const a1 = sumOver(powers, size, (u, v) => u * v);
  if (count === 1) return [a1];
  const bSquared = sumOver(powers, size, (u, v) => (v - a1 * u) ** 2);
  if (bSquared <= (100 * EPSILON * a1) ** 2) return [a1, a1];
  const a2 = sumOver(powers, size, (u, v, w) => (v - a1 * u) * (w - a1 * v)) / bSquared;
  const shift = jacobiShift(a1, a2, bSquared);
  return [a1 - shift, a2 + shift];
}
