// A sum of Kronecker products of matrices of any kind, as a map that iterations can run on.
import { addScaled } from '../arithmetic';
import type { Operand } from '../input';
import { addModeProduct, isComplex } from '../mode-product';
import type { Action, FullMap } from '../operator';
import { countEntries } from '../shape';
import { planesOf, Tensor, zeroTensor } from '../tensor';
import { adjointFactor, holdFactor } from './factor';

/** weight · X ×₀ factors[0] ×₁ factors[1] …; an undefined factor is the identity. A `KroneckerTerm` is one. */
export interface OperandTerm {
  readonly weight: number;
  readonly factors: readonly (Operand | undefined)[];
}

function mapFactorsOnce(terms: readonly OperandTerm[], change: (a: Operand) => Operand): OperandTerm[] {
  const changed = new Map<Operand, Operand>();
  for (const a of terms.flatMap(({ factors }) => factors)) if (a && !changed.has(a)) changed.set(a, change(a));
  return terms.map(({ weight, factors }) => ({ weight, factors: factors.map((a) => a && changed.get(a)) }));
}

/**
 * The map X ↦ Σ terms on tensors of this shape, for checked factors that fit it and agree on the shape of the result.
 * It holds copies of them, and makes its workspace at the first use.
 */
export function termsMap(shape: readonly number[], given: readonly OperandTerm[]): FullMap {
  const terms = mapFactorsOnce(given, holdFactor);
  const rangeShape = shape.map((size, k) => terms[0].factors[k]?.shape[0] ?? size);
  const planes: Float64Array[] = [];
  const partial = (slot: number, sizes: readonly number[], complex: boolean): Tensor => {
    const count = countEntries(sizes);
    const plane = (at: number): Float64Array => {
      if (!(planes[at]?.length >= count)) planes[at] = zeroTensor(sizes, false, 'a partial product').data;
      return planes[at].subarray(0, count).fill(0);
    };
    return new Tensor(sizes, plane(2 * slot), complex ? plane(2 * slot + 1) : undefined);
  };
  const actionOf =
    (sum: readonly OperandTerm[], from: readonly number[], to: readonly number[]): Action =>
    (x, y) => {
      for (const plane of planesOf(y)) plane.fill(0);
      for (const { weight, factors } of sum) {
        let remaining = factors.filter(Boolean).length;
        let source = new Tensor(from, x.data, x.imag);
        if (remaining === 0) addScaled(weight, x, y);
        for (const [k, a] of factors.entries()) {
          if (!a) continue;
          const sizes = source.shape.map((size, mode) => (mode === k ? a.shape[0] : size));
          const target = --remaining === 0 ? new Tensor(to, y.data, y.imag) : partial(remaining % 2, sizes, !!y.imag);
          addModeProduct(remaining === 0 ? weight : 1, source, a, k, target);
          source = target;
        }
      }
    };
  return {
    shape,
    rangeShape,
    isComplex: terms.some(({ factors }) => factors.some((a) => a && isComplex(a))),
    forward: actionOf(terms, shape, rangeShape),
    adjoint: actionOf(mapFactorsOnce(terms, adjointFactor), rangeShape, shape),
  };
}
