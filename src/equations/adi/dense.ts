// ADI for a dense right-hand side. Like the factored form it carries the residual along, so it needs no product with A or
// B, which would lose the digits that the solves keep.
import { conjugate } from '../../core/complex';
import type { IterationReport } from '../../core/iteration';
import { seededRandom } from '../../core/random';
import { clone, combine, copy, frobenius, product, zeros } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { checkScratch, withScratch } from '../../kernel/scratch';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import { readRightSide } from '../arguments';
import { moderated } from '../equation';
import { readSides, type ShiftOptions } from './arguments';
import { storeBlock } from './columns';
import { type Attempt, readAdiSettings, solveByAdi, untouched } from './driver';
import { FactoredIterate } from './factored';
import { type Course, type Iterate, march } from './march';
import { isPaired, type Problem, problemOf, type Shifts, SYLVESTER } from './problem';
import type { Sample } from './projection';
import { findTheory } from './theory';

/** Settings of `solveSylvester` for ADI. */
export interface AdiOptions extends ShiftOptions {
  method: 'adi';
}

/** The answer of ADI to AX + XB = C. */
export interface AdiSolution extends IterationReport {
  x: Tensor;
  /** The true ‖C − Ax − xB‖ / ‖C‖ in the Frobenius norm, and 0 for C = 0. */
  residual: number;
  method: 'adi';
}

/** F − AX − XBᵀ. */
function misfitOf({ sides, isComplex }: Problem, f: Tensor, x: Block): Block {
  const [misfit, image] = [loadColumns(f, isComplex), allocate(x.rows, x.cols, isComplex)];
  sides[0].multiply(x, image);
  combine(-1, image, 1, misfit);
  sides[1].multiply(x.t, image.t);
  combine(-1, image, 1, misfit);
  return misfit;
}

/** The iterate for AX + XBᵀ = F, in scratch memory. A step costs one factorization a side, and three solves with all of X. */
class DenseIterate implements Iterate {
  residual = 1;
  /** The largest residual after any step. */
  peak = 0;
  x: Block;
  private rest: Block;
  readonly start: number;
  private readonly random = seededRandom(1);
  /** A run on a random part of the residual, whose columns yield the shifts, and the residual when it began. */
  private probe: { run: FactoredIterate; from: number } | undefined;

  constructor(
    private readonly problem: Problem,
    f: Tensor,
  ) {
    this.rest = loadColumns(f, problem.isComplex);
    this.x = zeros(this.rest.rows, this.rest.cols, problem.isComplex);
    this.start = frobenius(this.rest);
  }

  step(shifts: Shifts): boolean {
    if (this.probe && !this.probe.run.step(shifts)) return false;
    if (!isPaired(this.problem, shifts)) return this.singleStep(shifts);
    // After both steps only the real parts remain.
    if (!this.x.isComplex) [this.x, this.rest] = [clone(this.x, true), clone(this.rest, true)];
    return this.singleStep(shifts) && this.singleStep([conjugate(shifts[0]), conjugate(shifts[1])]);
  }

  private singleStep([a, b]: Shifts): boolean {
    const { problem, rest, x } = this;
    const { kind, sides } = problem;
    return withScratch(() => {
      const [left, right] = [kind.factor(sides[0], b), kind.factor(sides[1], a)];
      if (!left || !right) return false;
      const weight = kind.symbol(a, b);
      const [solved, next] = [allocate(x.rows, x.cols, x.isComplex), clone(rest)];
      // With w = a + b: H = w·(A + b)⁻¹R, then X gains H(B + a)⁻ᵀ, and R becomes (R − H)(1 − w·(B + a)⁻ᵀ).
      combine(weight, rest, 0, solved);
      left.solve(solved);
      combine(-1, solved, 1, next);
      right.solve(solved.t);
      if (!(frobenius(solved) + frobenius(next) < Infinity)) return false;
      combine(1, solved, 1, x);
      copy(next, rest);
      combine(weight, next, 0, solved);
      right.solve(solved.t);
      combine(-1, solved, 1, rest);
      this.residual = frobenius(rest) / this.start;
      this.peak = Math.max(this.peak, this.residual);
      return true;
    });
  }

  /** Replaces the residual of the recurrence by the true one. */
  refresh(f: Tensor): void {
    withScratch(() => copy(misfitOf(this.problem, f, this.part(this.x)), this.rest));
    this.residual = frobenius(this.rest) / this.start;
    this.probe = undefined;
  }

  /** The real part, for real data. */
  part(block: Block): Block {
    return this.problem.isComplex ? block : block.real;
  }

  sample(): Sample {
    // A probe that has run far ahead no longer shows what is left.
    if (this.probe && this.probe.run.residual * this.probe.from > 1e-3 * this.residual) return this.probe.run;
    const rest = this.part(this.rest);
    const sketches = [rest, rest.t].map((block) =>
      withScratch(() => {
        const weights = allocate(block.cols, 1);
        for (let i = 0; i < block.cols; i++) weights.set(i, 0, this.random.normal());
        return storeBlock(product(block, weights));
      }),
    );
    this.probe = { run: new FactoredIterate(this.problem, sketches), from: this.residual };
    return this.probe.run;
  }
}

function attempt(f: Tensor, course: Course): Attempt<Tensor> {
  const { outcome, ...answer } = withScratch(() => {
    const iterate = new DenseIterate(course.problem, f);
    let outcome = march(iterate, course);
    iterate.refresh(f);
    // A residual that grew before it fell leaves rounding errors of that size, which a second pass removes.
    if (!outcome.cause && !course.theory && iterate.residual > 4 * course.tol && iterate.peak > 1) {
      outcome = march(iterate, course);
      iterate.refresh(f);
    }
    const solution = iterate.part(iterate.x);
    return { outcome, x: storeMatrix(solution), residual: iterate.residual, gain: frobenius(solution) / iterate.start };
  });
  const { x } = answer;
  return {
    ...outcome,
    finish: () => ({ ...answer, dropped: 0 }),
    distance: (other) =>
      withScratch(() => {
        const [first, second] = [loadColumns(other), loadColumns(x)];
        combine(-1, first, 1, second);
        return frobenius(second) / frobenius(first);
      }),
  };
}

/** Solves AX + XB = C for the user's arguments. */
export function solveDenseByAdi(A: unknown, B: unknown, C: unknown, options: AdiOptions): AdiSolution {
  const settings = readAdiSettings(options, ['method']);
  const sides = readSides(A, B, options.spectra);
  const rhs = readRightSide(C, 'C', [sides[0].size, sides[1].size]);
  const problem = problemOf(SYLVESTER, sides, [rhs], options.spectra);
  const { scaled: f, exponent, isZero } = moderated(rhs);
  if (isZero) return { ...untouched(zeroTensor(rhs.shape, problem.isComplex)), method: 'adi' };
  checkScratch((problem.isComplex ? 8 : 4) * f.data.length, 'ADI on a dense right-hand side');
  return solveByAdi(
    problem,
    findTheory(problem),
    (course) => attempt(f, course),
    settings,
    (judged) => ({
      ...judged,
      x: frobeniusNorm(judged.x) === 0 ? judged.x : restoreScale(judged.x, -exponent),
      method: 'adi',
    }),
  );
}
