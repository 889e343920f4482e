// A matrix that is too large to expand, cut down to what a picture can show.
import type { Decoded } from '../io/codec';
import { isLowRank, type LowRank } from '../lowrank/format';
import { modeProduct } from '../lowrank/products';
import { readDense } from '../tensor/input';
import { SparseMatrix } from '../tensor/sparse';
import { Tensor } from '../tensor/tensor';

const MOST_NODES = 256;

/** Evenly spread indices, from the first to the last. */
function nodesOf(size: number): number[] {
  const count = Math.min(size, MOST_NODES);
  return Array.from({ length: count }, (_, k) => Math.round((k * (size - 1)) / (count - 1)));
}

function sampled(x: LowRank, grid: readonly number[][]): Tensor {
  const selector = (nodes: number[], size: number): SparseMatrix => {
    const rowStart = Int32Array.from({ length: nodes.length + 1 }, (_, k) => k);
    const ones = new Float64Array(nodes.length).fill(1);
    return new SparseMatrix([nodes.length, size], rowStart, Int32Array.from(nodes), ones, undefined);
  };
  return grid.reduce((y, nodes, k) => modeProduct(y, selector(nodes, x.shape[k]), k), x).toDense();
}

/** The entry of largest magnitude around each node, since samples would miss nearly all. */
function peaks({ shape, rowStart, columns, values, imag }: SparseMatrix, counts: readonly number[]): Tensor {
  const nearest = (index: number, k: number): number => Math.round((index * (counts[k] - 1)) / (shape[k] - 1));
  const data = new Float64Array(counts[0] * counts[1]);
  const dataImag = imag && new Float64Array(data.length);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
      const cell = nearest(i, 0) * counts[1] + nearest(columns[p], 1);
      if (Math.hypot(values[p], imag?.[p] ?? 0) <= Math.hypot(data[cell], dataImag?.[cell] ?? 0)) continue;
      data[cell] = values[p];
      if (dataImag) dataImag[cell] = imag[p];
    }
  }
  return new Tensor([...counts], data, dataImag);
}

/** A vector or a matrix in dense form. A sparse or low-rank matrix keeps at most 256 indices a side, which `grid` lists. */
export function coarsen(x: Decoded): { slice: Tensor; grid?: number[][] } {
  if (x.shape.length === 2 && Math.min(...x.shape) > 1) {
    const grid = x.shape.map(nodesOf);
    const counts = grid.map((nodes) => nodes.length);
    if (isLowRank(x)) return { slice: sampled(x, grid), grid };
    if (x instanceof SparseMatrix) return { slice: peaks(x, counts), grid };
  }
  return { slice: readDense(x, 'the array to plot') };
}
