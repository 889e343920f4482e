// The Arnoldi process: B·Vₖ = Vₖ₊₁·H, with orthonormal tensors V and a Hessenberg matrix H.
import { type Complex, scaled } from '../core/complex';
import { SMALLEST_NORMAL } from '../core/floats';
import { innerProduct } from '../tensor/norms';
import type { Action } from '../tensor/operator';
import type { Tensor } from '../tensor/tensor';
import { Basis } from './basis';
import { addAndMeasure, addAndProject, assign, scale } from './vectors';

/** A column of H. */
export interface ArnoldiColumn {
  /** The tensor that B was applied to. */
  readonly source: Tensor;
  /** Down to the diagonal; with a window, the last entries only. */
  readonly entries: readonly Complex[];
  /** The subdiagonal entry. At 0 the space is invariant, and no step may follow. */
  readonly below: number;
}

/** Builds the basis by modified Gram–Schmidt. With a `window`, only that many tensors are kept and projected out. */
export class Arnoldi {
  private readonly basis: Basis;

  /** `advice` says what to do if the basis exceeds `maxBytes`. */
  constructor(
    private readonly apply: Action,
    vector: () => Tensor,
    advice: string,
    window: number = Infinity,
  ) {
    this.basis = new Basis(vector, window + 1, advice);
  }

  /** Oldest first. */
  get vectors(): readonly Tensor[] {
    return this.basis.vectors;
  }

  /** Begins anew from a tensor of norm 1. */
  start(v: Tensor): void {
    this.basis.reset();
    assign(this.basis.next(), v);
  }

  /** Adds a tensor, for one product and O(entries) per tensor kept. Throws `TOO_LARGE`. */
  step(): ArnoldiColumn {
    const w = this.basis.next();
    const { vectors } = this;
    const last = vectors.length - 2;
    this.apply(vectors[last], w);
    const entries = [innerProduct(vectors[0], w)];
    for (let i = 0; i < last; i++) entries.push(addAndProject(w, scaled(entries[i], -1), vectors[i], vectors[i + 1]));
    const length = addAndMeasure(w, scaled(entries[last], -1), vectors[last]);
    const below = length < SMALLEST_NORMAL ? 0 : length;
    if (below > 0) scale(w, 1 / below, w);
    return { source: vectors[last], entries, below };
  }
}
