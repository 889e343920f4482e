// Random compressed tensors, and their entries by the definitions.
import fc from 'fast-check';
import { cp, tt, tucker } from '../../src';
import { alongMode, random, sum } from './reference';

export const KINDS = ['tt', 'tucker', 'cp'];
export const kinds = fc.constantFrom(...KINDS);
export const smallShapes = fc.array(fc.constantFrom(1, 2, 3, 5, 7), { minLength: 1, maxLength: 4 });

/** Gaussian arrays with unequal ranks of at most `most`. A complex tensor has some real arrays too. */
export function randomFormat(kind, shape, seed, complex = false, most = 4) {
  const rank = (k) => 1 + ((Math.floor(seed / 7) + k * (1 + (seed % 3))) % most);
  const array = (sizes, k) => random(sizes, seed + 31 * k, complex && (k === 0 || (seed + k) % 3 > 0));
  const last = shape.length - 1;
  if (kind === 'tt') return tt(shape.map((n, k) => array([k ? rank(k) : 1, n, k < last ? rank(k + 1) : 1], k)));
  if (kind === 'cp') {
    return cp(Array.from({ length: rank(0) }, (_, r) => shape.map((n, k) => array([n], k + r * shape.length))));
  }
  const factors = shape.map((n, k) => array([n, rank(k)], k));
  const ranks = shape.map((_, k) => rank(k));
  return tucker(array(ranks, shape.length), factors);
}

const shaped = ({ data, imag }, shape) => (imag ? { shape, data, imag } : { shape, data });

function expandCores(cores, shape) {
  const product = cores.reduceRight(
    (rest, core) => {
      const [left, n, right] = core.shape;
      return shaped(alongMode(rest, shaped(core, [left * n, right]), 0), [left, n * rest.shape[1]]);
    },
    { shape: [1, 1], data: [1] },
  );
  return shaped(product, shape);
}

/** The dense form of a format. */
export function expand(x) {
  const shape = [...x.shape];
  if (x.kind === 'tt') return expandCores(x.cores, shape);
  if (x.kind === 'tucker') return x.factors.reduce(alongMode, x.core);
  const [rank] = x.ranks;
  const column = ({ data, imag, shape: [n] }, r) => {
    const pick = (plane) => plane?.filter((_, p) => p % rank === r);
    return { shape: [1, n, 1], data: pick(data), imag: pick(imag) };
  };
  const columnsOf = (r) => x.factors.map((factor) => column(factor, r));
  return Array.from({ length: rank }, (_, r) => expandCores(columnsOf(r), shape)).reduce((a, b) => sum(a, b));
}

/** The tensor of `entry(i, j, k)`, with n indices a side. */
export function cubeOf(n, entry) {
  const data = new Float64Array(n ** 3).map((_, p) => entry(Math.floor(p / n / n), Math.floor(p / n) % n, p % n));
  return { shape: [n, n, n], data };
}
