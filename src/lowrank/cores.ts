// Sums and norms of trains, on plain lists of cores.
import type { Scalar } from '../core/complex';
import { frobeniusNorm } from '../tensor/norms';
import type { Tensor } from '../tensor/tensor';
import { addParts } from './algebra';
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
