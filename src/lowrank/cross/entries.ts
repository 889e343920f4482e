// Entries, fibres and random points of an interpolant. Partial products carry their own exponents, since orthonormal
// cores shrink them by the square root of the number of entries.
import { timesPowerOfTwo } from '../../core/floats';
import type { Random } from '../../core/random';
import { gemm } from '../../kernel/blas';
import { allocate } from '../../kernel/block';
import { kernel, withScratch } from '../../kernel/scratch';
import { reshape, Tensor } from '../../tensor/tensor';
import { loadMatrix } from '../../tensor/transfer';
import type { Point } from './source';
import type { Interpolant } from './sweep';

/** The vector values·2^exponent at a bond. */
interface Product {
  readonly values: number[];
  readonly exponent: number;
}

const UNIT: Product = { values: [1], exponent: 0 };

/** Slice i of a core times a product that lies on the given side of it. */
function extend({ values, exponent }: Product, { shape, data }: Tensor, i: number, side: 'left' | 'right'): Product {
  const [left, size, right] = shape;
  const [count, step, stride] = side === 'left' ? [right, 1, size * right] : [left, size * right, 1];
  const next: number[] = [];
  let largest = 0;
  for (let p = 0; p < count; p++) {
    let sum = 0;
    for (let q = 0, at = i * right + p * step; q < values.length; q++, at += stride) sum += values[q] * data[at];
    next.push(sum);
    largest = Math.max(largest, Math.abs(sum));
  }
  if (largest > 2 ** -60 || largest === 0) return { values: next, exponent };
  const shift = Math.round(Math.log2(largest));
  return { values: next.map((value) => timesPowerOfTwo(value, -shift)), exponent: exponent + shift };
}

/** One entry. */
export function entryAt({ modes, cores, exponent }: Interpolant, point: Point): number {
  const product = cores.reduceRight((tail, core, k) => extend(tail, core, point[modes[k]], 'right'), UNIT);
  return timesPowerOfTwo(product.values[0], product.exponent + exponent);
}

/** The fibre through a point along each core's mode. */
export function fibresThrough({ modes, cores, exponent }: Interpolant, point: Point): Float64Array[] {
  const heads = [UNIT];
  for (const [k, core] of cores.entries()) heads.push(extend(heads[k], core, point[modes[k]], 'left'));
  const fibres: Float64Array[] = [];
  for (let k = cores.length - 1, tail = UNIT; k >= 0; k--) {
    const { shape, data } = cores[k];
    const fibre = new Float64Array(shape[1]);
    let at = 0;
    for (const weight of heads[k].values) {
      for (let i = 0; i < fibre.length; i++) {
        for (let b = 0; b < shape[2]; b++) fibre[i] += weight * data[at++] * tail.values[b];
      }
    }
    const shift = exponent + heads[k].exponent + tail.exponent;
    fibres[k] = fibre.map((value) => timesPowerOfTwo(value, shift));
    tail = extend(tail, cores[k], point[modes[k]], 'right');
  }
  return fibres;
}

/** A position below `count` in scratch memory from `start`, with a chance in proportion to the square of its value. */
function drawBySquare(start: number, count: number, random: Random): number {
  const { heap, routines } = kernel;
  let rest = random.uniform() * routines.dot(count, start, 1, start, 1);
  for (let p = 0; p < count; p++) {
    rest -= heap[start + p] * heap[start + p];
    if (rest < 0) return p;
  }
  return Math.floor(random.uniform() * count);
}

/** Columns per product, which bounds the working memory. */
const BATCH = 16;

/** Random points, each entry with a chance in proportion to its square: mode by mode, from the last core. */
export function drawPoints({ modes, cores }: Interpolant, count: number, random: Random): number[][] {
  const points = Array.from({ length: count }, () => modes.map(() => 0));
  const tails = points.map(() => UNIT);
  for (let k = cores.length - 1; k >= 0; k--) {
    const [left, size, right] = cores[k].shape;
    withScratch(() => {
      const core = loadMatrix(reshape(cores[k], [left * size, right]));
      const vectors = loadMatrix(
        new Tensor([count, right], Float64Array.from(tails.flatMap(({ values }) => values))),
      ).t;
      const products = allocate(left * size, BATCH);
      for (let s = 0; s < count; s++) {
        const width = Math.min(BATCH, count - s);
        if (s % BATCH === 0) gemm(1, core, vectors.colRange(s, s + width), 0, products.colRange(0, width));
        const i = drawBySquare(products.index(0, s % BATCH), left * size, random) % size;
        points[s][modes[k]] = i;
        tails[s] = extend(tails[s], cores[k], i, 'right');
      }
    });
  }
  return points;
}
