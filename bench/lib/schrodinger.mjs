// Schrödinger problems with known solutions, shared by the papers' rows and the tests. Each takes the solver to use.

/** The coherent state of V = x²/2 and unit mass that starts at q0 with momentum p0. */
export function coherent(x, t, q0, p0) {
  const q = q0 * Math.cos(t) + p0 * Math.sin(t);
  const p = p0 * Math.cos(t) - q0 * Math.sin(t);
  return polar(Math.PI ** -0.25 * Math.exp(-((x - q) ** 2) / 2), p * (x - q / 2) - t / 2);
}

export const polar = (size, angle) => ({ re: size * Math.cos(angle), im: size * Math.sin(angle) });

export const product = (a, b) => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });

/** The distance of complex values on a grid from a function, relative to that function's size there. */
export function relativeError({ data, imag }, grid, exact) {
  const points = grid.reduce((all, nodes) => all.flatMap((point) => Array.from(nodes, (x) => [...point, x])), [[]]);
  let [gap, size] = [0, 0];
  points.forEach((point, i) => {
    const { re, im } = exact(...point);
    gap += (data[i] - re) ** 2 + (imag[i] - im) ** 2;
    size += re ** 2 + im ** 2;
  });
  return Math.sqrt(gap / size);
}

/** The distance between complex tensors, relative to the second. */
export function relativeDistance(a, b) {
  const gap = a.data.reduce((sum, re, i) => sum + (re - b.data[i]) ** 2 + (a.imag[i] - b.imag[i]) ** 2, 0);
  return Math.sqrt(gap / b.data.reduce((sum, re, i) => sum + re ** 2 + b.imag[i] ** 2, 0));
}

const orbit = (x, y, t) => product(coherent(x, t, 2, 0), coherent(y, t, 0, 1));

/** The L² error at t = 1 of a packet that circles in a harmonic well, on 64 × 64 points. */
export function orbitError(solveSchrodinger, options) {
  const { u } = solveSchrodinger({
    domain: [
      [-10, 10],
      [-10, 10],
    ],
    boundary: 'periodic',
    n: 64,
    time: 1,
    potential: (x, y) => (x * x + y * y) / 2,
    initial: (x, y) => orbit(x, y, 0),
    check: false,
    ...options,
  });
  const { values, grid } = u.at(1);
  return relativeError(values, grid, (x, y) => orbit(x, y, 1));
}

/** For each method, the option that is varied, and the errors of `orbitError` in a separate implementation. */
export const ORBIT_FIGURES = {
  chebyshev: { option: 'degree', errors: { 120: 1.91e-5, 130: 2.25e-8, 140: 6.8e-12 } },
  lanczos: { option: 'degree', errors: { 30: 8.21e-6, 40: 1.23e-7, 50: 1.27e-9 } },
  strang: { option: 'steps', errors: { 10: 1.994e-3, 20: 4.979e-4, 40: 1.244e-4 } },
  splitting8: { option: 'steps', errors: { 1: 5.53e-6, 2: 2.12e-8, 4: 8.2e-11 } },
};

/** Theorem 2.4's bounds on the errors of Lanczos. */
export const LANCZOS_BOUNDS = { 30: 1.4e-5, 40: 2.1e-7, 50: 2.2e-9 };
