// Substitution with the pivots of a tridiagonal S. They are all that is stored: the rest is read from A and M.
import type { Complex } from '../../core/complex';
import { kernel } from '../../kernel/scratch';

/** One diagonal beside the main one: alpha·a + beta·mass. */
export interface Side {
  readonly a: Float64Array;
  readonly mass: Float64Array;
}

/** S, as substitution needs it. The imaginary parts of the reciprocal pivots count `sign` times. */
export interface Sweep {
  readonly lower: Side;
  readonly upper: Side;
  readonly alpha: Complex;
  readonly beta: Complex;
  readonly inverses: number;
  readonly plane: number;
  readonly sign: number;
}

/**
 * Solves with a real S for the columns at x and y, which may be the same one. Each step waits for the one before, so
 * a second column is nearly free.
 */
export function sweepRealPair(s: Sweep, x: number, y: number, stride: number): void {
  const { heap } = kernel;
  const { inverses } = s;
  const [alpha, beta] = [s.alpha.re, s.beta.re];
  const { a: lower, mass: massLower } = s.lower;
  const { a: upper, mass: massUpper } = s.upper;
  let first = 0;
  let second = 0;
  for (let i = 0, at = 0; i <= lower.length; i++, at += stride) {
    const inverse = heap[inverses + i];
    const link = i > 0 ? (alpha * lower[i - 1] + beta * massLower[i - 1]) * inverse : 0;
    first = heap[x + at] * inverse - link * first;
    second = heap[y + at] * inverse - link * second;
    heap[x + at] = first;
    heap[y + at] = second;
  }
  for (let i = upper.length - 1, at = i * stride; i >= 0; i--, at -= stride) {
    const link = (alpha * upper[i] + beta * massUpper[i]) * heap[inverses + i];
    first = heap[x + at] - link * first;
    second = heap[y + at] - link * second;
    heap[x + at] = first;
    heap[y + at] = second;
  }
}

/** Solves with a complex S for the column whose parts are at x and y. */
export function sweepComplex(s: Sweep, x: number, y: number, stride: number): void {
  const { heap } = kernel;
  const { inverses, plane, sign } = s;
  const [alphaRe, alphaIm, betaRe, betaIm] = [s.alpha.re, sign * s.alpha.im, s.beta.re, sign * s.beta.im];
  const last = s.lower.a.length;
  let re = 0;
  let im = 0;
  for (const forward of [true, false]) {
    const { a, mass } = forward ? s.lower : s.upper;
    for (let step = forward ? 0 : 1; step <= last; step++) {
      const i = forward ? step : last - step;
      const at = i * stride;
      const inverseRe = heap[inverses + i];
      const inverseIm = sign * heap[inverses + i + plane];
      const k = forward ? Math.max(0, i - 1) : i;
      const entryRe = alphaRe * a[k] + betaRe * mass[k];
      const entryIm = alphaIm * a[k] + betaIm * mass[k];
      const linkRe = step === 0 ? 0 : entryRe * inverseRe - entryIm * inverseIm;
      const linkIm = step === 0 ? 0 : entryRe * inverseIm + entryIm * inverseRe;
      const ownRe = forward ? heap[x + at] * inverseRe - heap[y + at] * inverseIm : heap[x + at];
      const ownIm = forward ? heap[x + at] * inverseIm + heap[y + at] * inverseRe : heap[y + at];
      const nextRe = ownRe - (linkRe * re - linkIm * im);
      im = ownIm - (linkRe * im + linkIm * re);
      re = nextRe;
      heap[x + at] = re;
      heap[y + at] = im;
    }
  }
}
