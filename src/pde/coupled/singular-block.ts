// The solution of least norm for a mode whose block is singular.

import type { Block } from '../../kernel/block';
import { checkScratch, withScratch } from '../../kernel/scratch';
import { factorSvd, type SingularTriplets } from '../../linalg/svd/svd';
import { leadingRange, scaleMode } from '../../tensor/arithmetic';
import { multiplyMode } from '../../tensor/mode-product';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import { transpose } from '../../tensor/unfold';
import type { Equilibrated, Family } from './block';

/** A load is compatible if its product with `direction` is zero. */
export interface Condition {
  readonly direction: Float64Array;
  /** For each equation, about the most that a unit of its load adds to that product. */
  readonly weights: readonly number[];
}

export interface SingularBlock {
  /** A basis of the null space, orthonormal as functions. */
  readonly nulls: readonly Float64Array[];
  readonly conditions: readonly Condition[];
  /** The solution of least norm for the compatible part of a load. */
  solve(load: Float64Array): Float64Array;
}

/** Rounding leaves traces in a direction, also where it should be zero. So each equation has this much weight at least. */
const LEAST_WEIGHT = 0.01;

/** Takes from x its components along orthonormal functions. */
function project(x: Float64Array, functions: readonly Float64Array[], { layout, gram }: Family): Float64Array {
  for (const other of functions) {
    const share = layout.form(other, gram, x);
    for (let i = 0; i < x.length; i++) x[i] -= share * other[i];
  }
  return x;
}

/** The singular values, and the singular vectors as rows. */
function decompose(band: Float64Array, { layout }: Family): { values: Float64Array; left: Tensor; right: Tensor } {
  const { order } = layout;
  checkScratch(8 * order ** 2, `the singular block of order ${order}`);
  const dense = zeroTensor([order, order]);
  for (let j = 0; j < order; j++) {
    for (let i = layout.top(j); i < layout.bottom(j); i++) dense.data[i * order + j] = band[layout.at(i, j)];
  }
  return withScratch(() => {
    const { values, u, v } = factorSvd(loadColumns(dense), 'thin') as SingularTriplets & { u: Block; v: Block };
    return { values, left: storeMatrix(u.t), right: storeMatrix(v.t) };
  });
}

/** Takes the singular values up to `cutoff` for zero, and the least one in any case. Costs O(order³). */
export function singularBlock({ band, rows, columns }: Equilibrated, family: Family, cutoff: number): SingularBlock {
  const { layout, gram } = family;
  const { order } = layout;
  const { values, left, right } = decompose(band, family);
  const rank = Math.min(order - 1, values.filter((value) => value > cutoff).length);
  scaleMode(left, rows, 1);
  scaleMode(right, columns, 1);

  const nulls: Float64Array[] = [];
  const conditions: Condition[] = [];
  for (let i = rank; i < order; i++) {
    const x = project(project(leadingRange(right, i, i + 1).data.slice(), nulls, family), nulls, family);
    const length = Math.sqrt(layout.form(x, gram, x));
    nulls.push(x.map((entry) => entry / length));
    const direction = leadingRange(left, i, i + 1).data;
    const weightOf = (slots: Int32Array): number =>
      slots.reduce((most, slot) => Math.max(most, Math.abs(direction[slot]), LEAST_WEIGHT * rows[slot]), 0);
    conditions.push({ direction, weights: layout.slots.map(weightOf) });
  }

  const reciprocals = values.map((value, i) => (i < rank ? 1 / value : 0));
  const back = transpose(right);
  return {
    nulls,
    conditions,
    solve(load) {
      const components = scaleMode(multiplyMode(new Tensor([order], load), left, 0), reciprocals, 0);
      return project(multiplyMode(components, back, 0).data, nulls, family);
    },
  };
}
