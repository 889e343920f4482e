import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solveEigenmodes } from '../../src/pde';
import { gaussRule } from '../../src/spectral/quadrature';
import { largest, pointsOf } from './problems';

const { PI, sin, cos, sqrt } = Math;
const box = (dimension, a = 0, b = PI) => new Array(dimension).fill([a, b]);
const [FIXED, FREE] = [{ dirichlet: 0 }, { neumann: 0 }];
const distance = ({ values }, exact) =>
  largest(exact.map((value, i) => (values.data[i] - value) / (Math.abs(value) || 1)));

/** How far the integrals of the products of two-dimensional modes are from the identity. */
function skewness(modes, domain) {
  const { nodes, weights } = gaussRule(60);
  const grids = domain.map(([a, b]) => nodes.map((t) => a + ((b - a) * (t + 1)) / 2));
  const area = domain.reduce((product, [a, b]) => product * (b - a), 1);
  const rule = pointsOf([weights, weights]).map(([v, w]) => v * w * area);
  const samples = modes.map((mode) => mode.sample(grids).data);
  return largest(
    samples.flatMap((u, i) =>
      samples.map((v, j) => rule.reduce((sum, w, at) => sum + w * u[at] * v[at], i === j ? -1 : 0)),
    ),
  );
}

describe('eigenvalues', () => {
  it.each([
    ['a cube', { domain: box(3), n: 20 }, [3, 6, 6, 6, 9, 9, 9, 11, 11, 11, 12, 14]],
    [
      'a torus, within an eigenspace',
      { domain: box(2, 0, 2 * PI), boundary: ['periodic', 'periodic'] },
      [0, 1, 1, 1, 1, 2, 2],
    ],
    [
      'mixed sides',
      {
        domain: box(2),
        boundary: [
          [FREE, FREE],
          [FIXED, FREE],
        ],
        potential: -2,
      },
      [-1.75, -0.75, 0.25, 1.25],
    ],
    ['a side that feeds u', { domain: box(1, 0, 40), boundary: [[{ robin: [-1, 1, 0] }, FIXED]] }, [-1]],
    [
      'a thin strip',
      {
        domain: [
          [0, 1e-6],
          [0, 1],
        ],
      },
      [1, 4, 9].map((k) => PI ** 2 * (1e12 + k)),
    ],
    ['a string', { domain: box(1) }, Array.from({ length: 40 }, (_, i) => (i + 1) ** 2)],
    ['an oscillator', { domain: box(2, -8, 8), potential: (x, y) => x * x + y * y, n: 64 }, [2, 4, 4, 6, 6]],
  ])('are those of %s', (_, problem, exact) => {
    const result = solveEigenmodes({ ...problem, count: exact.length });
    expect(result.method).toBe('direct');
    expect(distance(result, exact)).toBeLessThan(1e-13);
  });

  it('have their multiplicity where the potential is not separable', () => {
    // An oscillator of frequencies 1 and 2, turned by an eighth.
    const domain = box(2, -5, 5);
    const result = solveEigenmodes({
      domain,
      potential: (x, y) => 2.5 * (x * x + y * y) + 3 * x * y,
      count: 4,
      n: 40,
      tol: 1e-7,
    });
    expect(result.method).toBe('lobpcg');
    expect(distance(result, [3, 5, 7, 7])).toBeLessThan(1e-8);
    expect(skewness(result.modes, domain)).toBeLessThan(1e-12);
  });

  it('are found where count cuts a cluster that is wider than the block', () => {
    // Eight equal wells.
    const potential = (x, y) => 100 * cos(2 * x) * cos(2 * y);
    const lattice = {
      domain: box(2, 0, 2 * PI),
      boundary: 'periodic',
      potential,
      n: 24,
      tol: 1e-7,
      maxIterations: 100,
    };
    const { values } = solveEigenmodes({ ...lattice, count: 8 });
    expect(distance(solveEigenmodes(lattice), [values.data[0]])).toBeLessThan(1e-10);
  });

  it('include that of a thin layer on a Robin side, behind a wall of potential', () => {
    const boundary = [[FIXED, { robin: [-3000, 1, 0] }]];
    const potential = (x) => 8e6 * ((x + 1) / 2) ** 16;
    const { values } = solveEigenmodes({ domain: box(1, -1, 1), boundary, potential, tol: 1e-5 });
    // To first order, −β² + V − V′/2β at the side.
    expect(Math.abs(values.data[0] - (-9e6 + 8e6 - 64e6 / 6000))).toBeLessThan(20);
  });

  it('lose nothing to a steep wall that the modes do not reach', () => {
    const morse = (x) => 25 * (Math.exp(-2 * x) - 2 * Math.exp(-x));
    const result = solveEigenmodes({ domain: box(1, -11, 6), potential: morse, tol: 1e-9 });
    expect(distance(result, [-20.25])).toBeLessThan(1e-13);
  });

  it('are refined from the last modes once two runs agree', () => {
    const potential = (x, y) => 1 / (1.2 + cos(x)) + cos(x) * cos(y);
    const problem = { domain: box(2, 0, 2 * PI), boundary: 'periodic', potential };
    const refined = solveEigenmodes(problem);
    const afresh = solveEigenmodes({ ...problem, n: refined.n });
    expect(distance(refined, [afresh.values.data[0]])).toBeLessThan(1e-13);
    expect(refined.iterations).toBeLessThan(afresh.iterations / 2);
  });

  it('do not depend on how many are asked for, or on the order of the axes', () => {
    const size = fc.integer({ min: 2, max: 9 });
    const ends = fc.constantFrom('periodic', [FIXED, FREE], [{ robin: [2, 1, 0] }, FIXED], [FREE, FREE]);
    const property = fc.property(size, size, ends, ends, fc.integer({ min: -60, max: 60 }), (m, n, p, q, depth) => {
      const well = (x, y) => depth * cos(2 * x) * cos(2 * y) * (2 + sin(2 * x));
      const few = solveEigenmodes({ domain: box(2), n: [m, n], boundary: [p, q], potential: well, count: 3 });
      const all = solveEigenmodes({
        domain: box(2),
        n: [n, m],
        boundary: [q, p],
        potential: (x, y) => well(y, x),
        count: m * n,
      });
      expect(largest(few.values.data.map((value, i) => value - all.values.data[i]))).toBeLessThan(1e-10);
    });
    fc.assert(property, { seed: 8, numRuns: 8 });
  });
});

describe('modes', () => {
  it('are normalized, and the first is positive', () => {
    const { u, modes } = solveEigenmodes({ domain: box(1, 1, 4), count: 2 });
    expect(u).toBe(modes[0]);
    expect(u.evaluate([2])).toBeCloseTo(sqrt(2 / 3) * sin(PI / 3), 14);
  });

  it('solve the equation, and are orthonormal within an eigenspace', () => {
    const [domain, point] = [box(2, -1, 1), [0.3, -0.45]];
    const potential = (x, y) => 20 * cos(PI * x) * cos(PI * y);
    const { values, modes, residual } = solveEigenmodes({ domain, potential, count: 3 });
    expect(values.data[2] - values.data[1]).toBeLessThan(1e-12);
    expect(residual).toBeLessThan(1e-11);
    expect(skewness(modes, domain)).toBeLessThan(1e-12);
    for (const [i, u] of modes.entries()) {
      const curvature = u.derivative(0, 2).evaluate(point) + u.derivative(1, 2).evaluate(point);
      expect(curvature).toBeCloseTo((potential(...point) - values.data[i]) * u.evaluate(point), 9);
    }
  });

  it('come with an honest estimate for a kink', () => {
    const result = solveEigenmodes({ domain: box(1, -12, 12), potential: Math.abs, maxN: 100, allowUnconverged: true });
    // The first zero of the derivative of Airy's function.
    const ratio = result.errorEstimate / distance(result, [1.018792971647471]);
    expect(result.converged).toBe(false);
    expect(ratio).toBeGreaterThan(0.3);
    expect(ratio).toBeLessThan(30);
  });
});

it.each([
  [{ count: 0 }, 'OPTION', /count/],
  [{ count: 10, n: 3 }, 'OPTION', /only 9 unknowns; raise n/],
  [{ boundary: 1 }, 'OPTION', /boundary must be the number 0/],
  [{ potential: (x) => 1 / x }, 'NOT_FINITE', /potential returned Infinity at \(0, 0\)/],
  [{ potential: (x, y) => x * y, n: 12, maxIterations: 2 }, 'NO_CONVERGENCE', /raise maxIterations/],
])('refuses %j', (problem, code, message) => {
  expect(() => solveEigenmodes({ domain: box(2), ...problem })).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});
