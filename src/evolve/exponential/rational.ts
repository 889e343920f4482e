// Rational Krylov: Arnoldi on (I − γ·t·L)⁻¹, whose count of solves does not grow with the stiffness of L.
import { type Complex, minus, modulus, scaled, times, ZERO } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { combine, frobenius, identity, product } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { factorLu, solveLu } from '../../linalg/lu';
import { innerProduct } from '../../tensor/norms';
import type { Action } from '../../tensor/operator';
import type { Tensor } from '../../tensor/tensor';
import { arrive, type Reach } from './polynomial';
import { KrylovSpace } from './space';
import type { Moment, Problem, Stepper } from './stepper';
import { doubtOf, entriesOf, type Point, trajectory } from './trajectory';

/** γ as a share of the step: for decay, and for waves as Hochbruck, Pažur, Schulz, Thawinan and Wieners take it. */
const SHIFT = { decay: 1 / 10, waves: 1 / 20 };

const DEFAULT_DIMENSION = 64;

/** An iterate is compared with those of this many dimensions before, since convergence may pause. */
const LOOK_BACK = 3;

/** An iterate costs O(m³), so beyond this dimension there is only one in every `LOOK_BACK`. */
const CLOSELY_WATCHED = 18;

/** The solution in a space. */
interface Iterate extends Reach {
  readonly logSize: number;
  readonly rounding: number;
  /** The share of the start that the space mistakes for infinitely stiff, and so damps. */
  readonly unresolved: number;
  /** The error that the loss of norm shows, if the norm should be kept. */
  readonly leaked: number;
}

/** A wave that leaks out of the space leaves an error of one to two times its size. */
const PER_LEAK = 2.5;

/**
 * The size of what has left the space. For a skew system ‖y‖² falls at the rate 2·|below·eₘᵀH⁻¹y|²/γ, and summing this is
 * free of cancellation. Where convergence is slow, it follows the error far better than the gaps between iterates do.
 */
function leakOf(inverse: Block, below: number, gamma: number, points: readonly Point[]): number {
  const lastRow = inverse.row(inverse.rows - 1);
  let [total, before] = [0, 0];
  for (const { time, direction } of points) {
    total += (time - before) * modulus(product(lastRow, direction).entry(0, 0)) ** 2;
    before = time;
  }
  return below * Math.sqrt((2 * total) / gamma);
}

/** Solves y′ = (I − H⁻¹)·y/γ. Undefined if H is singular or y vanishes. */
function iterateOf(problem: Problem, space: KrylovSpace, gamma: number, length: number): Iterate | undefined {
  return withScratch(() => {
    const [h, m] = [space.hessenberg(), space.dimension];
    const [inverse, b] = [0, 1].map(() => identity(m, m, h.isComplex));
    solveLu(h, factorLu(h), inverse);
    combine(-1 / gamma, inverse, 1 / gamma, b);
    const size = frobenius(b);
    if (!(size * length < 1e20)) return undefined;
    const points = [...trajectory(b, size, length)];
    const last = points[points.length - 1];
    if (last?.time !== length) return undefined;
    const rate = EPSILON * (Math.max(size, problem.knownSize) + m / gamma);
    const moments = points.map(({ time, logSize }, i) => {
      return { time, logSize, truncation: 0, rounding: rate * (time - (points[i - 1]?.time ?? 0)) };
    });
    if (problem.system.symmetry === 'none') moments[moments.length - 1].rounding += doubtOf(b, size, last);
    const unresolved = space.below * modulus(inverse.entry(m - 1, 0));
    return {
      moments,
      coordinates: entriesOf(last.direction),
      logSize: last.logSize,
      rounding: rate * length,
      unresolved,
      leaked: problem.keepsNorm ? PER_LEAK * leakOf(inverse, space.below, gamma, points) : 0,
    };
  });
}

/** ‖y − older‖/‖y‖. */
function distance(y: Iterate, older: Iterate | undefined): number {
  if (!older) return Infinity;
  const ratio = Math.exp(older.logSize - y.logSize);
  const gaps = y.coordinates.map((entry, i) => modulus(minus(entry, scaled(older.coordinates[i] ?? ZERO, ratio))));
  return ratio < Infinity ? Math.hypot(...gaps) : Infinity;
}

/** The share of x, of norm 1, that its Rayleigh quotient leaves after `time`. Iterates agree in losing a fast wave. */
function survival(problem: Problem, x: Tensor, time: Complex): number {
  if (problem.keepsNorm) return 1;
  const image = problem.vector();
  problem.system.apply(x, image);
  return Math.exp(Math.min(0, times(time, innerProduct(problem.weigh(x), image)).re));
}

/** Steps by one factorization for each length of step. The system must have a resolvent. */
export function rationalStepper(
  problem: Problem,
  { dimension, degree }: { readonly dimension?: number | undefined; readonly degree?: number | undefined },
): Stepper {
  const { system, t } = problem;
  const isDecay = system.symmetry !== 'none' && problem.factor.im === 0;
  const space = new KrylovSpace(problem, 'twice');
  const solvers = new Map<number, Action | undefined>();
  let longest = Infinity;

  const solverFor = (gamma: number): Action | undefined => {
    if (solvers.has(gamma)) return solvers.get(gamma);
    try {
      solvers.set(gamma, system.resolvent?.(t.im === 0 ? gamma * t.re : scaled(t, gamma)));
    } catch (error) {
      if (!(error instanceof KronsolveError && error.code === 'SINGULAR')) throw error;
      solvers.set(gamma, undefined);
    }
    return solvers.get(gamma);
  };

  const attempt = (state: Tensor, length: number, allowed: number): readonly Moment[] | undefined => {
    // A power of two, so that steps of about one length share a factorization.
    const gamma = SHIFT[isDecay ? 'decay' : 'waves'] * 2 ** Math.round(Math.log2(length));
    const solve = solverFor(gamma);
    problem.count();
    if (!solve) return undefined;
    const most = degree ?? dimension ?? DEFAULT_DIMENSION;
    const iterates = new Map<number, Iterate | undefined>();
    for (space.start(state); space.dimension < most; ) {
      if (space.dimension > 0) problem.count();
      space.extend(solve);
      const m = space.dimension;
      if (m > CLOSELY_WATCHED && m % LOOK_BACK > 0 && m !== degree && space.below > 0) continue;
      const y = iterateOf(problem, space, gamma, length);
      const older =
        m <= LOOK_BACK ? [undefined] : [...iterates].filter(([k]) => k >= m - LOOK_BACK).map(([, it]) => it);
      iterates.set(m, y);
      if (y) {
        const isFinal = space.below === 0 || space.dimension === degree;
        const isEnough = (error: number): boolean => isFinal || (!degree && error <= Math.max(allowed, y.rounding));
        let error = space.below === 0 ? 0 : Math.max(y.leaked, ...older.map((other) => distance(y, other)));
        if (isEnough(error) && !isDecay && y.unresolved > 0) {
          error += y.unresolved * survival(problem, space.newest, scaled(t, length));
        }
        // The error is put at the start, since what the space has missed may grow from there.
        const first = { time: 0, logSize: 0, truncation: Math.min(1, error), rounding: 0 };
        if (isEnough(error)) return [first, ...arrive(problem, space, y, state)];
      }
      if (space.below === 0) break;
    }
    return undefined;
  };

  return (state, span, rate) => {
    for (let length = span / Math.max(1, Math.ceil(span / longest - 1e-6)); ; longest = length /= 2) {
      const moments = attempt(state, length, rate * length);
      if (!moments) continue;
      if (2 * length > longest && space.dimension < (dimension ?? DEFAULT_DIMENSION) / 3) longest *= 2;
      return moments;
    }
  };
}
