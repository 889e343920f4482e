// Factored ADI, in the form that carries the residual W·Tᵀ along: Benner and Kürschner, "Computing real low-rank solutions
// of Sylvester equations by the factored ADI method". Two conjugate steps cost one solve a side, and leave real columns.
import { type Complex, conjugate, modulus, ONE, plus, scaled, times } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { checkSize } from '../../core/limits';
import { clone, combine, copy, dot, frobenius, product, scale } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import type { Tensor } from '../../tensor/tensor';
import type { Coefficient } from './coefficient';
import { loadBlock, storeBlock } from './columns';
import { compress, type Factors, rankOf } from './factors';
import type { Iterate } from './march';
import { isLyapunov, isPaired, type Kind, type Problem, type Shifts } from './problem';

/** The columns are compressed on the way once there are this many, and twice as many as the last time left. */
const CROWD = 384;

/** What one side of a step leaves. Solve k gave Σᵢ mix[k][i]·basis[i]; the second and the residual are divided by `unit`. */
interface HalfStep {
  readonly basis: readonly Block[];
  readonly mix: readonly (readonly Complex[])[];
  readonly residual: Block;
  readonly unit: number;
}

const real = (re: number): Complex => ({ re, im: 0 });

/** One side of a step, or of two conjugate ones. It destroys w, and is undefined if the shifted matrix is singular. */
function halfStep(kind: Kind, side: Coefficient, w: Block, [a, b]: Shifts, paired: boolean): HalfStep | undefined {
  const z = clone(w, w.isComplex || b.im !== 0);
  const factors = kind.factor(side, b);
  if (!factors) return undefined;
  factors.solve(z);
  const [weight, carry] = [kind.symbol(a, b), kind.carry(a)];
  const drifted = allocate(w.rows, w.cols, w.isComplex);
  if (!paired) {
    kind.drift(side, z, drifted);
    scale(carry, w);
    combine(weight, drifted, 1, w);
    return { basis: [z], mix: [[ONE]], residual: w, unit: 1 };
  }
  // By partial fractions, both solves are combinations of Re z and the divided difference Im z / Im b, which for a
  // real b is the derivative of z. The second basis vector is `span` times that.
  let [second, span] = [z.imag, b.im];
  if (b.im === 0) {
    second = allocate(w.rows, w.cols);
    kind.drift(side, z, second);
    span = 1 / (frobenius(second) || 1);
    scale(span, second);
    factors.solve(second);
  }
  const unit = modulus(carry) || 1;
  const phase = scaled(carry, 1 / unit);
  const lean = { re: 0, im: b.im / span };
  const mix = [
    [ONE, lean],
    [phase, plus(times(phase, lean), scaled(kind.symbol(a, conjugate(b)), 1 / unit / span))],
  ];
  const share = (i: number): number =>
    times(times(conjugate(phase), weight), mix[0][i]).re + times(conjugate(weight), mix[1][i]).re;
  const sum = allocate(w.rows, w.cols);
  combine(share(0), z.real, 0, sum);
  combine(share(1), second, 1, sum);
  kind.drift(side, sum, drifted);
  combine(1, drifted, modulus(carry), w);
  return { basis: [z.real, second], mix, residual: w, unit };
}

/** The G for which the step adds Σ G[i][j]·left.basis[i]·right.basis[j]ᵀ to X. It is real for two conjugate steps. */
function coupling(weight: Complex, left: HalfStep, right: Pick<HalfStep, 'mix' | 'unit'>): Complex[][] {
  const weights = [weight, scaled(conjugate(weight), left.unit * right.unit)];
  const entry = (i: number, j: number): Complex =>
    left.mix.map((row, k) => times(times(weights[k], row[i]), right.mix[k][j])).reduce(plus);
  return left.basis.map((_, i) => left.basis.map((_, j) => entry(i, j)));
}

/** The blocks Σᵢ g[i][j]·basis[i], side by side. A real block takes the real part. */
function mixed(basis: readonly Block[], g: readonly (readonly Complex[])[]): Block {
  const { rows, cols, isComplex } = basis[0];
  const all = allocate(rows, cols * basis.length, isComplex);
  for (const [i, block] of basis.entries())
    for (const [j, factor] of g[i].entries()) combine(factor, block, i && 1, all.colRange(j * cols, (j + 1) * cols));
  return all;
}

/** The new columns of Z, from the Cholesky factor of G. */
function gramianTerms({ kind }: Problem, [a, b]: Shifts, half: HalfStep, size: number): Block[] {
  const mirror = { unit: half.unit, mix: half.mix.map((row) => row.map(conjugate)) };
  const g = coupling(scaled(kind.symbol(a, b), kind.stableSign), half, mirror);
  const root = Math.sqrt(size);
  const pivot = Math.sqrt(g[0][0].re);
  if (g.length === 1) return [mixed(half.basis, [[real(root * pivot)]])];
  const below = g[1][0].re / pivot;
  const last = Math.sqrt(Math.max(0, g[1][1].re - below * below));
  const cholesky = [
    [pivot, 0],
    [below, last],
  ].map((row) => row.map((entry) => real(root * entry)));
  return [mixed(half.basis, cholesky)];
}

/** The new columns of both factors, each as long as its partner. */
function productTerms({ kind }: Problem, [a, b]: Shifts, [left, right]: readonly HalfStep[], size: number): Block[] {
  const first = mixed(left.basis, coupling(kind.symbol(a, b), left, right));
  const second = allocate(right.residual.rows, first.cols, first.isComplex);
  for (const [j, block] of right.basis.entries()) copy(block, second.colRange(j * block.cols, (j + 1) * block.cols));
  balanceTerms(first, second, size);
  return [first, second];
}

/** Scales each pair of columns to the same length, and their product by `size`. */
function balanceTerms(left: Block, right: Block, size: number): void {
  for (let j = 0; j < left.cols; j++) {
    const [l, r] = [left, right].map((block) => Math.sqrt(frobenius(block.col(j))));
    scale(l && (r / l) * Math.sqrt(size), left.col(j));
    scale(r && (l / r) * Math.sqrt(size), right.col(j));
  }
}

/** An upper estimate of ‖W·Tᵀ‖, or of ‖W·Wᴴ‖, for blocks of norm 1: exact but for cancellation below √ε. */
function productNorm([w, t = w.conj]: readonly Block[]): number {
  const [first, second] = [product(w.h, w), product(t.h, t)];
  let [squares, terms] = [0, 0];
  for (let j = 0; j < w.cols; j++) {
    squares += dot(first.col(j).conj, second.col(j)).re;
    terms += Math.sqrt(first.at(j, j) * second.at(j, j));
  }
  return Math.sqrt(Math.max(0, squares) + EPSILON * terms * terms);
}

/** The iterate of factored ADI. A step costs one factorization and r solves a side, for a right-hand side of rank r. */
export class FactoredIterate implements Iterate {
  residual = 1;
  /** The terms of X so far. */
  x: Tensor[][];
  /** The residual is `size` times these, which have norm 1 so that no run underflows. */
  rest: Tensor[][];
  private size = 1;
  private readonly start: number;
  private crowd = CROWD;

  constructor(
    private readonly problem: Problem,
    f: Factors,
  ) {
    this.x = f.map(() => []);
    this.rest = f.map(() => []);
    this.start = withScratch(() => this.keep(f.map((side) => loadBlock(side))));
  }

  /** Takes these as the factors of the residual, and returns its norm. */
  private keep(blocks: readonly Block[], unit: number = 1): number {
    const lengths = blocks.map(frobenius);
    for (const [k, block] of blocks.entries()) scale(lengths[k] > 1e-300 ? 1 / lengths[k] : 0, block);
    this.size *= unit * (lengths[0] * (lengths[1] ?? lengths[0]));
    this.rest = blocks.map((block, k) => storeBlock(block, this.rest[k]));
    return this.size * productNorm(blocks);
  }

  step(shifts: Shifts): boolean {
    const { problem } = this;
    this.makeRoom();
    return withScratch(() => {
      const halves: HalfStep[] = [];
      for (const [k, side] of problem.sides.entries()) {
        const own: Shifts = [shifts[k], shifts[1 - k]];
        const half = halfStep(problem.kind, side, loadBlock(this.rest[k]), own, isPaired(problem, shifts));
        if (!half) return false;
        halves.push(half);
      }
      const terms = isLyapunov(problem)
        ? gramianTerms(problem, shifts, halves[0], this.size)
        : productTerms(problem, shifts, halves, this.size);
      const residuals = halves.map(({ residual }) => residual);
      if (![...terms, ...residuals].every((block) => frobenius(block) < Infinity)) return false;
      for (const [k, block] of terms.entries()) this.x[k].push(...storeBlock(block));
      this.residual = this.keep(residuals, halves[0].unit * (halves[1] ?? halves[0]).unit) / this.start;
      return true;
    });
  }

  private makeRoom(): void {
    if (rankOf(this.x) >= this.crowd) {
      this.x = compress(this.x).x.map((side) => [...side]);
      this.crowd = Math.max(CROWD, 2 * rankOf(this.x));
    }
    const rows = Math.max(...this.problem.sides.map(({ size }) => size));
    checkSize(rows * (rankOf(this.x) + rankOf(this.rest)), 'a factor of X', 'raise tol');
  }

  sample(): this {
    return this;
  }
}
