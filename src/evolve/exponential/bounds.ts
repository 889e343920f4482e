// Where the spectrum of a Hermitian or skew operator lies, by Lanczos's recurrence from a random start.
import { scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { addMultiple } from '../../krylov/vectors';
import { tridiagonalEigenvalues } from '../../linalg/tridiagonal-eigen';
import { innerProduct } from '../../tensor/norms';
import { degreeFor } from './bessel';
import type { Problem } from './stepper';

/** Of the eigenvalues, or of their imaginary parts for a skew operator. */
export type Bounds = readonly [number, number];

const LEAST_STEPS = 24;
const MOST_STEPS = 3000;

/** After k steps an extreme Ritz value is seldom further from its end than this, over k², times the spectrum's width. */
const SHORTFALL = 12;

/** The system's bounds, if their series is so short that no search for narrower ones can pay. */
export function handyBounds({ system: { bounds }, factor }: Problem): Bounds | undefined {
  const degree = bounds ? degreeFor(scaled(factor, (bounds[1] - bounds[0]) / 2), 25) : Infinity;
  return degree < 10 * LEAST_STEPS ? bounds : undefined;
}

/** The error for bounds that were shown to be wrong. */
export function missedSpectrum([least, greatest]: Bounds): KronsolveError {
  const message = `the bounds [${least}, ${greatest}] miss part of the spectrum`;
  return new KronsolveError('OPTION', `${message}; widen them, or leave them out`);
}

/** The extreme Ritz values, which lie within the spectrum's range, and how far beyond them it may reach. */
export function ritzRange(problem: Problem, isSharp: boolean): { range: Bounds; margin: number } {
  const isSkew = problem.system.symmetry === 'skew';
  let [previous, current, next] = [problem.vector(), problem.random(), problem.vector()];
  const [diagonal, links]: number[][] = [[], []];
  for (let [link, size, steps] = [0, 0, LEAST_STEPS]; ; [previous, current, next] = [current, next, previous]) {
    problem.apply(current, next);
    addMultiple(next, isSkew ? link : -link, previous);
    const quotient = innerProduct(problem.weigh(current), next);
    addMultiple(next, scaled(quotient, -1), current);
    const k = diagonal.push(isSkew ? quotient.im : quotient.re);
    link = problem.normalize(next);
    size = Math.max(size, link, Math.abs(diagonal[k - 1]));
    const isInvariant = link <= 1e-13 * size;
    if (isInvariant || k >= steps) {
      const values = tridiagonalEigenvalues(Float64Array.from(diagonal), Float64Array.from(links));
      const width = values[k - 1] - values[0];
      // Room beyond the end that dominates costs digits, so its product with the time should be near 1.
      steps = isSharp ? Math.min(MOST_STEPS, 2 * Math.sqrt(Math.abs(problem.factor.re) * width)) : 0;
      const margin = 1e-12 * size + (isInvariant ? 0 : (SHORTFALL * width) / k ** 2);
      if (isInvariant || k >= 0.9 * steps) return { range: [values[0], values[k - 1]], margin };
    }
    links.push(link);
  }
}

/** Throws `OPTION` if a few products show an eigenvalue outside the bounds. */
export function checkBounds(problem: Problem, bounds: Bounds): void {
  const [least, greatest] = ritzRange(problem, false).range;
  const slack = 1e-10 * Math.max(-least, greatest);
  if (least < bounds[0] - slack || greatest > bounds[1] + slack) throw missedSpectrum(bounds);
}
