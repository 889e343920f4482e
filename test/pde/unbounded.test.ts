import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bellError, HALF_LINE, unboundedError, WHOLE_LINE } from '../../bench/lib/unbounded.mjs';
import { cp } from '../../src';
import { planPoisson, solveElliptic, solveHeat, solvePoisson } from '../../src/pde';
import { OpenBasis } from '../../src/spectral/open-basis';
import { expectError, oddSize } from '../support';

const { PI, SQRT2, cos, exp, hypot, sin, sqrt } = Math;
const [HALF, WHOLE] = [
  [0, Infinity],
  [-Infinity, Infinity],
];
const bell = (x) => exp(-x * x);

describe('Laguerre and Hermite functions', () => {
  it('interpolate what they span, at any size', () => {
    const property = fc.property(fc.constantFrom('lower', 'upper', 'both'), oddSize, (open, n) => {
      const basis = new OpenBasis([2, 2.7], open, n + 2);
      const [values, analysis] = [basis.evaluation(basis.nodes()), basis.analysis()];
      const last = basis.size - 1;
      const coefficient = (k) =>
        basis.nodes().reduce((sum, _, i) => sum + analysis.get([k, i]) * values.get([i, last]), 0);
      expect([coefficient(0), coefficient(last)]).toEqual([expect.closeTo(0, 12), expect.closeTo(1, 12)]);
    });
    fc.assert(property, { seed: 8, numRuns: 20 });
  });

  it.each(['upper', 'both'])('do not underflow at the far nodes of 2000, open %s', (open) => {
    const basis = new OpenBasis([0, 1], open, 2000);
    const { data } = basis.evaluation(basis.nodes().slice(-2));
    const [one, other] = [data.slice(0, 2000), data.slice(2000)];
    // At the nodes of a Gauss rule, the lists of all functions' values are orthogonal.
    const cosine = one.reduce((sum, value, k) => sum + value * other[k], 0) / hypot(...one) / hypot(...other);
    expect(hypot(...other)).toBeGreaterThan(0.01);
    expect(cosine).toBeCloseTo(0, 11);
  });
});

describe('a half line', () => {
  const exact = (t) => exp(-t) * cos(2 * t + 1);
  const slope = (t) => -exact(t) - 2 * exp(-t) * sin(2 * t + 1);
  const load = (t) => 5.5 * exact(t) - 4 * exp(-t) * sin(2 * t + 1);
  const robin = (a) => ({ robin: [a, 2, a * exact(0) - 2 * slope(0)] });
  const SIDES = [{ dirichlet: exact(0) }, { neumann: -slope(0) }, robin(3), robin(-9), robin(1e9)];

  it.each(SIDES)('takes %j at either end', (side) => {
    for (const sign of [1, -1]) {
      const order = (pair) => (sign > 0 ? pair : pair.reverse());
      const [domain, boundary] = [[order([3, sign * Infinity])], [order([side, null])]];
      const { u, errorEstimate } = solvePoisson({ domain, boundary, shift: 2.5, f: (x) => load(sign * (x - 3)) });
      expect(errorEstimate).toBeLessThan(1e-12);
      for (const t of [0, 0.4, 7, 1e5, 1e300]) expect(u.evaluate([3 + sign * t])).toBeCloseTo(exact(t), 12);
      expect(u.derivative(0).evaluate([3 + sign])).toBeCloseTo(sign * slope(1), 11);
      expect(u.integral()).toBeCloseTo((cos(1) - 2 * sin(1)) / 5, 12);
      expect(u.derivative(0).integral()).toBeCloseTo(-sign * exact(0), 12);
      expectError(() => u.evaluate([3 - sign]), 'OPTION', /outside the domain's .*Infinity/);
    }
  });

  it('decays by the width of a strip, with no shift', () => {
    const harmonic = (x, y) => exp((-PI * x) / 2) * sin((PI * (y - 1)) / 2);
    const { u } = solvePoisson({ domain: [HALF, [1, 3]], boundary: harmonic });
    expect(u.evaluate([0.3, 1.4])).toBeCloseTo(harmonic(0.3, 1.4), 13);
  });
});

describe('the whole line', () => {
  /** (√π/2)·e^(1/4)·erfc(1/2). */
  const PEAK = (sqrt(PI) / 2) * exp(0.25) * 0.4795001221869535;

  it.each([
    [300, 1],
    [0, 1e-9],
  ])('finds a source at %d of width %d', (centre, width) => {
    const f = (x) => bell((x - centre) / width) / width ** 2;
    const { u } = solvePoisson({ domain: [WHOLE], shift: width ** -2, f, tol: 1e-9 });
    expect(u.evaluate([centre])).toBeCloseTo(PEAK, 9);
    expect(u.integral() / width).toBeCloseTo(sqrt(PI), 7);
  });

  it('mixes with half, periodic and bounded axes', () => {
    const exact = (x, y, z, w) => bell(x) * exp(-y) * (2 + cos(z)) * (1 + w * w);
    const f = (x, y, z, w) => exact(x, y, z, w) * (1.7 + 1 - 4 * x * x + cos(z) / (2 + cos(z)) - 2 / (1 + w * w));
    const fixed = { dirichlet: exact };
    const { u, residual } = solvePoisson({
      domain: [WHOLE, [0.5, Infinity], [0, 2 * PI], [0, 2]],
      boundary: [[null, null], [{ neumann: exact }, null], 'periodic', [{ neumann: 0 }, fixed]],
      shift: 1.7,
      f,
      n: [5, 3, 3, 2],
      scale: [SQRT2, 2, null, null],
    });
    expect(u.evaluate([0.3, 1, 2, 0.7])).toBeCloseTo(exact(0.3, 1, 2, 0.7), 13);
    expect(residual).toBeLessThan(1e-14);
  });

  it('has a plan whose grid takes values', () => {
    const plan = planPoisson({ domain: [WHOLE], shift: 1, n: 9, scale: SQRT2 });
    const { u } = plan.solve(Array.from(plan.grid[0], (x) => (3 - 4 * x * x) * bell(x)));
    expect(u.derivative(0, 2).evaluate([0.5])).toBeCloseTo(-bell(0.5), 13);
  });
});

describe('heat', () => {
  it.each([
    [HALF_LINE, 60, 14, 2, 6.1e-12],
    [HALF_LINE, 70, 8, 2, 3.35e-7],
    [WHOLE_LINE, 40, 16, 1, 1.18e-8],
  ])('has the errors of Zhang, Gu, Wang and Li: %#', (example, M, N, scale, printed) => {
    expect(unboundedError(solveHeat, example, M, N, scale) / printed).toBeCloseTo(1, 2);
  });

  it('spreads a bell by a Robin side', () => {
    expect(bellError(solveHeat)).toBeLessThan(1e-11);
  });

  it('enters a cold half line as erfc', () => {
    const { u } = solveHeat({ domain: [HALF], time: 1, boundary: 1, tol: 1e-9 });
    expect(u.evaluate([1, 1])).toBeCloseTo(0.4795001221869535, 9);
  });

  it('keeps its mass on the line, and spreads by the power of t that its order gives', () => {
    const { u } = solveHeat({ domain: [WHOLE], time: 2, order: 0.5, initial: bell, tol: 1e-10 });
    const xs = Array.from({ length: 401 }, (_, i) => (i - 200) / 5);
    const moment = u.sample([xs, [2]]).data.reduce((sum, value, i) => sum + (value * xs[i] ** 2) / 5, 0);
    expect(u.at(2).integral()).toBeCloseTo(sqrt(PI), 8);
    // The variance grows by 2·tᵃ/Γ(1 + a).
    expect(moment / sqrt(PI)).toBeCloseTo(1 / 2 + (4 * SQRT2) / sqrt(PI), 6);
  });

  it('finds a weaker source that comes on later, far from the first', () => {
    const f = (x, t) => (1 - t) ** 8 * bell(x / 2) + (t ** 8 * bell(x / 2 - 16)) / 2;
    const { u } = solveHeat({ domain: [WHOLE], time: 1, f, n: [200, 12], slabs: 1 });
    expect(u.at(1).integral()).toBeCloseTo(sqrt(PI) / 3, 3);
  });

  it('reports data that do not decay, or are not found', () => {
    expectError(() => solveHeat({ domain: [WHOLE], time: 1, initial: 1 }), 'OPTION', /initial must decay/);
    expectError(() => solveHeat({ domain: [HALF], time: 1, f: (_, t) => t }), 'OPTION', /f must decay/);
    const { warnings } = solveHeat({ domain: [WHOLE], time: 1, initial: (x) => bell(x - 1e7), n: 4 });
    expect(warnings).toEqual([expect.stringMatching(/initial is zero at every point tried/)]);
  });
});

describe('what does not decay', () => {
  it.each([
    [{ f: 1 }, /f must decay along the unbounded axis 0, but is 1 at/],
    [{ f: sin }, /f must decay/],
    [{ f: exp }, /but is infinite/],
    [{ domain: [HALF, [0, 1]], boundary: 1 }, /boundary must decay/],
    [{ boundary: [[{ dirichlet: 0 }, { dirichlet: 1 }]] }, /boundary\[0\]\[1\] gives u a value at infinity/],
    [{ boundary: ['periodic'] }, /unbounded axis/],
    [{ shift: -1 }, /waves run along the unbounded axis 0/],
    [{ domain: [HALF, [0, 1]], shift: -10 }, /at least -9.8696/],
    [{ scale: 0 }, /scale must be a positive number/],
    [{ domain: [[0, 1]], scale: 1 }, /no infinite end/],
    [{ f: [1, 2, 3] }, /needs scale/],
    [{ f: cp([[[1, 2, 3]]]) }, /low-rank/],
    [{ method: 'finite-difference' }, /needs method: 'spectral'/],
  ])('is refused: %#', (fault, message) => {
    expectError(() => solvePoisson({ domain: [HALF], shift: 1, ...fault }), 'OPTION', message);
  });

  it('is named where u is the cause', () => {
    expectError(() => solvePoisson({ domain: [HALF], f: bell, maxN: 100 }), 'NO_CONVERGENCE', /decays slowly or not/);
  });

  it('shows in the estimate where the basis does not reach it', () => {
    const f = (x) => bell(x) + 1e-3 * bell(x - 300);
    const { errorEstimate } = solvePoisson({ domain: [WHOLE], shift: 100, f, n: 100, scale: 1 });
    expect(errorEstimate / 1e-3).toBeCloseTo(1, 1);
    const lost = solvePoisson({ domain: [WHOLE, WHOLE], shift: 1, f: (x, y) => bell(x - 5e3) * bell(y), n: 4 });
    expect(lost.warnings).toEqual([expect.stringMatching(/zero at every point tried/)]);
  });

  it('is no trouble for a formula that gives NaN only beyond the nodes', () => {
    const f = (x) => (3 - 4 * x * x) * exp(-2 * x * x) * exp(x * x);
    expect(solvePoisson({ domain: [WHOLE], shift: 1, f, n: 9, scale: SQRT2 }).u.evaluate([0])).toBeCloseTo(1, 13);
  });

  it('is for two solvers only', () => {
    expectError(() => solveElliptic({ domain: [HALF] }), 'NOT_FINITE', /only solvePoisson, solveHeat/);
  });
});
