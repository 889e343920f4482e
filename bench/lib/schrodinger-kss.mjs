// KSS methods for u′ = −i·(−u″ + V·u) on 64 periodic points, with the variants that `solveSchrodinger` does not offer because
// its own nodes beat them. `library` has `solveSchrodinger`, and the internals that `INTERNALS` exports from src/.
import { polar, product, relativeDistance } from './schrodinger.mjs';

export const INTERNALS = `
  export { kssExponential } from './evolve/kss/exponential';
  export { transformedPowers } from './evolve/kss/kernel';
  export { gaussNodes } from './evolve/kss/nodes';
  export { uniformAxis } from './spectral/uniform/axis';
  export { UniformGrid } from './spectral/uniform/grid';
  export { gridOperator } from './spectral/uniform/operator';
  export { zeroTensor } from './tensor/tensor';
`;

const N = 64;
const H = (2 * Math.PI) / N;

const wavy = (x) => 1 + Math.sin(x) / 2 + Math.cos(2 * x) / 4 + Math.sin(3 * x) / 8;
const kinked = (x) => 1 + Math.abs(x - Math.PI) / Math.PI;
const smooth = (x) => Math.exp(Math.sin(x));

export const PROBLEMS = {
  'smooth potential': { potential: wavy, initial: smooth },
  'rough potential': { potential: kinked, initial: smooth },
  'rough potential and start': { potential: kinked, initial: (x) => 1 + Math.abs(Math.sin((x - 1) / 2)) },
};

/** The errors at t = 1 after 16 and 32 steps in a separate implementation, for each of `PROBLEMS` in turn. */
export const FIGURES = {
  'Gauss, K = 1': [1.47e-2, 7.32e-3, 9.62e-3, 4.79e-3, 9.87e-3, 4.93e-3],
  'Gauss, K = 2': [2.83e-4, 3.5e-5, 5.26e-2, 6.23e-3, 6.24e-2, 7.87e-3],
  'KSS-S': [1.36e-5, 1.7e-6, 1.58e-5, 1.99e-6, 3.22e-2, 1.45e-2],
  'KSS-SD': [9.83e-5, 1.22e-5, 2.87e-5, 3.6e-6, 2.48e-4, 5.06e-5],
  'split, K = 2': [1.03e-5, 1.29e-6, 7.94e-6, 9.89e-7, 1.43e-4, 3.73e-5],
};

/** The rule of two nodes that has the moments m, applied to exp(−i·dt·z). */
function gaussRule([m0, m1, m2, m3], dt) {
  const a1 = m1 / m0;
  const b2 = m2 / m0 - a1 ** 2;
  const a2 = (m3 / m0 - 2 * a1 * b2 - a1 ** 3) / b2;
  const gap = Math.sqrt((a1 - a2) ** 2 + 4 * b2);
  const [upper, lower] = [(a1 + a2 + gap) / 2, (a1 + a2 - gap) / 2];
  const weight = (a1 - lower) / gap;
  const [one, other] = [polar(m0 * weight, -dt * upper), polar(m0 * (1 - weight), -dt * lower)];
  return { re: one.re + other.re, im: one.im + other.im };
}

/** The coefficient of exp(i·w·x)/√(2π), from Hartley modes w and −w. */
function fourierMode({ data, imag }, w) {
  const [v, half] = [(N - w) % N, Math.sqrt(H) / 2];
  return { re: half * (data[w] + data[v] + imag[w] - imag[v]), im: half * (imag[w] + imag[v] - data[w] + data[v]) };
}

const realInner = (a, b) => a.data.reduce((sum, re, i) => sum + re * b.data[i] + a.imag[i] * b.imag[i], 0);

const TURNS = [0, 1, 2, 3].map((quarters) => polar(1, (quarters * Math.PI) / 2));

/** Each mode e of the new state, by polarization from the four quadratic forms in e + δ·iᵏ·u. */
function polarizedStep({ gaussNodes, transformedPowers }, operator, delta) {
  const [near, far] = gaussNodes(operator);
  const modeMoments = Array.from(operator.symbol, (a1, w) => {
    const [a2, b2] = [near[w] + far[w] - a1, (a1 - near[w]) * (far[w] - a1)];
    return [1, a1, a1 ** 2 + b2, a1 ** 3 + 2 * a1 * b2 + a2 * b2];
  });
  return (u, { im }) => {
    const powers = transformedPowers(operator, u, 4);
    const stateMoments = powers.map((power) => H * realInner(powers[0], power));
    u.data.fill(0);
    u.imag.fill(0);
    for (const [w, own] of modeMoments.entries()) {
      const [crossed, v] = [powers.map((power) => fourierMode(power, w)), (N - w) % N];
      for (const turn of TURNS) {
        const moments = own.map((m, k) => m + 2 * delta * product(turn, crossed[k]).re + delta ** 2 * stateMoments[k]);
        const share = 1 / (8 * delta * Math.sqrt(H));
        const c = product({ re: share * turn.re, im: -share * turn.im }, gaussRule(moments, -im));
        u.data[w] += c.re - c.im;
        u.imag[w] += c.im + c.re;
        u.data[v] += c.re + c.im;
        u.imag[v] += c.im - c.re;
      }
    }
    operator.grid.inverse(u, u);
  };
}

function solved({ solveSchrodinger }, problem, options) {
  const setting = { domain: [[0, 2 * Math.PI]], boundary: 'periodic', n: N, mass: 0.5, time: 1, check: false };
  return solveSchrodinger({ ...setting, ...problem, ...options }).u.at(1).values;
}

function stepped(library, { potential, initial }, steps, stepOf) {
  const grid = new library.UniformGrid([library.uniformAxis([0, 2 * Math.PI], N, 'periodic')]);
  const step = stepOf(library.gridOperator(grid, 1, ([nodes]) => nodes.map(potential)));
  const u = library.zeroTensor([N], true);
  u.data.set(grid.nodes()[0].map(initial));
  for (let j = 0; j < steps; j++) step(u, { re: 0, im: -1 / steps });
  return u;
}

/** Our errors for one of `PROBLEMS` beside those of `FIGURES`. The reference is a Chebyshev series on the same grid. */
export function kssErrors(library, name) {
  const problem = PROBLEMS[name];
  const variant = (stepOf) => (steps) => stepped(library, problem, steps, stepOf);
  const methods = {
    'Gauss, K = 1': (steps) => solved(library, problem, { method: 'kss', kssOrder: 1, steps }),
    'Gauss, K = 2': variant((operator) => library.kssExponential(operator, 3, 'gauss')),
    'KSS-S': variant((operator) => polarizedStep(library, operator, 1)),
    'KSS-SD': variant((operator) => polarizedStep(library, operator, 1e-2)),
    'split, K = 2': (steps) => solved(library, problem, { method: 'kss', steps }),
  };
  const exact = solved(library, problem, { method: 'chebyshev' });
  const column = 2 * Object.keys(PROBLEMS).indexOf(name);
  return Object.entries(methods).flatMap(([method, solve]) =>
    [16, 32].map((steps, j) => ({
      label: `${method}, ${steps} steps`,
      independent: FIGURES[method][column + j],
      ours: relativeDistance(solve(steps), exact),
    })),
  );
}
