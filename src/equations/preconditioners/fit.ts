// One Kronecker product for the Sylvester operator L. Each coefficient is split as Aₖ = meanₖ·Mₖ + Bₖ, with Bₖ
// orthogonal to the mass matrix Mₖ. Then L = μ·⊗M + Σₖ (Bₖ in mode k) for μ = Σ meanₖ, in mutually orthogonal terms, and
// the product is gain·⊗(Mₖ + Bₖ/shiftₖ). So the fit needs one complex and d real numbers, whatever the sizes are.
import { type Complex, modulus, ONE, over, plus, scaled, times, ZERO } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import type { SparseMatrix } from '../../tensor/sparse';

/** What `fit` may be; the first is the default. */
export const FITS = ['frobenius', 'mean'] as const;
export type Fit = (typeof FITS)[number];

/** A mode whose coefficient is weight·a. Both matrices are of moderate size, and the mass is not zero. */
export interface WeightedMode {
  readonly weight: number;
  readonly a: SparseMatrix;
  readonly mass: SparseMatrix;
}

/** The matrix alpha·a + beta·mass of one mode. */
export interface Combination {
  readonly alpha: Complex;
  readonly beta: Complex;
}

/** The sweeps converge slowly only where the distance to L hardly depends on the shifts. */
const MOST_SWEEPS = 200;
const SETTLED = 1e-14;
/** Stands for a zero μ, relative to the spreads, so that no shift is zero. */
const LEAST_MEAN = 1e-30;

/** Calls `visit` with the entries of both matrices, wherever either has one. */
function forEachPair(a: SparseMatrix, b: SparseMatrix, visit: (x: Complex, y: Complex) => void): void {
  const entry = ({ values, imag }: SparseMatrix, p: number): Complex => ({ re: values[p], im: imag ? imag[p] : 0 });
  const column = (m: SparseMatrix, p: number, i: number): number => (p < m.rowStart[i + 1] ? m.columns[p] : Infinity);
  for (let i = 0, p = 0, q = 0; i < a.shape[0]; i++) {
    while (p < a.rowStart[i + 1] || q < b.rowStart[i + 1]) {
      const [left, right] = [column(a, p, i), column(b, q, i)];
      visit(left <= right ? entry(a, p++) : ZERO, right <= left ? entry(b, q++) : ZERO);
    }
  }
}

const squared = ({ re, im }: Complex): number => re * re + im * im;

/** The mean of a coefficient, and its spread ‖B‖/‖M‖. */
function split({ weight, a, mass }: WeightedMode): { mean: Complex; spread: number } {
  let [overlap, massSquares, restSquares] = [ZERO, 0, 0];
  forEachPair(a, mass, (x, m) => {
    overlap = plus(overlap, times({ re: m.re, im: -m.im }, x));
    massSquares += squared(m);
  });
  const mean = scaled(overlap, 1 / massSquares);
  const opposite = scaled(mean, -1);
  forEachPair(a, mass, (x, m) => {
    restSquares += squared(plus(x, times(opposite, m)));
  });
  return { mean: scaled(mean, weight), spread: weight * Math.sqrt(restSquares / massSquares) };
}

/** Minimizes the Frobenius distance for a positive μ by alternating least squares: each shift is the best for the others. */
function nearestShifts(mu: number, spreads: readonly number[]): { shifts: number[]; gain: number } {
  const shifts = spreads.map((spread) => mu + spread);
  const overlapWithout = (k: number): number =>
    spreads.reduce((sum, spread, j) => (j === k ? sum : sum + spread * (spread / shifts[j])), mu);
  for (let sweep = 0, change = 1; sweep < MOST_SWEEPS && change > SETTLED; sweep++) {
    change = 0;
    for (const [k, old] of shifts.entries()) {
      shifts[k] = overlapWithout(k);
      change = Math.max(change, Math.abs(shifts[k] / old - 1));
    }
  }
  return {
    shifts,
    gain: spreads.reduce((gain, spread, k) => gain / (1 + (spread / shifts[k]) ** 2), overlapWithout(-1)),
  };
}

/** The factors of the product, one per mode. Costs O(stored entries). Throws `SINGULAR` if there is none. */
export function fitProduct(modes: readonly WeightedMode[], fit: Fit): Combination[] {
  const parts = modes.map(split);
  const spreads = parts.map(({ spread }) => spread);
  const mu = parts.reduce((sum, { mean }) => plus(sum, mean), ZERO);
  const size = Math.max(modulus(mu), LEAST_MEAN * Math.max(...spreads));
  if (size === 0)
    throw new KronsolveError('SINGULAR', 'Σₖ X ×ₖ Aₖ is zero for every X, so nothing can precondition it');
  if (fit === 'mean' && size > modulus(mu)) {
    throw new KronsolveError('SINGULAR', "fit 'mean' divides by the sum of the means of As, which is zero");
  }
  const phase = modulus(mu) > 0 ? over(mu, { re: modulus(mu), im: 0 }) : ONE;
  const { shifts, gain } =
    fit === 'mean' ? { shifts: spreads.map(() => size), gain: size } : nearestShifts(size, spreads);
  return parts.map(({ mean }, k) => {
    const front = k === 0 ? scaled(phase, gain) : ONE;
    const slope = over(front, scaled(phase, shifts[k]));
    return { alpha: scaled(slope, modes[k].weight), beta: plus(front, times(scaled(slope, -1), mean)) };
  });
}
