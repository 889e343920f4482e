import { banded } from '../../../src';
import { adjoint, alongMode, matrixOf, randomOrthogonal, scaledBy, size, sum, times } from '../../support/reference';

export const KRYLOV = ['lanczos', 'chebyshev', 'arnoldi', 'rational'];

/** z·x for a real or complex z. */
export function turned(x, z) {
  if (typeof z === 'number') return scaledBy(x, z);
  const imag = x.imag ?? new Float64Array(x.data.length);
  return {
    shape: x.shape,
    data: x.data.map((re, i) => z.re * re - z.im * imag[i]),
    imag: imag.map((im, i) => z.re * im + z.im * x.data[i]),
  };
}

/** exp(t·L)·v by Taylor series over short steps, for ‖t·L‖ up to about `reach`. */
export function taylor(apply, v, t, reach) {
  const steps = Math.ceil(reach / 2) + 1;
  let x = v;
  for (let step = 0; step < steps; step++) {
    let term = x;
    for (let k = 1; size(term) > 1e-18 * size(x); k++) {
      term = scaledBy(turned(apply(term), t), 1 / (k * steps));
      x = sum(x, term);
    }
  }
  return x;
}

export const byMatrix = (a) => (x) => alongMode(x, a, 0);

export const vector = (n, entry) => ({ shape: [n], data: Float64Array.from({ length: n }, (_, i) => entry(i)) });

/** The second difference on (0, 1), with its sine modes and their rates. */
export function heat(n) {
  const c = (n + 1) ** 2;
  const rate = (k) => -4 * c * Math.sin((k * Math.PI) / (2 * n + 2)) ** 2;
  const mode = (k) => vector(n, (i) => Math.sin((k * Math.PI * (i + 1)) / (n + 1)));
  const at = (weights, t) =>
    Object.entries(weights)
      .map(([k, weight]) => {
        const [re, im] = [rate(+k) * (t.re ?? t), rate(+k) * (t.im ?? 0)];
        const grown = weight * Math.exp(re);
        return turned(mode(+k), t.im ? { re: grown * Math.cos(im), im: grown * Math.sin(im) } : grown);
      })
      .reduce((x, y) => sum(x, y));
  return { A: banded(n, { '-1': c, 0: -2 * c, 1: c }), at };
}

/** A matrix as a user's operator, of which nothing is known. */
export const hidden = (apply, n) => ({ shape: [n], apply });

/** A full positive definite matrix, and its inverse. */
export function massOf(n, seed, complex = false) {
  const q = randomOrthogonal(n, seed, complex);
  const power = (p) =>
    times(
      q,
      matrixOf(n, n, (i, j) => (i === j ? (1 + i) ** p : 0)),
      adjoint(q),
    );
  return { mass: scaledBy(sum(power(1), adjoint(power(1))), 0.5), inverse: power(-1) };
}
