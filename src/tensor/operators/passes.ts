// A sum of Kronecker products of any factors, applied with one pass over the tensor for each.
import { addScaled } from '../arithmetic';
import { writeModeProduct } from '../mode-product';
import type { Action } from '../operator';
import { countEntries } from '../shape';
import { planesOf, reshape, Tensor, zeroTensor } from '../tensor';
import { type OperandTerm, stepsOf } from './factor';

/** Two tensors for partial products, which get their memory when first needed and keep it. */
export class Workspace {
  private readonly planes: (Float64Array | undefined)[] = [];

  /** Tensor 0 or 1, in this shape and with any contents. */
  take(which: number, shape: readonly number[], complex: boolean): Tensor {
    return new Tensor(shape, this.plane(2 * which, shape), complex ? this.plane(2 * which + 1, shape) : undefined);
  }

  private plane(at: number, shape: readonly number[]): Float64Array {
    const count = countEntries(shape);
    let plane = this.planes[at];
    if (!plane || plane.length < count) {
      plane = zeroTensor(shape, false, 'a partial product').data;
      this.planes[at] = plane;
    }
    return plane.subarray(0, count);
  }
}

/** The action of the terms on tensors of this shape. */
export function passAction(shape: readonly number[], terms: readonly OperandTerm[], workspace: Workspace): Action {
  const chains = terms.map(({ weight, factors }) => ({ weight, steps: stepsOf(shape, factors) }));
  return (x, y) =>
    chains.forEach(({ weight, steps }, t) => {
      if (steps.length === 0) {
        if (t === 0) for (const plane of planesOf(y)) plane.fill(0);
        addScaled(weight, x, y);
      }
      let source = reshape(x, shape);
      steps.forEach(({ a, mode, to }, s) => {
        const isLast = s === steps.length - 1;
        const target = isLast ? reshape(y, to) : workspace.take(s % 2, to, y.imag !== undefined);
        writeModeProduct(isLast ? weight : 1, source, a, mode, isLast && t > 0 ? 1 : 0, target);
        source = target;
      });
    });
}
