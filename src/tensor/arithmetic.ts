// Entrywise work on checked tensors.
import { countEntries } from './shape';
import { copyTensor, planesOf, Tensor, zeroTensor } from './tensor';
import { transpose } from './unfold';

/** y ← y + alpha·x. A real y takes the real part. */
export function addScaled(alpha: number, x: Tensor, y: Tensor): void {
  const targets = planesOf(y);
  planesOf(x).forEach((source, plane) => {
    const target = targets[plane];
    if (target) for (let i = 0; i < source.length; i++) target[i] += alpha * source[i];
  });
}

/** alpha·x in a new tensor. */
export function scaledCopy(alpha: number, x: Tensor): Tensor {
  const copy = copyTensor(x);
  for (const plane of planesOf(copy)) for (let i = 0; i < plane.length; i++) plane[i] *= alpha;
  return copy;
}

/** The entrywise conjugate. It shares x's real plane. */
export function conjugated(x: Tensor): Tensor {
  return x.imag
    ? new Tensor(
        x.shape,
        x.data,
        x.imag.map((im) => -im),
      )
    : x;
}

/** The conjugate transpose of a matrix. */
export function adjoint(a: Tensor): Tensor {
  return conjugated(transpose(a));
}

/** The entrywise magnitudes. */
export function absolute({ shape, data, imag }: Tensor): Tensor {
  return new Tensor(shape, imag ? data.map((re, i) => Math.hypot(re, imag[i])) : data.map(Math.abs));
}

/** x ×ₖ diag(factors), in place. */
export function scaleMode(x: Tensor, factors: Float64Array, k: number): Tensor {
  const inner = countEntries(x.shape, k + 1);
  for (const plane of planesOf(x)) {
    for (let start = 0; start < plane.length; start += factors.length * inner) {
      if (inner === 1) for (let i = 0; i < factors.length; i++) plane[start + i] *= factors[i];
      else {
        for (let i = 0, at = start; i < factors.length; i++) {
          for (const end = at + inner; at < end; at++) plane[at] *= factors[i];
        }
      }
    }
  }
  return x;
}

/** The entrywise product with real weights, in a new tensor. */
export function weighted(x: Tensor, weights: Float64Array): Tensor {
  const [data, imag] = planesOf(x).map((plane) => plane.map((entry, i) => entry * weights[i]));
  return new Tensor(x.shape, data, imag);
}

/** Two tensors of one shape, along a new first mode. */
export function stack(first: Tensor, second: Tensor): Tensor {
  const both = zeroTensor([2, ...first.shape], first.imag !== undefined || second.imag !== undefined);
  addScaled(1, first, leadingRange(both, 0, 1));
  addScaled(1, second, leadingRange(both, 1, 2));
  return both;
}

/** x with the order of every mode reversed. */
export function reversed(x: Tensor): Tensor {
  return new Tensor(x.shape, x.data.slice().reverse(), x.imag?.slice().reverse());
}

/** A view of indices `start` to `end` of x's first mode. */
export function leadingRange(x: Tensor, start: number, end: number): Tensor {
  const size = x.data.length / x.shape[0];
  const [from, to] = [start * size, end * size];
  return new Tensor([end - start, ...x.shape.slice(1)], x.data.subarray(from, to), x.imag?.subarray(from, to));
}
