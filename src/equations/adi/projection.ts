// Shifts for coefficients of which nothing is known. The equation is projected on the residual and the latest columns of X,
// as in Kürschner, "Approximate residual-minimizing shift parameters for the low-rank ADI iteration", and the shifts are
// the Ritz values that shrink the projected residual fastest.
import { type Complex, conjugate, modulus, scaled } from '../../core/complex';

import { clone, combine, copy, frobenius, maxAbs, moderate, product, scale } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { generalEigen } from '../../linalg/eig';
import { reflectorProduct } from '../../linalg/householder';
import { factorLu, solveLu } from '../../linalg/lu';
import { factorQr } from '../../linalg/qr';
import type { Coefficient } from './coefficient';
import { type Columns, loadBlock } from './columns';
import { type Factors, rankOf } from './factors';
import { damping, isLyapunov, isPaired, type Problem, type Shifts, stability } from './problem';

/** The most columns to project on, and the most doubles that they may take. */
const WIDEST = 160;
const MOST_DOUBLES = 2 ** 24;
/** How many of the heaviest Ritz values of each side are tried as shifts. */
const TRIED = 10;

/** An approximate eigenvalue. */
export interface Ritz {
  readonly value: Complex;
  /** The size of the residual's part along it. */
  weight: number;
  /** How far A must move for it to be an eigenvalue; infinite unless that was asked for. */
  readonly misfit: number;
}

/** The Ritz values of one side, and the size of its coefficient on the space. */
export interface Projection {
  readonly ritz: Ritz[];
  readonly scale: number;
}

/** A run in factored form: the factors of its residual, and those of X in the order they came. */
export interface Sample {
  readonly rest: Factors;
  readonly x: Factors;
}

/** An orthonormal basis of the residual and the recent columns, or before there are any, of W and AW. */
function searchSpace(side: Coefficient, rest: Columns, recent: Columns): Block {
  const space = loadBlock([...rest, ...(recent.length > 0 ? recent : rest)]);
  if (recent.length === 0) side.multiply(space.colRange(0, rest.length), space.colRange(rest.length));
  for (let j = 0; j < space.cols; j++) moderate(space.col(j));
  const basis = space.colRange(0, Math.min(space.rows, space.cols));
  withScratch(() => copy(reflectorProduct(factorQr(basis), basis.rows, basis.cols), basis));
  return basis;
}

function projectSide(side: Coefficient, rest: Columns, recent: Columns, withMisfits: boolean): Projection {
  const basis = searchSpace(side, rest, recent);
  const image = allocate(basis.rows, basis.cols, basis.isComplex);
  const massImage = side.hasMass ? allocate(basis.rows, basis.cols, basis.isComplex) : basis;
  side.multiply(basis, image);
  if (side.hasMass) side.multiplyMass(basis, massImage);
  const size = frobenius(image) / frobenius(massImage);
  const [small, start] = [product(basis.h, image), product(basis.h, loadBlock(rest))];
  if (side.hasMass) {
    const mass = product(basis.h, massImage);
    const pivots = factorLu(mass);
    for (const block of [small, start]) solveLu(mass, pivots, block);
  }
  if (!(frobenius(small) + frobenius(start) < Infinity)) return { ritz: [], scale: size };
  const unit = 2 ** -moderate(small);
  const { values, vectors } = generalEigen(small);
  const [parts, factored] = [clone(start, vectors.isComplex), clone(vectors)];
  moderate(parts);
  solveLu(factored, factorLu(factored), parts);
  // A defective projection has no basis of eigenvectors, and then all count alike.
  const isWeighed = frobenius(parts) < Infinity && maxAbs(parts) > 0;
  const misfitOf = (value: Complex, vector: Block): number =>
    withScratch(() => {
      const [misfit, weighted] = [product(image, vector), product(massImage, vector)];
      combine(scaled(value, -1), weighted, 1, misfit);
      return frobenius(misfit) / frobenius(weighted);
    });
  if (isWeighed) scale(1 / frobenius(parts), parts);
  const ritz = values.map((found, i) => {
    const value = { re: found.re * unit, im: Math.abs(found.im) > 1e-12 * Math.abs(found.re) ? found.im * unit : 0 };
    const weight = isWeighed ? frobenius(parts.row(i)) : 1;
    return { value, weight, misfit: withMisfits ? misfitOf(value, vectors.col(i)) : Infinity };
  });
  return { ritz, scale: size };
}

/** The space widens as the run goes on, so a hard problem gets better shifts and an easy one pays little. */
function spaceWidth({ sides }: Problem, { rest, x }: Sample): number {
  const affordable = Math.max(8, MOST_DOUBLES / Math.max(...sides.map(({ size }) => size)));
  return Math.ceil(Math.max(2 * rankOf(rest), Math.min(WIDEST, affordable, 12 + rankOf(x) / 2)));
}

/** The projection of each side. The misfits cost as much again. */
export function project(problem: Problem, sample: Sample, withMisfits: boolean): Projection[] {
  const width = spaceWidth(problem, sample);
  return problem.sides.map((side, k) =>
    withScratch(() => projectSide(side, sample.rest[k], sample.x[k].slice(-width), withMisfits)),
  );
}

function heaviest(ritz: readonly Ritz[]): Complex[] {
  const sorted = [...ritz].sort((first, second) => second.weight - first.weight);
  return sorted.slice(0, TRIED).map(({ value }) => value);
}

function candidates(problem: Problem, [left, right]: readonly Ritz[][]): Shifts[] {
  const mirrors = heaviest(left).map((a): Shifts => [a, conjugate(a)]);
  if (isLyapunov(problem)) return mirrors;
  const pairs = heaviest(left).flatMap((a) => heaviest(right).map((b): Shifts => [a, b]));
  if (problem.kind.time === 'discrete') return pairs;
  // Where both spectra lie in one half-plane, a shift and its conjugate magnify nothing.
  return [...pairs, ...mirrors, ...heaviest(right).map((b): Shifts => [conjugate(b), b])];
}

/** The weights of side k after the step. */
function weightsAfter(problem: Problem, ritz: readonly Ritz[], shifts: Shifts, k: number): number[] {
  const [own, other] = [shifts[k], shifts[1 - k]];
  const once = (value: Complex): number => damping(problem.kind, value, own, other);
  const paired = isPaired(problem, shifts);
  return ritz.map(({ value, weight }) => weight * once(value) * (paired ? once(conjugate(value)) : 1));
}

/** A stable shift of the coefficients' size, for when the Ritz values offer none. */
function blindShifts({ kind }: Problem, projections: readonly Projection[]): Shifts {
  const size = Math.max(...projections.map(({ scale }) => (scale < Infinity ? scale : 0))) || 1;
  const shift = { re: kind.time === 'continuous' ? -Math.SQRT1_2 * size : 0, im: 0 };
  return [shift, shift];
}

/** The next few steps, chosen greedily. */
export function chooseShifts(problem: Problem, sample: Sample, projections: readonly Projection[]): Shifts[] {
  const { kind } = problem;
  const stabilized = (ritz: Ritz): Ritz =>
    isLyapunov(problem) && stability(kind, ritz.value) < 0 ? { ...ritz, value: kind.reflect(ritz.value) } : { ...ritz };
  const model = projections.map(({ ritz }) => ritz.map(stabilized));
  const sizeOf = (weights: readonly number[][]): number => weights.reduce((size, w) => size * Math.hypot(...w), 1);
  const chosen: Shifts[] = [];
  const start = sizeOf(model.map((ritz) => ritz.map(({ weight }) => weight)));
  let [size, columns] = [start, 0];
  // The model is good for a few steps only: soon what it misses is most of the residual.
  while (columns < spaceWidth(problem, sample) / 4 && size > 1e-3 * start) {
    let best: { shifts: Shifts; weights: number[][]; steps: number; rate: number } | undefined;
    for (const shifts of candidates(problem, model)) {
      if (!(modulus(kind.symbol(...shifts)) > 0)) continue;
      const weights = model.map((ritz, k) => weightsAfter(problem, ritz, shifts, k));
      const steps = isPaired(problem, shifts) ? 2 : 1;
      const rate = (sizeOf(weights) / size) ** (1 / steps);
      if (rate < (best?.rate ?? Infinity)) best = { shifts, weights, steps, rate };
    }
    if (!best) break;
    chosen.push(best.shifts);
    for (const [k, ritz] of model.entries()) for (const [i, each] of ritz.entries()) each.weight = best.weights[k][i];
    size = sizeOf(best.weights);
    columns += best.steps * rankOf(sample.rest);
  }
  return chosen.length > 0 ? chosen : [blindShifts(problem, projections)];
}
