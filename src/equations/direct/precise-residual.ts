// A residual with about six more digits than double precision gives, from ordinary matrix products: Ozaki, Ogita, Oishi
// and Rump, "Error-free transformations of matrix multiplication by using fast routines of matrix multiplication".
import { addScaled } from '../../tensor/arithmetic';
import type { KroneckerSum } from '../../tensor/kronecker-sum';
import { addModeProduct, multiplyMode } from '../../tensor/mode-product';
import { largestEntry } from '../../tensor/norms';
import { copyTensor, planesOf, type Tensor, zeroTensor } from '../../tensor/tensor';

/** x = high + low exactly, where the entries of high are whole multiples of one unit, at most 2^bits of it. */
function split(x: Tensor, bits: number): [Tensor, Tensor] {
  const offset = 1.5 * 2 ** (Math.ceil(Math.log2(largestEntry(x))) + 52 - bits);
  const [high, low] = [copyTensor(x), copyTensor(x)];
  for (const plane of planesOf(high)) for (let i = 0; i < plane.length; i++) plane[i] = plane[i] + offset - offset;
  addScaled(-1, high, low);
  return [high, low];
}

/** sum ← sum + weight·x, adding what rounding drops to `lost`. The weight is a power of two. */
function addExactly(weight: number, x: Tensor, sum: Tensor, lost: Tensor): void {
  planesOf(x).forEach((source, plane) => {
    const [totals, errors] = [planesOf(sum)[plane], planesOf(lost)[plane]];
    for (let i = 0; i < source.length; i++) {
      const term = weight * source[i];
      const total = totals[i] + term;
      const taken = total - totals[i];
      errors[i] += totals[i] - (total - taken) + (term - taken);
      totals[i] = total;
    }
  });
}

/** F − L(x), for an x that is complex if L or F is. Costs three times the plain residual. */
export function preciseResidual(sum: KroneckerSum, x: Tensor, f: Tensor): Tensor {
  const complex = x.imag !== undefined;
  const total = copyTensor(f, complex);
  const small = zeroTensor(x.shape, complex);
  for (const { weight, factors } of sum) {
    let [head, tail] = [x, zeroTensor(x.shape, complex)];
    for (const [k, a] of factors.entries()) {
      if (!a) continue;
      // So few bits that the product of the high parts has no rounding error.
      const bits = Math.floor((51 - Math.log2(a.shape[0])) / 2);
      const [[aHigh, aLow], [xHigh, xLow]] = [split(a, bits), split(head, bits)];
      addScaled(1, tail, xLow);
      [head, tail] = [multiplyMode(xHigh, aHigh, k), multiplyMode(xLow, a, k)];
      addModeProduct(1, xHigh, aLow, k, tail);
    }
    addExactly(-weight, head, total, small);
    addScaled(-weight, tail, small);
  }
  addScaled(1, small, total);
  return total;
}
