// Walking along a chain of links, with what the links so far amount to held in a small matrix.
import { copy, gemm } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { scaleMode } from '../tensor/arithmetic';
import { multiplyMatrices } from '../tensor/products';
import { countEntries } from '../tensor/shape';
import { planesOf, Tensor, zeroTensor } from '../tensor/tensor';
import { loadMatrix, storeMatrix, storeRows } from '../tensor/transfer';
import { transpose } from '../tensor/unfold';
import { RowCompressor, rowsPerPanel } from './basis';
import { allocatePacked, type GaugedLink, gauged, type Link, loadSlices, mirrored, recut } from './links';
import { exponentOf, type Scaled, topExponent } from './scaling';

/** matrix·diag(2^exponents), with the largest entry of each column near 1. A zero column has the exponent −∞. */
export interface Frame {
  readonly matrix: Tensor;
  readonly exponents: Float64Array;
}

/** The frame before the first link. */
export const unitFrame = (): Frame => ({
  matrix: new Tensor([1, 1], Float64Array.of(1)),
  exponents: Float64Array.of(0),
});

/** The frame of matrix·diag(2^exponents). It takes over the matrix. */
export function frameOf(matrix: Tensor, exponents?: Float64Array): Frame {
  const cols = matrix.shape[1];
  const largest = new Float64Array(cols);
  for (const plane of planesOf(matrix)) {
    for (let row = 0; row < plane.length; row += cols) {
      for (let j = 0; j < cols; j++) {
        const size = Math.abs(plane[row + j]);
        if (size > largest[j]) largest[j] = size;
      }
    }
  }
  const found = largest.map(exponentOf);
  const factors = found.map((exponent) => (exponent === -Infinity ? 0 : 2 ** -exponent));
  return {
    matrix: scaleMode(matrix, factors, 1),
    exponents: exponents ? found.map((exponent, j) => exponent + exponents[j]) : found,
  };
}

/** `front` times each of the link's matrices `from` to `to`, one below the other. */
export function timesSlices(front: Block, link: GaugedLink, from: number, to: number): Block {
  const slices = loadSlices(link, from, to);
  const result = allocatePacked(front.rows * (to - from), link.right, front.isComplex || slices.isComplex);
  if (!link.isDiagonal) gemm(1, front, recut(slices, link.left), 0, recut(result, front.rows));
  else for (let b = 0; b < link.right; b++) gemm(1, front.col(b), slices.col(b).t, 0, recut(result.col(b), front.rows));
  return result;
}

/** How many of the link's matrices to take at a time, behind a front of this many rows. */
export function slicesPerPanel(link: Link, rows: number): number {
  return Math.ceil(rowsPerPanel(link.right) / Math.max(rows, link.left));
}

/** Visits all of the link's matrices, `most` at a time, each visit in a scratch scope of its own. */
export function eachPanel(link: Link, most: number, visit: (from: number, to: number) => void): void {
  for (let from = 0; from < link.size; from += most) withScratch(() => visit(from, Math.min(link.size, from + most)));
}

/** The frame with one more link multiplied in. Row (a, i) is row a times matrix i; with `newFirst`, row (i, a) is. */
export function extend(frame: Frame, next: Link, newFirst: boolean = false): Frame {
  const link = gauged(next, frame.exponents);
  const { size, right } = link;
  const rows = frame.matrix.shape[0];
  const complex = frame.matrix.imag !== undefined || link.source.imag !== undefined;
  const result = zeroTensor([rows * size, right], complex, 'a partial product of the cores');
  withScratch(() => {
    const front = loadMatrix(frame.matrix);
    eachPanel(link, slicesPerPanel(link, rows), (from, to) => {
      const products = timesSlices(front, link, from, to);
      const byRows = allocatePacked(right, products.rows, complex).t;
      copy(products, byRows);
      if (newFirst) storeRows(byRows, result, from * rows * right, right);
      else
        for (let i = from; i < to; i++)
          storeRows(byRows.rowRange((i - from) * rows, (i - from + 1) * rows), result, i * right, size * right);
    });
  });
  return frameOf(result, link.exponents);
}

/** The R of the QR factorization of `extend(frame, next)`, which is never held whole. */
export function extendTriangle(frame: Frame, next: Link): Frame {
  const link = gauged(next, frame.exponents);
  const rows = frame.matrix.shape[0];
  const most = slicesPerPanel(link, rows);
  return withScratch(() => {
    const front = loadMatrix(frame.matrix);
    const complex = front.isComplex || link.source.imag !== undefined;
    const compressor = new RowCompressor(rows * link.size, rows * most, link.right, complex);
    eachPanel(link, most, (from, to) => compressor.append(timesSlices(front, link, from, to)));
    return frameOf(storeMatrix(compressor.r), link.exponents);
  });
}

/** For each link, the triangle of all the links after it. Up to a rotation, it stands for them. */
export function trianglesAfter(links: readonly Link[]): Frame[] {
  const triangles = [unitFrame()];
  for (const link of mirrored(links.slice(1))) triangles.push(extendTriangle(triangles[triangles.length - 1], link));
  return triangles.reverse();
}

/** Two moderate matrices whose product is left·rightᵀ. The first is the left frame's own. */
export function meeting(left: Frame, right: Frame): Scaled<[Tensor, Tensor]> {
  const sums = left.exponents.map((exponent, b) => exponent + right.exponents[b]);
  const exponent = topExponent(sums);
  const factors = sums.map((sum) => 2 ** (sum - exponent));
  return { value: [left.matrix, scaleMode(transpose(right.matrix), factors, 0)], exponent };
}

/** left·rightᵀ. */
export function join(left: Frame, right: Frame): Scaled<Tensor> {
  const { value, exponent } = meeting(left, right);
  return { value: multiplyMatrices(...value), exponent };
}

/** The two ends of a chain, expanded up to the cut where they are smallest. Joined, they are the dense tensor. */
export function halves(links: readonly Link[]): [Frame, Frame] {
  const shape = links.map(({ size }) => size);
  const storage = links.map(({ right }, k) => right * (countEntries(shape, 0, k + 1) + countEntries(shape, k + 1)));
  const cut = storage.reduce((best, count, k) => (count < storage[best] ? k : best), 0) + 1;
  return [
    links.slice(0, cut).reduce((frame, link) => extend(frame, link), unitFrame()),
    mirrored(links.slice(cut)).reduce((frame, link) => extend(frame, link, true), unitFrame()),
  ];
}
