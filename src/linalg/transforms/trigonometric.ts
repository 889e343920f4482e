// Orthonormal sine, cosine and Hartley transforms of any length. Each is a complex FFT between two cheap passes, after
// Makhoul, "A fast cosine transform in one and two dimensions". The transforms are real, so the real and imaginary parts
// of a complex line carry two real lines and never need separating.
import { clear } from '../../kernel/blas';
import { kernel, reserve } from '../../kernel/scratch';
import { fourierCost, phaseTable, prepareFourier } from './fourier';

/** Transforms n rows, from those at `x` to those at `y`, which may be the same. A step is the distance between rows. */
export type RowTransform = (x: number, xStep: number, y: number, yStep: number) => void;

/** Prepares a transform for n ≥ 1 rows of `width` doubles, a multiple of 4. Valid until the enclosing `withScratch` ends. */
export type Transform = (n: number, width: number) => RowTransform;

/** Makhoul's order: even rows ascending, then odd rows descending and times `sign`. */
function interleave(n: number, width: number, sign: number, x: number, xStep: number, y: number): void {
  kernel.routines.scaleRows((n + 1) >> 1, width, 1, x, 2 * xStep, y, width);
  kernel.routines.scaleRows(n >> 1, width, sign, x + xStep, 2 * xStep, y + (n - 1) * width, -width);
}

/** DCT-II: yₖ = √((2 − δₖ₀)/n)·Σⱼ xⱼ·cos(πk(2j + 1)/2n). */
export const cosineTwo: Transform = (n, width) => {
  const fourier = prepareFourier(n, width);
  const table = phaseTable(n >> 1, Math.sqrt(0.5 / n), 1, 1, 2 * n);
  const [work, spare] = [reserve(n * width), reserve(n * width)];
  return (x, xStep, y, yStep) => {
    interleave(n, width, 1, x, xStep, work);
    const v = fourier(work, spare);
    kernel.routines.scaleRows(1, width, Math.sqrt(1 / n), v, 0, y, 0);
    kernel.routines.splitRows(
      n >> 1,
      width,
      table,
      v + width,
      v + (n - 1) * width,
      y + yStep,
      y + (n - 1) * yStep,
      yStep,
    );
  };
};

/** yⱼ = signʲ·(first·x₀ + size·Σₖ xₖ·cos(πk(2j + 1)/2n)), summed from k = 1. The rows at x may be those at `spare`. */
function cosineSeries(
  n: number,
  width: number,
  [first, size, sign]: readonly [number, number, number],
  work: number,
  spare: number,
): RowTransform {
  const fourier = prepareFourier(n, width);
  const table = phaseTable(n >> 1, size / 2, 1, 1, 2 * n);
  return (x, xStep, y, yStep) => {
    kernel.routines.scaleRows(1, width, first, x, 0, work, 0);
    kernel.routines.joinRows(
      n >> 1,
      width,
      table,
      x + xStep,
      x + (n - 1) * xStep,
      xStep,
      work + width,
      work + (n - 1) * width,
    );
    const v = fourier(work, spare);
    kernel.routines.scaleRows((n + 1) >> 1, width, 1, v, width, y, 2 * yStep);
    kernel.routines.scaleRows(n >> 1, width, sign, v + (n - 1) * width, -width, y + yStep, 2 * yStep);
  };
}

/** DCT-III, the inverse of DCT-II. */
export const cosineThree: Transform = (n, width) =>
  cosineSeries(n, width, [Math.sqrt(1 / n), Math.sqrt(2 / n), 1], reserve(n * width), reserve(n * width));

/** DCT-IV, its own inverse: yₖ = √(2/n)·Σⱼ xⱼ·cos(π(2j + 1)(2k + 1)/4n). */
export const cosineFour: Transform = (n, width) => {
  const fourier = prepareFourier(n, width);
  const halfStep = phaseTable(n, 1, 0, -1, n);
  const table = phaseTable((n + 1) >> 1, Math.sqrt(0.5 / n), 1, 2, 4 * n);
  const [work, spare] = [reserve(n * width), reserve(n * width)];
  return (x, xStep, y, yStep) => {
    interleave(n, width, -1, x, xStep, work);
    kernel.routines.turnRows(n, width, halfStep, work, width, work, width);
    const v = fourier(work, spare);
    kernel.routines.splitRows((n + 1) >> 1, width, table, v, v + (n - 1) * width, y, y + (n - 1) * yStep, yStep);
  };
};

/** DST-IV, its own inverse: yₖ = √(2/n)·Σⱼ xⱼ·sin(π(2j + 1)(2k + 1)/4n). */
export const sineFour: Transform = (n, width) => {
  const cosine = cosineFour(n, width);
  return (x, xStep, y, yStep) => {
    cosine(x + (n - 1) * xStep, -xStep, y, yStep);
    kernel.routines.scaleRows(n >> 1, width, -1, y + yStep, 2 * yStep, y + yStep, 2 * yStep);
  };
};

/** The Hartley transform, its own inverse: yₖ = √(1/n)·Σⱼ xⱼ·(cos + sin)(2πjk/n). */
export const hartley: Transform = (n, width) => {
  const fourier = prepareFourier(n, width);
  const table = phaseTable(n >> 1, Math.sqrt(0.5 / n), 1, 0, 4);
  const [work, spare] = [reserve(n * width), reserve(n * width)];
  return (x, xStep, y, yStep) => {
    kernel.routines.scaleRows(n, width, 1, x, xStep, work, width);
    const v = fourier(work, spare);
    kernel.routines.scaleRows(1, width, Math.sqrt(1 / n), v, 0, y, 0);
    kernel.routines.splitRows(
      n >> 1,
      width,
      table,
      v + width,
      v + (n - 1) * width,
      y + (n - 1) * yStep,
      y + yStep,
      -yStep,
    );
  };
};

/** yₖ = size·Σⱼ xⱼ·sin(πjk/cells) for j and k from 1 to cells − 1, as the FFT of the odd extension. */
function extendedSine(cells: number, width: number, size: number): RowTransform {
  const fourier = prepareFourier(2 * cells, width);
  const table = phaseTable(cells - 1, size / 2, 1, 0, 2);
  const [work, spare] = [reserve(2 * cells * width), reserve(2 * cells * width)];
  return (x, xStep, y, yStep) => {
    clear(work, width);
    clear(work + cells * width, width);
    kernel.routines.scaleRows(cells - 1, width, 1, x, xStep, work + width, width);
    kernel.routines.scaleRows(cells - 1, width, -1, x, xStep, work + (2 * cells - 1) * width, -width);
    kernel.routines.turnRows(cells - 1, width, table, fourier(work, spare) + width, width, y, yStep);
  };
}

/**
 * DST-I, its own inverse: yₖ = √(2/(n + 1))·Σⱼ xⱼ·sin(π(j + 1)(k + 1)/(n + 1)). While n + 1 is even, the part of x that
 * is symmetric about its middle gives every other yₖ by a cosine series, and the rest is a DST-I of half the length.
 * That halves the cost of the odd extension and, unlike the usual running sum, keeps its accuracy.
 */
export const sineOne: Transform = (n, width) => {
  const size = Math.sqrt(2 / (n + 1));
  const [work, sums, differences] = [0, 1, 2].map(() => reserve(((n + 1) >> 1) * width));
  const forCells = (cells: number): RowTransform => {
    if (cells % 2 === 1) return extendedSine(cells, width, size);
    const half = cells / 2;
    const symmetric = cosineSeries(half, width, [size, size, -1], work, sums);
    const antisymmetric = half > 1 ? forCells(half) : undefined;
    return (x, xStep, y, yStep) => {
      const middle = sums + (half - 1) * width;
      kernel.routines.scaleRows(1, width, 1, x + (half - 1) * xStep, 0, middle, 0);
      kernel.routines.foldRows(half - 1, width, x, x + (cells - 2) * xStep, xStep, sums, differences, width);
      symmetric(middle, -width, y, 2 * yStep);
      antisymmetric?.(differences, width, y + yStep, 2 * yStep);
    };
  };
  return forCells(n + 1);
};

/** Roughly the time per entry of a transform of length n, in the unit of `fourierCost`. */
export function transformCost(transform: Transform, n: number): number {
  if (transform !== sineOne) return 3 + fourierCost(n);
  return n % 2 === 0 ? 3 + 2 * fourierCost(2 * n + 2) : 3 + fourierCost(n + 1);
}

/**
 * DCT-I for n ≥ 2, its own inverse: yₖ = √(2/(n − 1))·wₖ·Σⱼ wⱼ·xⱼ·cos(πjk/(n − 1)), where w is 1/√2 at both ends and
 * otherwise 1. It is the Hartley transform of the even extension.
 */
export const cosineOne: Transform = (n, width) => {
  const cells = n - 1;
  const transform = hartley(2 * cells, width);
  const extension = reserve(2 * cells * width);
  return (x, xStep, y, yStep) => {
    kernel.routines.scaleRows(2, width, Math.SQRT2, x, cells * xStep, extension, cells * width);
    kernel.routines.scaleRows(cells - 1, width, 1, x + xStep, xStep, extension + width, width);
    kernel.routines.scaleRows(cells - 1, width, 1, x + xStep, xStep, extension + (2 * cells - 1) * width, -width);
    transform(extension, width, extension, width);
    kernel.routines.scaleRows(2, width, Math.SQRT1_2, extension, cells * width, y, cells * yStep);
    kernel.routines.scaleRows(cells - 1, width, 1, extension + width, width, y + yStep, yStep);
  };
};
