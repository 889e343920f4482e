// A Krylov space in a system's inner product. Unlike that of GMRES, a short recurrence here still keeps every tensor.
import { type Complex, plus, scaled, ZERO } from '../../core/complex';
import { SMALLEST_NORMAL } from '../../core/floats';
import { zeros } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { Basis } from '../../krylov/basis';
import { addAndProject, addMultiple, assign, scale } from '../../krylov/vectors';
import { innerProduct } from '../../tensor/norms';
import type { Action } from '../../tensor/operator';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Problem } from './stepper';

/** A new tensor is made orthogonal to the last two, to all, or to all twice over. */
export type Orthogonality = 'short' | 'full' | 'twice';

/** What shrinks below this share in one pass of Gram–Schmidt has lost its orthogonality, and gets another. */
const CANCELLED = 1e-3;

const ADVICE = "lower dimension, or use method 'chebyshev'";

/** B·Vₘ = Vₘ·H + below·vₘ₊₁·eₘᵀ. */
export class KrylovSpace {
  /** The subdiagonal entry under H. At 0 the space is invariant, and cannot be extended. */
  below: number = 0;
  /** The largest norm of a column of H. */
  size: number = 0;
  private readonly basis: Basis;
  /** M times each tensor of the basis. */
  private readonly weighted: Basis;
  private readonly columns: Complex[][] = [];

  constructor(
    private readonly problem: Problem,
    private readonly orthogonality: Orthogonality,
  ) {
    this.basis = new Basis(problem.vector, Infinity, ADVICE);
    this.weighted = problem.system.mass ? new Basis(problem.vector, Infinity, ADVICE) : this.basis;
  }

  get dimension(): number {
    return this.columns.length;
  }

  /** vₘ₊₁. */
  get newest(): Tensor {
    return this.basis.vectors[this.dimension];
  }

  /** Begins anew from a tensor of norm 1. */
  start(v: Tensor): void {
    this.columns.length = this.size = 0;
    this.basis.reset();
    this.weighted.reset();
    assign(this.basis.next(), v);
    if (this.weighted !== this.basis) assign(this.weighted.next(), this.problem.weigh(v));
  }

  /** Adds a dimension, for one product with B. Throws `TOO_LARGE` and `NOT_FINITE`. */
  extend(apply: Action): void {
    const { problem, orthogonality, dimension: last } = this;
    const w = this.basis.next();
    apply(this.basis.vectors[last], w);
    const column = new Array<Complex>(last + 1).fill(ZERO);
    const first = orthogonality === 'short' ? Math.max(0, last - 1) : 0;
    this.projectOut(w, first, column);
    const removed = column.reduce((sum, { re, im }) => (re || im ? Math.hypot(sum, re, im) : sum), 0);
    let weighted = problem.weigh(w);
    let length = problem.norm(w, weighted);
    if (orthogonality === 'twice' || length < CANCELLED * removed) {
      this.projectOut(w, 0, column);
      weighted = problem.weigh(w);
      length = problem.norm(w, weighted);
    }
    const isWhole = orthogonality === 'twice' && last + 1 === countEntries(w.shape);
    this.below = isWhole || length < Math.max(SMALLEST_NORMAL, 1e-25 * removed) ? 0 : length;
    this.size = Math.max(this.size, Math.hypot(removed, length));
    this.columns.push([...column, { re: this.below, im: 0 }]);
    if (this.below === 0) return;
    if (weighted !== w) scale(this.weighted.next(), 1 / length, weighted);
    scale(w, 1 / length, w);
  }

  /** H, in scratch memory. */
  hessenberg(): Block {
    const m = this.dimension;
    const h = zeros(m, m, this.problem.isComplex);
    for (const [j, column] of this.columns.entries()) {
      for (let i = 0; i < Math.min(m, j + 2); i++) if (column[i] !== ZERO) h.set(i, j, column[i]);
    }
    return h;
  }

  /** x ← Vₘ·y. */
  assemble(y: readonly Complex[], x: Tensor): void {
    const { vectors } = this.basis;
    scale(x, y[0], vectors[0]);
    for (let i = 1; i < y.length; i++) addMultiple(x, y[i], vectors[i]);
  }

  /** One pass of modified Gram–Schmidt, whose coefficients are added to `column`. */
  private projectOut(w: Tensor, first: number, column: Complex[]): void {
    const [vectors, weighted] = [this.basis.vectors, this.weighted.vectors];
    let entry = innerProduct(weighted[first], w);
    for (let i = first; i < column.length; i++) {
      column[i] = plus(column[i], entry);
      if (i + 1 < column.length) entry = addAndProject(w, scaled(entry, -1), vectors[i], weighted[i + 1]);
      else addMultiple(w, scaled(entry, -1), vectors[i]);
    }
  }
}
