// Entrywise work on checked tensors.
import { copyTensor, planesOf, Tensor } from './tensor';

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
