// Inner products Σ conj(xᵢ)·yᵢ among the formats and dense tensors.
import { type Complex, conjugate, ZERO } from '../core/complex';
import { gemm, zeros } from '../kernel/blas';
import { withScratch } from '../kernel/scratch';
import { adjoint } from '../tensor/arithmetic';
import { multiplyMode } from '../tensor/mode-product';
import { innerProduct } from '../tensor/norms';
import { reshape, Tensor } from '../tensor/tensor';
import { loadMatrix, storeMatrix } from '../tensor/transfer';
import { transpose } from '../tensor/unfold';
import { multiplyEntries } from './algebra';
import { eachPanel, frameOf, halves, meeting, slicesPerPanel, timesSlices, unitFrame } from './frames';
import { tamed } from './levelling';
import { type GaugedLink, gauged, type Link, linksOf, loadSlices } from './links';
import { hasImag, mapModes, type Parts, shapeOf } from './parts';
import { type Scaled, splitScale, topExponent } from './scaling';
import { levelledTucker, multiplyAllModes } from './tucker-core';

export const conjugated = ({ value, exponent }: Scaled<Complex>): Scaled<Complex> => ({
  value: conjugate(value),
  exponent,
});

/** Σᵢ Aᵢᴴ·W·Bᵢ over the matrices of two links. If those of a are diagonal, so are those of b. */
function carryOver(w: Tensor, a: GaugedLink, b: GaugedLink): Tensor {
  const sum = withScratch(() => {
    const front = a.isDiagonal ? undefined : loadMatrix(w);
    const total = zeros(a.right, b.right, hasImag([w, a.source, b.source]));
    eachPanel(a, Math.min(slicesPerPanel(a, 1), slicesPerPanel(b, a.left)), (from, to) => {
      const right = front ? timesSlices(front, b, from, to) : loadSlices(b, from, to);
      gemm(1, loadSlices(a, from, to).h, right, 1, total);
    });
    return storeMatrix(total);
  });
  return a.isDiagonal ? multiplyEntries(w, sum) : sum;
}

function innerOfChains(x: readonly Link[], y: readonly Link[]): Scaled<Complex> {
  let columns = unitFrame();
  let rowExponents = columns.exponents;
  x.forEach((link, k) => {
    const [a, b] = [gauged(link, rowExponents), gauged(y[k], columns.exponents)];
    const rows = frameOf(transpose(carryOver(columns.matrix, a, b)), a.exponents);
    rowExponents = rows.exponents;
    columns = frameOf(transpose(rows.matrix), b.exponents);
  });
  const { data, imag } = columns.matrix;
  return {
    value: { re: data[0], im: imag?.[0] ?? 0 },
    exponent: topExponent(rowExponents) + topExponent(columns.exponents),
  };
}

function innerWithDense(x: Parts, dense: Tensor): Scaled<Complex> {
  const y = splitScale(dense);
  if (x.kind === 'tucker') {
    const { core, factors, exponent } = levelledTucker(x);
    const projected = multiplyAllModes(y.value, factors.map(adjoint));
    return { value: innerProduct(core, projected.value), exponent: exponent + y.exponent + projected.exponent };
  }
  const { value, exponent } = meeting(...halves(linksOf(x)));
  const [left, right] = value;
  const projected = multiplyMode(reshape(y.value, [left.shape[0], right.shape[1]]), adjoint(left), 0);
  return { value: innerProduct(right, projected), exponent: exponent + y.exponent };
}

/** The factors of x move over to y, which then meets the core. */
function innerWithTucker(x: Parts, y: Parts): Scaled<Complex> {
  const { core, factors, exponent } = levelledTucker(x);
  const other = tamed(y);
  const projected = mapModes({ kind: y.kind, arrays: other.value }, (array, axis, k) =>
    multiplyMode(array, adjoint(factors[k]), axis),
  );
  const found = conjugated(innerWithDense(projected, core));
  return { value: found.value, exponent: found.exponent + exponent + other.exponent };
}

/** The inner product of two tensors of one shape. */
export function innerOf(x: Parts, y: Parts | Tensor): Scaled<Complex> {
  if (shapeOf(x).includes(0)) return { value: ZERO, exponent: 0 };
  if (y instanceof Tensor) return innerWithDense(x, y);
  if (x.kind === 'tucker') return innerWithTucker(x, y);
  if (y.kind === 'tucker' || (x.kind === 'cp' && y.kind === 'tt')) return conjugated(innerOf(y, x));
  return innerOfChains(linksOf(x), linksOf(y));
}
