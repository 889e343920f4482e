// One sweep of Oseledets and Tyrtyshnikov, "TT-cross approximation for multidimensional arrays", with extra fibres
// that let the ranks grow. Fibres are weighted by how much of the tensor each stands for, so that truncation and
// pivoting follow the Frobenius norm: in many dimensions the largest entries may hold next to none of it.
import { largestIn, timesPowerOfTwo } from '../../core/floats';
import { checkSize } from '../../core/limits';
import { frobenius, scale } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { reflectorProduct } from '../../linalg/householder';
import { factorQr } from '../../linalg/qr';
import { factorSvd } from '../../linalg/svd/svd';
import { multiplyMatrices } from '../../tensor/products';
import { reshape, Tensor, zeroTensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import { keptCount } from '../truncate';
import { maxvol } from './maxvol';
import type { Point, Source } from './source';

/** The indices of `point` on one side of a bond. The function that interpolates them has a norm near 2^exponent. */
export interface Pivot {
  readonly point: Point;
  readonly exponent: number;
}

/** 2^exponent times a train whose core k belongs to `modes[k]`. All cores but the last are left-orthogonal. */
export interface Interpolant {
  readonly modes: readonly number[];
  readonly cores: readonly Tensor[];
  readonly exponent: number;
}

/** What a sweep samples. Bond k follows core k. */
export interface SweepPlan {
  readonly modes: readonly number[];
  /** For each bond, the pivots on its far side, and how many random ones to add. */
  readonly bonds: readonly { pivots: readonly Pivot[]; randomCount: number }[];
  /** Entries that the last interpolant missed. Their fibres count however small they are. */
  readonly missed: readonly Point[];
  /** The relative size of what is cut off at each bond. */
  readonly accuracy: number;
  readonly maxRank: number;
}

/** Row b holds the fibres through mode `modes[k]` that join each of `near` to `far[b]`. */
function sampleFibres(source: Source, modes: readonly number[], k: number, near: Pivot[], far: Point[]): Tensor {
  const mode = modes[k];
  const size = source.shape[mode];
  const fibres = zeroTensor([far.length, near.length * size], false, `a sample of f along mode ${mode}`);
  let at = 0;
  for (const tail of far) {
    const point = [...tail];
    for (const head of near) {
      for (let j = 0; j < k; j++) point[modes[j]] = head.point[modes[j]];
      for (point[mode] = 0; point[mode] < size; point[mode]++) fibres.data[at++] = source.at(point);
    }
  }
  return fibres;
}

/**
 * Applies the pivots' weights in place, and a common 2^−exponent that brings the largest entry near 1.
 * Rows beyond `far` are each scaled to that size. Returns the exponent.
 */
function weigh(fibres: Tensor, near: readonly Pivot[], far: readonly number[]): number {
  const [rows, cols] = fibres.shape;
  const size = cols / near.length;
  const fibre = (b: number, a: number): Float64Array => fibres.data.subarray(b * cols + a * size).subarray(0, size);
  const heights = Array.from({ length: rows }, (_, b) =>
    Math.max(...near.map(({ exponent }, a) => Math.round(Math.log2(largestIn(fibre(b, a)))) + exponent)),
  );
  const top = Math.max(...far.map((exponent, b) => exponent + heights[b]));
  heights.forEach((height, b) => {
    if (height === Number.NEGATIVE_INFINITY) return;
    near.forEach(({ exponent }, a) => {
      const shift = exponent + (b < far.length ? far[b] - top : -height);
      const values = fibre(b, a);
      const factor = 2 ** shift;
      if (Math.abs(shift) < 1000) for (let i = 0; i < size; i++) values[i] *= factor;
      else for (let i = 0; i < size; i++) values[i] = timesPowerOfTwo(values[i], shift);
    });
  });
  return Number.isFinite(top) ? top : 0;
}

/** The positions in the fibres from which all their entries follow to the plan's accuracy, and the coefficients. */
function skeleton(fibres: Tensor, { accuracy, maxRank }: SweepPlan): { rows: number[]; coefficients: Tensor } {
  return withScratch(() => {
    const columns = loadMatrix(fibres).t;
    const delta = accuracy * frobenius(columns);
    const { values, u } = factorSvd(columns, 'thin');
    const rank = Math.max(1, Math.min(maxRank, keptCount(values, delta)));
    const { rows, coefficients } = maxvol((u as NonNullable<typeof u>).colRange(0, rank));
    return { rows, coefficients: storeMatrix(coefficients) };
  });
}

/** QR, with each column of the triangle divided by the power of two nearest to its length. */
function orthogonalize(basis: Tensor): { q: Tensor; triangle: Tensor; exponents: number[] } {
  return withScratch(() => {
    const a = loadColumns(basis);
    const q = reflectorProduct(factorQr(a), a.rows, a.cols);
    const triangle = a.rowRange(0, a.cols);
    const exponents = Array.from({ length: a.cols }, (_, j) => Math.round(Math.log2(frobenius(triangle.col(j)) || 1)));
    for (const [j, exponent] of exponents.entries()) scale(2 ** -exponent, triangle.col(j));
    return { q: storeMatrix(q), triangle: storeMatrix(triangle), exponents };
  });
}

/** Interpolates the source core by core. Also returns each bond's new pivots, which lie on its near side. */
export function sweep(source: Source, plan: SweepPlan): { interpolant: Interpolant; pivots: Pivot[][] } {
  const { modes, bonds, missed } = plan;
  const origin = source.shape.map(() => 0);
  const cores: Tensor[] = [];
  const pivots: Pivot[][] = [];
  let near: Pivot[] = [{ point: origin, exponent: 0 }];
  // The interpolating functions of `near`, in the orthonormal basis that the cores so far span.
  let carried = new Tensor([1, 1], Float64Array.of(1));
  const carry = (x: Tensor): Tensor =>
    multiplyMatrices(carried, reshape(x, [near.length, x.data.length / near.length]));
  let stored = 0;

  bonds.forEach(({ pivots: known, randomCount }, k) => {
    const size = source.shape[modes[k]];
    const share = Math.round((source.logCount(modes.slice(k + 1)) - Math.log2(randomCount)) / 2);
    const random = Array.from({ length: randomCount }, () => ({ point: source.randomPoint(), exponent: share }));
    const far = [...known, ...random];
    const fibres = sampleFibres(source, modes, k, near, [...far.map(({ point }) => point), ...missed]);
    const weights = far.map(({ exponent }) => exponent);
    weigh(fibres, near, weights);

    const { rows, coefficients } = skeleton(fibres, plan);
    const { q, triangle, exponents } = orthogonalize(reshape(carry(coefficients), coefficients.shape));
    stored += q.data.length;
    checkSize(stored, 'the train of f', 'lower maxRank or raise tol');
    cores.push(reshape(q, [near.length, size, rows.length]));
    carried = triangle;
    near = rows.map((row, b) => {
      const head = near[Math.floor(row / size)];
      const point = head.point.map((i, mode) => (mode === modes[k] ? row % size : i));
      return { point, exponent: head.exponent + exponents[b] };
    });
    pivots.push(near);
  });

  const last = sampleFibres(source, modes, bonds.length, near, [origin]);
  const exponent = weigh(last, near, [0]);
  cores.push(reshape(carry(last), [near.length, last.data.length / near.length, 1]));
  return { interpolant: { modes, cores, exponent }, pivots };
}
