// Sums and norms of trains, on plain lists of cores.
import type { Scalar } from '../core/complex';
import { scaledCopy } from '../tensor/arithmetic';
import { frobeniusNorm } from '../tensor/norms';
import { reshape, Tensor, zeroTensor } from '../tensor/tensor';
import { transpose, unfold } from '../tensor/unfold';
import { addAt, addParts } from './algebra';
import { extendTriangle, unitFrame } from './frames';
import { type Link, linksOf } from './links';
import type { Cores } from './parts';
import { type Scaled, topExponent } from './scaling';

export type { Cores };

/** The cores of a + beta·b, for trains of one shape. The ranks add up. */
export function addCores(a: Cores, b: Cores, beta: Scalar = 1): Tensor[] {
  return addParts({ kind: 'tt', arrays: a }, { kind: 'tt', arrays: b }, beta);
}

/** The Frobenius norm of a chain, by QR: inner products would lose half the digits of a small difference. */
export function chainNorm(links: readonly Link[]): Scaled {
  if (links.some(({ size }) => size === 0)) return { value: 0, exponent: 0 };
  const { matrix, exponents } = links.reduce(extendTriangle, unitFrame());
  return { value: frobeniusNorm(matrix), exponent: topExponent(exponents) };
}

/** The Frobenius norm of a train, with a value of 0 or near 1. Costs O(d·n·r³), and O(r²) memory. */
export function coresNorm(cores: Cores): Scaled {
  return chainNorm(linksOf({ kind: 'tt', arrays: cores }));
}

/** The cores of the tensor with its modes in reverse order. */
export function mirroredCores(cores: Cores): Tensor[] {
  const mirror = (core: Tensor): Tensor => {
    const [left, size, right] = core.shape;
    const rotated = reshape(transpose(reshape(core, [left, size * right])), [size, right, left]);
    return reshape(unfold(rotated, 1), [right, size, left]);
  };
  return cores.map(mirror).reverse();
}

/** The cores of the real part of a train, in which each a + bi stands as [a b; −b a]. The ranks double. */
export function realCores(cores: Cores): Tensor[] {
  return cores.map(({ shape, data, imag }, k) => {
    const [left, size, right] = shape;
    const [isFirst, isLast] = [k === 0, k === cores.length - 1];
    const core = zeroTensor([isFirst ? 1 : 2 * left, size, isLast ? 1 : 2 * right]);
    const [re, im] = [new Tensor(shape, data), imag ? new Tensor(shape, imag) : zeroTensor(shape)];
    addAt(re, [0, 0, 0], core);
    if (!isLast) addAt(im, [0, 0, right], core);
    if (!isFirst) addAt(scaledCopy(-1, im), [left, 0, 0], core);
    if (!isFirst && !isLast) addAt(re, [left, 0, right], core);
    return core;
  });
}
