// Al-Mohy and Higham, "A new scaling and squaring algorithm for the matrix exponential", with exact norms of the powers.
import { type Complex, minus, ONE, over, scaled, times } from '../core/complex';
import { KronsolveError } from '../core/errors';
import { EPSILON, factorial } from '../core/floats';
import {
  clone,
  combine,
  copy,
  gemm,
  identity,
  maxAbs,
  moderate,
  product,
  scale,
  scaleByPowerOfTwo,
} from '../kernel/blas';
import { allocate, type Block } from '../kernel/block';
import { kernel, withScratch } from '../kernel/scratch';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import { balance } from './balance';
import { loadSquare, storeResult } from './boundary';
import { factorLu, solveLu } from './lu';
import { factorSchur, toComplexSchur } from './schur/schur';

/** By degree, the size of A up to which the Padé approximant's backward error is below the unit roundoff. */
const REACH = {
  3: 1.495585217958292e-2,
  5: 2.53939833006323e-1,
  7: 9.504178996162932e-1,
  9: 2.097847961257068,
  13: 4.25,
};
type Degree = keyof typeof REACH;

/** exp(A) ≈ r(A/2ˢ) squared s times. */
interface Scheme {
  readonly degree: Degree;
  readonly squarings: number;
  /** A², A⁴, …, as many as the degree needs. */
  readonly powers: Block[];
}

/** The entrywise magnitudes of a block with contiguous columns. */
function magnitudes(a: Block): Block {
  const result = allocate(a.rows, a.cols);
  const { heap } = kernel;
  for (let j = 0; j < a.cols; j++) {
    const [re, im, to] = [a.index(0, j), a.im + j * a.colStride, result.index(0, j)];
    if (a.isComplex) for (let i = 0; i < a.rows; i++) heap[to + i] = Math.hypot(heap[re + i], heap[im + i]);
    else for (let i = 0; i < a.rows; i++) heap[to + i] = Math.abs(heap[re + i]);
  }
  return result;
}

/** log₂ of the 1-norms of |A|⁰ to |A|ᵖ, by products with a vector. Infinite or NaN if |A| is not finite. */
function logNorms(a: Block, p: number): number[] {
  return withScratch(() => {
    const [absolute, sums] = [magnitudes(a), allocate(a.rows, 1)];
    const logs = [0];
    // Entries of 1/n keep the sums in range.
    for (let i = 0; i < a.rows; i++) sums.set(i, 0, 1 / a.rows);
    for (let k = 1; k <= p; k++) {
      const next = product(absolute.t, sums);
      let largest = 0;
      for (let i = 0; i < a.rows; i++) largest = Math.max(largest, next.at(i, 0));
      logs.push(logs[k - 1] + Math.log2(largest) + Math.log2(a.rows));
      for (let i = 0; i < a.rows; i++) sums.set(i, 0, next.at(i, 0) / (largest || 1) / a.rows);
    }
    return logs;
  });
}

const logNorm = (a: Block): number => logNorms(a, 1)[1];

/** The halvings after which the leading error term stays below the unit roundoff even if nothing in it cancels. */
function halvingsForRounding(degree: Degree, logs: readonly number[]): number {
  if (logs[1] === -Infinity) return 0;
  const coefficient = factorial(degree) ** 2 / (factorial(2 * degree) * factorial(2 * degree + 1));
  const excess = Math.log2((2 * coefficient) / EPSILON) + logs[2 * degree + 1] - logs[1];
  return Math.max(0, Math.ceil(excess / (2 * degree)));
}

/** The cheapest scheme, judged by ‖Aᵖ‖^(1/p), which far from normality is much less than ‖A‖. Undefined if a power overflows. */
function chooseScheme(a: Block): Scheme | undefined {
  const logs = logNorms(a, 27);
  if (!(logs[1] < Infinity)) return undefined;
  const halvings = (degree: Degree, logSize: number): number =>
    Math.max(halvingsForRounding(degree, logs), Math.ceil(logSize - Math.log2(REACH[degree])));
  const powers = [product(a, a)];
  const log2 = logNorm(powers[0]);
  if (halvings(3, log2 / 2) === 0) return { degree: 3, squarings: 0, powers };
  powers.push(product(powers[0], powers[0]));
  const log4 = logNorm(powers[1]);
  if (halvings(5, (log2 + log4) / 6) === 0) return { degree: 5, squarings: 0, powers };
  powers.push(product(powers[0], powers[1]));
  const log6 = logNorm(powers[2]);
  if (!(Math.max(log2, log4, log6) < Infinity)) return undefined;
  let logSize = Math.max(log4 / 4, log6 / 6);
  if (halvings(7, logSize) === 0) return { degree: 7, squarings: 0, powers };
  if (halvings(9, logSize) === 0)
    return { degree: 9, squarings: 0, powers: [...powers, product(powers[1], powers[1])] };
  // Two more products are worth forming only if they can save squarings.
  if (halvings(13, logSize) > halvingsForRounding(13, logs)) {
    const [log8, log10] = [1, 2].map((k) => withScratch(() => logNorm(product(powers[1], powers[k]))));
    const sharper = Math.max(log8 / 8, Math.min(log6 / 6, log10 / 10));
    if (sharper < logSize) logSize = sharper;
  }
  return { degree: 13, squarings: halvings(13, logSize), powers };
}

/** Σ cₖ·A²ᵏ. Terms beyond the given powers share one product with the last of them. */
function evenPolynomial(c: readonly number[], powers: readonly Block[]): Block {
  const last = powers[powers.length - 1];
  const total = identity(last.rows, last.rows, last.isComplex);
  scale(c[0], total);
  for (const [k, power] of powers.entries()) combine(c[k + 1], power, 1, total);
  if (c.length === powers.length + 1) return total;
  withScratch(() => {
    const high = allocate(last.rows, last.rows, last.isComplex);
    for (const [k, power] of powers.entries()) combine(c[powers.length + k + 1], power, k === 0 ? 0 : 1, high);
    gemm(1, last, high, 1, total);
  });
  return total;
}

/** Overwrites A with p(−A)⁻¹·p(A), the diagonal Padé approximant. */
function approximate(a: Block, degree: Degree, powers: readonly Block[]): void {
  const c = [1];
  for (let k = 1; k <= degree; k++) c.push((c[k - 1] * (degree - k + 1)) / (k * (2 * degree - k + 1)));
  const [even, oddOverA] = [0, 1].map((parity) =>
    evenPolynomial(
      c.filter((_, k) => k % 2 === parity),
      powers,
    ),
  );
  const odd = product(a, oddOverA);
  // As I + 2·p(−A)⁻¹·odd, so that a small A is not lost in the rounding of the solve.
  combine(2, odd, 0, a);
  combine(-1, odd, 1, even);
  solveLu(even, factorLu(even), a);
  combine(1, identity(a.rows), 1, a);
}

function exp({ re, im }: Complex): Complex {
  return scaled({ re: Math.cos(im), im: Math.sin(im) }, Math.exp(re));
}

/** The corner of exp([a t; 0 b]), which is t·(eᵇ − eᵃ)/(b − a), free of cancellation. */
function corner(a: Complex, t: Complex, b: Complex): Complex {
  if (b.re > a.re) return corner(b, t, a);
  const gap = minus(b, a);
  const growth = { re: Math.expm1(gap.re) * Math.cos(gap.im) - 2 * Math.sin(gap.im / 2) ** 2, im: exp(gap).im };
  // eᵃ may underflow where its product with t does not.
  const root = exp(scaled(a, 0.5));
  return times(times(times(t, gap.re === 0 && gap.im === 0 ? ONE : over(growth, gap)), root), root);
}

/** Puts the exact diagonal and superdiagonal of exp(factor·T) into x. */
function restoreBands(t: Block, factor: number, x: Block): void {
  const entry = (i: number, j: number): Complex => scaled(t.entry(i, j), factor);
  for (let i = 0; i < t.rows; i++) {
    x.set(i, i, exp(entry(i, i)));
    if (i > 0) x.set(i - 1, i, corner(entry(i - 1, i - 1), entry(i - 1, i), entry(i, i)));
  }
}

function isUpperTriangular(a: Block): boolean {
  for (let j = 0; j + 1 < a.cols; j++) if (maxAbs(a.sub(j + 1, a.rows, j, j + 1)) > 0) return false;
  return true;
}

function checkRange(x: Block): void {
  if (!(logNorm(x) < Infinity))
    throw new KronsolveError('NOT_FINITE', 'the exponential of A overflows double precision');
}

/** Overwrites A with r(A/2ˢ) and returns s. */
function scaleAndApproximate(a: Block): number {
  const found = withScratch(() => {
    const scheme = chooseScheme(a);
    if (!scheme) return undefined;
    const { degree, squarings, powers } = scheme;
    scaleByPowerOfTwo(-squarings, a);
    for (const [k, power] of powers.entries()) scaleByPowerOfTwo(-2 * (k + 1) * squarings, power);
    approximate(a, degree, powers);
    return squarings;
  });
  if (found !== undefined) return found;
  // This leaves a norm below 2¹⁰⁰, whose sixth power is in range.
  const early = Math.ceil(Math.log2(maxAbs(a)) + Math.log2(2 * a.rows)) - 100;
  scaleByPowerOfTwo(-early, a);
  return early + scaleAndApproximate(a);
}

/** Each squaring doubles the relative error, which after this many is some percent. */
const MOST_SQUARINGS = 46;

const noSureDigit = (cause: string): KronsolveError =>
  new KronsolveError('NO_CONVERGENCE', `A is so ${cause} that rounding errors leave no sure digit of its exponential`);

/** Only an exponential that has already decayed to zero or overflowed is beyond doubt. */
function checkDecayed(x: Block): void {
  checkRange(x);
  if (maxAbs(x) > 0) throw noSureDigit('large');
}

/** Is told log₂ of the norms of X, |X|² and X² at each squaring, and ends them by returning false. */
type Watch = (logX: number, logTerms: number, logSquare: number) => boolean;

/** Squares below 2 to this power may have shrunk by underflow. */
const FAINT = -900;

/** Returns false, and leaves A spoiled, if the watch ended it. */
function scaleAndSquare(a: Block, triangular: boolean, watch?: Watch): boolean {
  const given = triangular ? clone(a) : undefined;
  const squarings = scaleAndApproximate(a);
  for (let left = squarings; left >= 0; left--) {
    if (given) restoreBands(given, 2 ** -left, a);
    else if (left > 0 && squarings - left === MOST_SQUARINGS) {
      checkDecayed(a);
      break;
    }
    if (left > 0) {
      const before = watch && logNorms(a, 2);
      withScratch(() => copy(product(a, a), a));
      const after = watch ? logNorm(a) : FAINT;
      if (before && after > FAINT && after < Infinity && !watch(before[1], before[2], after)) return false;
    }
    // Hundreds of squarings may remain after an overflow.
    if (left % 8 === 0) checkRange(a);
  }
  return true;
}

/** x ← exp(A), as Q·exp(T)·Qᴴ. It is the exponential of a matrix within ε‖A‖ of A, which the hump magnifies. A is overwritten. */
function bySchur(a: Block, x: Block): void {
  const exponent = moderate(a);
  const vectors = factorSchur(a);
  const [t, q] = a.isComplex ? [a, vectors] : toComplexSchur(a, vectors);
  scaleByPowerOfTwo(-exponent, t);
  const logChange = Math.log2(EPSILON) + logNorm(t);
  const isSure = scaleAndSquare(t, true, (logX, _, logSquare) => logChange + 2 * logX - logSquare < 0);
  if (!isSure) throw noSureDigit('far from normal');
  const result = product(product(q, t), q.h);
  copy(x.isComplex ? result : result.real, x);
  checkRange(x);
}

/** The highest power that is tried for being zero. */
const MOST_TERMS = 8;

/** x ← the Taylor series of exp(A), if it ends: a power that is exactly zero would not survive a Schur form. */
function byFiniteSeries(a: Block, x: Block): boolean {
  return withScratch(() => {
    const power = clone(a);
    copy(identity(a.rows, a.rows, a.isComplex), x);
    for (let k = 1; k < MOST_TERMS && logNorm(power) < Infinity; k++) {
      combine(1 / factorial(k), power, 1, x);
      withScratch(() => copy(product(power, a), power));
      if (logNorm(power) === -Infinity) return true;
    }
    return false;
  });
}

/** Squarings may lose this many bits to cancellation, beyond the factor of 2√n that those of a unitary matrix do. */
const MOST_CANCELLED = 12;

/** Squaring over a hump loses more than the problem's condition explains, which that of a triangular matrix seldom does. */
function exponentiateFull(a: Block): void {
  const given = clone(a);
  let cancelled = 0;
  const isSound = scaleAndSquare(a, false, (_, logTerms, logSquare) => {
    cancelled += Math.max(0, logTerms - logSquare - Math.log2(2 * Math.sqrt(a.rows)));
    return cancelled <= MOST_CANCELLED;
  });
  if (!isSound && !byFiniteSeries(given, a)) bySchur(given, a);
}

/** Balancing is used only where it shrinks the norm by 2 to this power, since undoing it can magnify errors. */
const WORTHWHILE_BITS = 4;

/** Overwrites a finite square block that has contiguous columns with its exponential. Throws as `expm` does. */
export function exponentiate(a: Block): void {
  if (a.rows === 0) return;
  withScratch(() => {
    if (isUpperTriangular(a)) return void scaleAndSquare(a, true);
    if (isUpperTriangular(a.t)) {
      const upper = clone(a.t);
      scaleAndSquare(upper, true);
      return copy(upper.t, a);
    }
    const balanced = clone(a);
    const factors = balance(balanced);
    if (!(logNorm(balanced) < logNorm(a) - WORTHWHILE_BITS)) return exponentiateFull(a);
    exponentiateFull(balanced);
    copy(balanced, a);
    for (const [i, factor] of factors.entries()) {
      scale(factor, a.row(i));
      scale(1 / factor, a.col(i));
    }
    checkRange(a);
  });
}

/**
 * The matrix exponential, by scaling and squaring. For triangular A the diagonal and the one beside it come from exact
 * formulas. Costs about (15 + 2·log₂‖A‖)·n³ flops. Throws `NOT_FINITE`, also on overflow, `SHAPE`, `TOO_LARGE`,
 * and `NO_CONVERGENCE` if A is too large, or too far from normal, for any digit to be sure.
 */
export function expm(A: TensorInput): Tensor {
  return withScratch(() => {
    const a = loadSquare(A, 12);
    exponentiate(a);
    return storeResult(a);
  });
}
