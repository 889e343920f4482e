// The vector arithmetic of iterations, in place. Operands have one shape, and are all real or all complex; with real
// ones the scalars are real too. The target comes first, and may be one of the sources.
// Inner products and norms are `innerProduct` and `frobeniusNorm` of tensor/norms.
import { type Complex, imagPart, realPart, type Scalar } from '../core/complex';
import { frobeniusNorm, innerProduct } from '../tensor/norms';
import type { Tensor } from '../tensor/tensor';

/** y ← 0. */
export function clear(y: Tensor): void {
  y.data.fill(0);
  y.imag?.fill(0);
}

/** y ← x. */
export function assign(y: Tensor, x: Tensor): void {
  y.data.set(x.data);
  if (x.imag) y.imag?.set(x.imag);
}

function scalePlane(y: Float64Array, a: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] = a * x[i];
}

function combinePlanes(y: Float64Array, a: number, u: Float64Array, b: number, v: Float64Array): void {
  let i = 0;
  for (const last = y.length - 4; i <= last; i += 4) {
    y[i] = a * u[i] + b * v[i];
    y[i + 1] = a * u[i + 1] + b * v[i + 1];
    y[i + 2] = a * u[i + 2] + b * v[i + 2];
    y[i + 3] = a * u[i + 3] + b * v[i + 3];
  }
  for (; i < y.length; i++) y[i] = a * u[i] + b * v[i];
}

/** y ← a·u + b·v. */
export function combine(y: Tensor, a: Scalar, u: Tensor, b: Scalar, v: Tensor): void {
  const [aRe, aIm, bRe, bIm] = [realPart(a), imagPart(a), realPart(b), imagPart(b)];
  const { data: yRe, imag: yIm } = y;
  const { data: uRe, imag: uIm } = u;
  const { data: vRe, imag: vIm } = v;
  if (!yIm || !uIm || !vIm) {
    combinePlanes(yRe, aRe, uRe, bRe, vRe);
    return;
  }
  for (let i = 0; i < yRe.length; i++) {
    const re = aRe * uRe[i] - aIm * uIm[i] + (bRe * vRe[i] - bIm * vIm[i]);
    yIm[i] = aRe * uIm[i] + aIm * uRe[i] + (bRe * vIm[i] + bIm * vRe[i]);
    yRe[i] = re;
  }
}

/** y ← a·x. */
export function scale(y: Tensor, a: Scalar, x: Tensor): void {
  if (y.imag) combine(y, a, x, 0, x);
  else scalePlane(y.data, realPart(a), x.data);
}

/** y ← y + a·x. */
export function addMultiple(y: Tensor, a: Scalar, x: Tensor): void {
  combine(y, 1, y, a, x);
}

function combineThreePlanes(
  y: Float64Array,
  a: number,
  u: Float64Array,
  b: number,
  v: Float64Array,
  c: number,
  w: Float64Array,
): void {
  let i = 0;
  for (const last = y.length - 4; i <= last; i += 4) {
    y[i] = a * u[i] + b * v[i] + c * w[i];
    y[i + 1] = a * u[i + 1] + b * v[i + 1] + c * w[i + 1];
    y[i + 2] = a * u[i + 2] + b * v[i + 2] + c * w[i + 2];
    y[i + 3] = a * u[i + 3] + b * v[i + 3] + c * w[i + 3];
  }
  for (; i < y.length; i++) y[i] = a * u[i] + b * v[i] + c * w[i];
}

/** y ← a·u + b·v + c·w, where w is not y. */
export function combineThree(y: Tensor, a: Scalar, u: Tensor, b: Scalar, v: Tensor, c: Scalar, w: Tensor): void {
  if (y.imag) {
    combine(y, a, u, b, v);
    addMultiple(y, c, w);
    return;
  }
  combineThreePlanes(y.data, realPart(a), u.data, realPart(b), v.data, realPart(c), w.data);
}

/** y ← y + a·x, and Σ wᵢyᵢ of the new y. */
function addPlaneAndProject(y: Float64Array, a: number, x: Float64Array, w: Float64Array): number {
  let even = 0;
  let odd = 0;
  let i = 0;
  for (const last = y.length - 2; i <= last; i += 2) {
    const first = y[i] + a * x[i];
    const second = y[i + 1] + a * x[i + 1];
    y[i] = first;
    y[i + 1] = second;
    even += w[i] * first;
    odd += w[i + 1] * second;
  }
  if (i < y.length) {
    y[i] += a * x[i];
    even += w[i] * y[i];
  }
  return even + odd;
}

/** y ← y + a·x; returns ⟨w, y⟩ of the new y. Real data is read once. */
export function addAndProject(y: Tensor, a: Scalar, x: Tensor, w: Tensor): Complex {
  if (!y.imag) return { re: addPlaneAndProject(y.data, realPart(a), x.data, w.data), im: 0 };
  addMultiple(y, a, x);
  return innerProduct(w, y);
}

/** y ← y + a·x; returns the new ‖y‖, right at any scale. */
export function addAndMeasure(y: Tensor, a: Scalar, x: Tensor): number {
  const squares = addAndProject(y, a, x, y).re;
  return squares > 1e-280 && squares < 1e300 ? Math.sqrt(squares) : frobeniusNorm(y);
}
