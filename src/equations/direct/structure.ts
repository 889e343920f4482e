// Cheap tests on coefficients that spare a factorization or allow a faster one.
import { EPSILON } from '../../core/floats';
import { frobeniusNorm } from '../../tensor/norms';
import { planesOf, type Tensor } from '../../tensor/tensor';
import type { Pencil } from '../equation';

/** Whether all entries strictly on that side of the diagonal are zero. */
function isZero(a: Tensor, side: 'above' | 'below'): boolean {
  const n = a.shape[0];
  const [along, across] = side === 'below' ? [n, 1] : [1, n];
  for (const plane of planesOf(a)) {
    for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) if (plane[i * along + j * across] !== 0) return false;
  }
  return true;
}

/** Whether the pencil is triangular, in the given way or else in either. */
export function isTriangular(pencil: Pencil<Tensor>, triangle?: 'upper' | 'lower'): boolean {
  if (!triangle) return isTriangular(pencil, 'upper') || isTriangular(pencil, 'lower');
  const side = triangle === 'upper' ? 'below' : 'above';
  return isZero(pencil.a, side) && (!pencil.mass || isZero(pencil.mass, side));
}

/** How one matrix can arise from another. */
export interface Relation {
  readonly transposed: boolean;
  readonly conjugated: boolean;
}

export const RELATIONS: readonly Relation[] = [false, true].flatMap((transposed) =>
  [false, true].map((conjugated) => ({ transposed, conjugated })),
);

/** Whether B is within `tolerance` of A transposed or conjugated, in the Frobenius norm. Stops at the first proof that it is not. */
export function isRelated(a: Tensor, b: Tensor, { transposed, conjugated }: Relation, tolerance: number = 0): boolean {
  const n = a.shape[0];
  if (b.shape[0] !== n || !a.imag !== !b.imag) return false;
  const [rowStep, colStep] = transposed ? [1, n] : [n, 1];
  let squares = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const from = i * rowStep + j * colStep;
      const re = a.data[from] - b.data[i * n + j];
      const im = a.imag && b.imag ? (conjugated ? -a.imag[from] : a.imag[from]) - b.imag[i * n + j] : 0;
      squares += re * re + im * im;
      if (Math.abs(re) + Math.abs(im) > tolerance || squares > tolerance * tolerance) return false;
    }
  }
  return true;
}

/** Whether a moderate A is Hermitian up to the rounding errors of computing it. */
export function isHermitian(a: Tensor): boolean {
  return isRelated(a, a, { transposed: true, conjugated: true }, 4 * EPSILON * frobeniusNorm(a));
}
