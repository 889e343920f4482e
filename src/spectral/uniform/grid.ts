// A uniform tensor grid on a box, with the fast transform that diagonalizes its Laplacian.

import { kernel, reserve, withScratch } from '../../kernel/scratch';
import { columnTransform } from '../../linalg/transforms/columns';
import type { Transform } from '../../linalg/transforms/trigonometric';
import { countEntries } from '../../tensor/shape';
import { copyTensor, planesOf, type Tensor, zeroTensor } from '../../tensor/tensor';
import type { UniformAxis } from './axis';

/** Derivatives of the interpolant, or centred differences of second order. */
export type Derivatives = 'spectral' | 'differences';

/** y ← x with `transforms[k]`, where there is one, applied along mode k. x may be y, and may be a stack of such tensors. */
function transformModes(
  shape: readonly number[],
  transforms: readonly (Transform | undefined)[],
  x: Tensor,
  y: Tensor,
): Tensor {
  const { length } = x.data;
  if (length === 0) return y;
  const sources = planesOf(x);
  const total = sources.length * length;
  withScratch(() => {
    const re = reserve(total);
    for (const [plane, source] of sources.entries()) kernel.heap.set(source, re + plane * length);
    for (const [k, transform] of transforms.entries()) {
      if (!transform) continue;
      const [n, inner] = [shape[k], countEntries(shape, k + 1)];
      withScratch(() => {
        const cols = inner === 1 ? total / n : inner;
        const apply = columnTransform(transform, n, cols);
        if (inner === 1) apply({ re, cols, rowStride: 1, colStride: n });
        else for (let at = 0; at < total; at += n * inner) apply({ re: re + at, cols, rowStride: inner, colStride: 1 });
      });
    }
    for (const [plane, target] of planesOf(y).entries()) {
      if (plane < sources.length) target.set(kernel.heap.subarray(re + plane * length, re + (plane + 1) * length));
      else target.fill(0);
    }
  });
  return y;
}

const transformMode = (x: Tensor, k: number, transform: Transform, y: Tensor): Tensor =>
  transformModes(
    x.shape,
    x.shape.map((_, j) => (j === k ? transform : undefined)),
    x,
    y,
  );

/**
 * Tensors on the grid may be real or complex. The transform is real and orthonormal: a Hartley, sine or cosine transform
 * along each axis. So a symbol that is even in every wavenumber multiplies its modes as it would those of a complex FFT.
 */
export class UniformGrid {
  readonly shape: readonly number[];
  /** The number of points. */
  readonly size: number;
  /** The volume that each point stands for. */
  readonly cell: number;

  constructor(
    readonly axes: readonly UniformAxis[],
    readonly derivatives: Derivatives = 'spectral',
  ) {
    this.shape = axes.map(({ basis }) => basis.size);
    this.size = countEntries(this.shape);
    this.cell = axes.reduce((volume, { step }) => volume * step, 1);
  }

  nodes(): Float64Array[] {
    return this.axes.map(({ basis }) => basis.nodes());
  }

  /** y ← the modes of the values x, in O(log n) per point. x may be y, and may be several fields along a first mode. */
  forward(x: Tensor, y: Tensor = copyTensor(x)): Tensor {
    const transforms = this.axes.map(({ analyse }) => analyse);
    return transformModes(this.shape, transforms, x, y);
  }

  /** The inverse of `forward`. */
  inverse(x: Tensor, y: Tensor = copyTensor(x)): Tensor {
    const transforms = this.axes.map(({ synthesize }) => synthesize);
    return transformModes(this.shape, transforms, x, y);
  }

  /** What −∂²/∂x² along axis k multiplies each of that axis's modes by. */
  axisSymbol(k: number): Float64Array {
    const { wavenumbers, step } = this.axes[k];
    return wavenumbers.map((w) => (this.derivatives === 'spectral' ? w : (2 / step) * Math.sin((w * step) / 2)) ** 2);
  }

  /** What −Δ multiplies each mode by, in a new array; with `weights`, what −Σ weights[k]·∂ₖ² does. */
  symbol(weights?: readonly number[]): Float64Array {
    let sums = new Float64Array(1);
    for (const [k, n] of this.shape.entries()) {
      const [own, weight, longer] = [this.axisSymbol(k), weights?.[k] ?? 1, new Float64Array(sums.length * n)];
      for (let i = 0; i < sums.length; i++) for (let m = 0; m < n; m++) longer[i * n + m] = sums[i] + weight * own[m];
      sums = longer;
    }
    return sums;
  }

  /** The points at which `slope` gives the derivative along axis k. */
  slopePoints(k: number): Float64Array[] {
    return this.nodes().map((nodes, j) => (j === k ? this.axes[k].slopes.points : nodes));
  }

  /** The derivative of the interpolant of x along axis k, at the `slopePoints`. */
  slope(x: Tensor, k: number): Tensor {
    const { analyse, slopes } = this.axes[k];
    const modes = transformMode(x, k, analyse, zeroTensor(x.shape, x.imag !== undefined));
    const derived = this.#differentiate(modes, k, false);
    return transformMode(derived, k, slopes.synthesize, derived);
  }

  /** The transpose of `slope`: minus the derivative of a flux, at the nodes. Overwrites the flux. */
  slopeTranspose(flux: Tensor, k: number): Tensor {
    const { synthesize, slopes } = this.axes[k];
    const derived = this.#differentiate(transformMode(flux, k, slopes.analyse, flux), k, true);
    return transformMode(derived, k, synthesize, derived);
  }

  #differentiate(x: Tensor, k: number, isTransposed: boolean): Tensor {
    const { points, gains, target } = this.axes[k].slopes;
    const shape = this.shape.map((n, j) => (j === k && !isTransposed ? points.length : n));
    const y = zeroTensor(shape, x.imag !== undefined);
    const [outer, inner] = [countEntries(shape, 0, k), countEntries(shape, k + 1)];
    const sources = planesOf(x);
    for (const [plane, to] of planesOf(y).entries()) {
      const from = sources[plane];
      for (let slab = 0; slab < outer; slab++) {
        for (let m = 0; m < gains.length; m++) {
          if (gains[m] === 0) continue;
          const own = (slab * gains.length + m) * inner;
          const other = (slab * points.length + target(m)) * inner;
          if (isTransposed) for (let i = 0; i < inner; i++) to[own + i] = gains[m] * from[other + i];
          else for (let i = 0; i < inner; i++) to[other + i] = gains[m] * from[own + i];
        }
      }
    }
    return y;
  }
}

/** x ← x times real factors, entry by entry. */
export function scaleEntries(x: Tensor, factors: Float64Array): Tensor {
  for (const plane of planesOf(x)) for (let i = 0; i < plane.length; i++) plane[i] *= factors[i];
  return x;
}
