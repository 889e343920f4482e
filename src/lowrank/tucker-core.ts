// Moving the scale, and then the triangles, of a Tucker tensor's factors into its core.
import { qr } from '../linalg/qr';
import { multiplyMode } from '../tensor/mode-product';
import { copyTensor, planesOf, type Tensor } from '../tensor/tensor';
import { frameOf } from './frames';
import type { Parts } from './parts';
import { exponentOf, type Scaled, splitScale, topExponent } from './scaling';

/** 2^exponent · core ×₀ factors[0] ×₁ …, where all arrays are moderate and new. */
export interface ScaledTucker {
  readonly core: Tensor;
  readonly factors: Tensor[];
  readonly exponent: number;
}

/** For each entry of a tensor, the sum of one number per index. */
function outerSum(lists: readonly Float64Array[]): Float64Array {
  return lists.reduce((sums, list) =>
    new Float64Array(sums.length * list.length).map(
      (_, p) => sums[Math.floor(p / list.length)] + list[p % list.length],
    ),
  );
}

/** x with the largest entry of its core, and of each column of a factor, near 1. */
export function levelledTucker({ arrays }: Parts): ScaledTucker {
  const frames = arrays.slice(1).map((factor) => frameOf(copyTensor(factor)));
  const core = copyTensor(arrays[0]);
  // All modes at once: what one of them makes negligible, the next may bring back.
  const shifts = outerSum(frames.map(({ exponents }) => exponents));
  const sizeAt = (p: number): number => Math.max(Math.abs(core.data[p]), Math.abs(core.imag?.[p] ?? 0));
  const exponent = topExponent(shifts.map((shift, p) => shift + exponentOf(sizeAt(p))));
  for (const plane of planesOf(core)) {
    for (let p = 0; p < plane.length; p++) if (plane[p] !== 0) plane[p] *= 2 ** (shifts[p] - exponent);
  }
  return { core, factors: frames.map(({ matrix }) => matrix), exponent };
}

/** x ×₀ matrices[0] ×₁ …, for moderate arrays. The modes that shrink go first, so no step is larger than both ends. */
export function multiplyAllModes(x: Tensor, matrices: readonly Tensor[]): Scaled<Tensor> {
  const growth = (k: number): number => matrices[k].shape[0] / matrices[k].shape[1];
  const order = matrices.map((_, k) => k).sort((j, k) => growth(j) - growth(k));
  return order.reduce(
    ({ value, exponent }, k) => {
      const next = splitScale(multiplyMode(value, matrices[k], k));
      return { value: next.value, exponent: exponent + next.exponent };
    },
    { value: x, exponent: 0 },
  );
}

/** x, which is not empty, with orthonormal factors. */
export function orthonormalized(x: Parts): ScaledTucker {
  const { core, factors, exponent } = levelledTucker(x);
  const factored = factors.map((factor) => qr(factor));
  const triangles = factored.map(({ r }) => r);
  const absorbed = multiplyAllModes(core, triangles);
  return { core: absorbed.value, factors: factored.map(({ q }) => q), exponent: exponent + absorbed.exponent };
}
