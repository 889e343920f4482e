import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  convectionInSquare,
  EXAMPLES,
  largestError,
  nodalErrors,
  shiftedLayers,
} from '../../bench/lib/boundary-layer.mjs';
import { solveBoundaryLayer, solveElliptic } from '../../src/pde';
import { expectError } from '../support';

const { abs, cos, exp, hypot, sin } = Math;
const UNIT = [0, 1];
const [LINE, SQUARE] = [[UNIT], [UNIT, UNIT]];
const fixed = (g) => ({ dirichlet: g });
const FREE = { neumann: 0 };
const errorOf = (example, degree?) => largestError(solveBoundaryLayer, example, degree);

describe('the tables of Liu and Shen', () => {
  it.each([
    [1, 128, 1e-8, 1.3e-5],
    [1, 128, 1e-10, 4.7e-3],
    [1, 256, 1e-10, 2.2e-6],
    [1, 256, 1e-12, 1.5e-3],
    [2, 256, 1e-5, 1.4e-6],
    [2, 256, 1e-6, 1.6e-3],
  ])('example %i at N = %i and ε = %d errs by %d', (example, degree, eps, printed) => {
    expect(abs(errorOf(EXAMPLES[example](eps), degree) / printed - 1)).toBeLessThan(0.05);
  });

  // In the square this needs the corrections, and no division by the least masses of the modes.
  it.each([
    [1, 1e-8],
    [2, 1e-4],
    [4, 1e-8],
  ])('example %i at N = 256 and ε = %d errs by under 1e-11', (example, eps) => {
    expect(errorOf(EXAMPLES[example](eps), 256)).toBeLessThan(1e-11);
  });

  it('weighs convection in a square with the mass matrix of the other axis', () => {
    expect(errorOf(convectionInSquare(0.05), 64)).toBeLessThan(1e-13);
  });
});

describe('manufactured solutions', () => {
  it('refines on a shifted box with flow along both axes', () => {
    expect(errorOf(shiftedLayers(1e-2))).toBeLessThan(1e-11);
  });

  it('solves flow along both axes where the eigenvalues span more than double precision', () => {
    const exact = (x, y) => exp((x - 1) / 1e-5) + exp((y - 1) / 1e-5);
    const problem = { domain: SQUARE, diffusion: 1e-5, convection: [1, 1], boundary: exact };
    expect(errorOf({ problem, exact }, 244)).toBeLessThan(1e-6);
  });

  it('holds for any sides, flows and dimension', () => {
    const kind = fc.constantFrom('dirichlet', 'neumann', 'robin');
    const axis = fc.record({
      start: fc.integer({ min: -3, max: 3 }),
      length: fc.constantFrom(0.4, 1.5),
      flow: fc.constantFrom(0, 0, -1.3, 0.7),
      diffusion: fc.constantFrom(0.05, 0.3),
      kinds: fc.tuple(kind, kind),
      n: fc.integer({ min: 27, max: 31 }),
    });
    const holds = (axes) => {
      const phase = (point) => point.reduce((sum, x, k) => sum + (x * (k + 2)) / 4, 0);
      const exact = (...point) => 2 + sin(phase(point));
      const slope = (k, point) => ((k + 2) / 4) * cos(phase(point));
      const f = (...point) =>
        axes.reduce(
          (sum, { flow, diffusion }, k) =>
            sum + flow * slope(k, point) + diffusion * ((k + 2) / 4) ** 2 * sin(phase(point)),
          2.5 * exact(...point),
        );
      const sideOf = (name, k, end) => {
        const neumann = (...point) => (2 * end - 1) * slope(k, point);
        const robin = [3, 0.5, (...point) => 3 * exact(...point) + 0.5 * neumann(...point)];
        return { [name]: { dirichlet: exact, neumann, robin }[name] };
      };
      const { u, residual } = solveBoundaryLayer({
        domain: axes.map(({ start, length }) => [start, start + length]),
        diffusion: axes.map(({ diffusion }) => diffusion),
        convection: axes.map(({ flow }) => flow),
        reaction: 2.5,
        f,
        boundary: axes.map(({ kinds }, k) => kinds.map((name, end) => sideOf(name, k, end))),
        n: axes.map(({ n }) => n),
      });
      expect(nodalErrors(u, exact).reduce((most, error) => Math.max(most, error), residual)).toBeLessThan(1e-9);
    };
    fc.assert(fc.property(fc.array(axis, { minLength: 1, maxLength: 3 }), holds), { numRuns: 6 });
  });

  it('keeps the corner between nearly Dirichlet Robin sides', () => {
    const [eps, b] = [0.02, 1e-9];
    const exact = (x, y) => exp((x + y - 2) / eps);
    const sides = [-1, 1].map((sign) => ({ robin: [1, b, (x, y) => exact(x, y) * (1 + (sign * b) / eps)] }));
    const problem = { domain: SQUARE, diffusion: eps, convection: [1, 1], boundary: [sides, sides] };
    expect(errorOf({ problem, exact }, 90)).toBeLessThan(1e-11);
  });

  it('agrees with solveElliptic on variable coefficients', () => {
    const problem = {
      domain: [
        [1, 2],
        [-0.5, 0],
      ],
      diffusion: (x, y) => 0.03 * (x - y),
      convection: [(x, y) => -2 - x * y, 0],
      reaction: (x, y) => 1 + sin(x + y),
      f: (x, y) => x + y,
      boundary: [
        [{ robin: [2, 1, 0.5] }, fixed(1)],
        [FREE, FREE],
      ],
      n: [48, 32],
    };
    const { u, iterations } = solveBoundaryLayer(problem);
    expect(iterations).toBeGreaterThan(0);
    expect(u.evaluate([1.02, -0.2])).toBeCloseTo(solveElliptic(problem).u.evaluate([1.02, -0.2]), 7);
  });

  it.each([
    ['Dirichlet', [fixed(1), fixed(0)]],
    ['Robin', [{ robin: [2, 0.01, 2] }, { robin: [1, 1, 0] }]],
  ])('solves directly on an interval where the flow stagnates, with %s ends', (_, ends) => {
    const diffusion = 1e-4;
    const exact = (x) => exp((-x * x) / 2 / diffusion);
    const problem = { domain: LINE, diffusion, convection: (x) => -x, f: exact, boundary: [ends], n: 200 };
    const { u, iterations } = solveBoundaryLayer(problem);
    expect(iterations).toBeLessThan(30);
    for (const x of [0, 0.01, 0.03, 0.5, 1]) expect(u.evaluate([x])).toBeCloseTo(exact(x), 11);
  });

  it('does not spread the error of a layer to where the reaction is small', () => {
    const { problem, exact } = EXAMPLES[3](1e-3);
    const { u, errorEstimate } = solveBoundaryLayer({ ...problem, n: 95 });
    expect(abs(u.evaluate([0]) - exact(0))).toBeLessThan(errorEstimate);
  });

  it('keeps a jump in the data from ringing through the box', () => {
    const boundary = [
      [fixed(1), FREE],
      [fixed(0), fixed(0)],
    ];
    const { u, warnings } = solveBoundaryLayer({
      domain: SQUARE,
      diffusion: 1e-3,
      convection: [1, 0],
      boundary,
      n: 100,
    });
    expect(u.evaluate([0.5, 0.5])).toBeCloseTo(1, 6);
    expect(warnings[0]).toMatch(/jump/);
  });
});

describe('the field', () => {
  it.each([0, 1])('is accurate inside a layer at end %i', (end) => {
    const rate = 1e4;
    const sign = 2 * end - 1;
    const domain = [end === 0 ? [0, 3] : [-3, 0]];
    const { u } = solveBoundaryLayer({ domain, diffusion: 2 / rate ** 2, reaction: 2, boundary: (x) => +(x === 0) });
    for (const depth of [0, 1e-30, 1e-14, 1e-10, 1e-8, 1e-6, 1e-4, 1e-3, 1.5, 3]) {
      for (const [order, tolerance] of [1e-13, 1e-10, 1e-6].entries()) {
        const found = u.derivative(0, order).evaluate([-sign * depth]) / (sign * rate) ** order;
        expect(abs(found - exp(-rate * depth)), `order ${order} at ${depth}`).toBeLessThan(tolerance);
      }
    }
    expect(u.integral() * rate).toBeCloseTo(1, 10);
    expect(u.derivative(0).integral()).toBeCloseTo(sign, 12);
  });
});

describe('the error estimate', () => {
  it.each([1e-2, 1e-5, 1e-9])('covers the error in the layer at tol %d', (tol) => {
    for (const { problem, exact } of [EXAMPLES[1](1e-9), EXAMPLES[2](1e-4)]) {
      const { u, errorEstimate } = solveBoundaryLayer({ ...problem, tol });
      // The nodes crowd towards the ends, so this overrates the mean over the mapped coordinate.
      expect(hypot(...nodalErrors(u, exact)) / hypot(...u.values.data)).toBeLessThan(3 * errorEstimate);
      expect(errorEstimate).toBeLessThanOrEqual(tol);
    }
  });

  it.each([6e-5, 1 - 6e-5])('notices a narrow source between the nodes next to a wall, at %d', (centre) => {
    // It raises u(1/2) from 0.125 to 1.01.
    const f = (x) => 1 + 7e9 * exp(-(((x - centre) / 2.4e-6) ** 2));
    expectError(() => solveBoundaryLayer({ domain: LINE, diffusion: 1, f, maxN: 108 }), 'NO_CONVERGENCE', /cap/);
  });

  it.each([
    { domain: SQUARE, diffusion: [1, 1e-14] },
    { domain: [UNIT, [0, 1e7]], diffusion: 1 },
  ])('is 1 for an unseen layer that comes of diffusion along the wall: %j', (terms) => {
    expect(solveBoundaryLayer({ ...terms, f: 1, n: 30 }).errorEstimate).toBe(1);
  });

  it.each([{ reaction: 1 }, { reaction: 1, boundary: 1 + 1e-9 }, { convection: -1 }])(
    'does not pass an unseen layer: %o',
    (terms) => {
      const problem = { domain: LINE, diffusion: 1e-24, f: 1, ...terms };
      expectError(() => solveBoundaryLayer({ ...problem, tol: 0.1, maxN: 150 }), 'NO_CONVERGENCE', /too thin/);
      expect(solveBoundaryLayer({ ...problem, n: 50 }).errorEstimate).toBe(1);
    },
  );

  it('asks for no layer where the data make none', () => {
    const problem = { domain: LINE, diffusion: 1e-30, reaction: 1, f: exp, boundary: exp };
    expect(errorOf({ problem, exact: exp })).toBeLessThan(1e-12);
  });

  it.each([
    { domain: [[-1, 2]], convection: (x) => x, boundary: [[fixed(0), fixed(1)]] },
    { domain: LINE, convection: 1, f: (x) => x, boundary: [[FREE, fixed(1)]] },
  ])('does not pass an exponentially ill-conditioned problem, however loose tol is', (terms) => {
    expectError(
      () => solveBoundaryLayer({ diffusion: 1e-4, tol: 0.1, maxN: 100, ...terms }),
      'NO_CONVERGENCE',
      /nearly singular/,
    );
  });

  it('reports an iteration that was cut short', () => {
    const problem = { ...EXAMPLES[3](1e-3).problem, n: 40, maxIterations: 2 };
    expectError(() => solveBoundaryLayer(problem), 'NO_CONVERGENCE', /maxIterations/);
  });
});

it.each([
  [{ diffusion: 0 }, 'OPTION', /diffusion must be positive/],
  [{ diffusion: (x) => 0.5 - x }, 'OPTION', /diffusion must be positive, but is -0.5 at \(1\)/],
  [{ reaction: -1 }, 'OPTION', /reaction must not be negative/],
  [{ boundary: 'periodic' }, 'OPTION', /periodic on axis 0/],
  [{ boundary: { robin: [-1, 1, 0] } }, 'OPTION', /opposite signs/],
  [{ boundary: FREE }, 'SINGULAR', /only Neumann/],
  [{ n: 2 }, 'OPTION', /n must be at least 3/],
  [{ maxN: 2 }, 'OPTION', /maxN must be at least 3/],
  [{ f: () => NaN }, 'NOT_FINITE', /f returned NaN/],
  [{ f: [1, 2, 3, 4, 5, 6], n: 8 }, 'SHAPE', /f is/],
  [{ convection: [1, 2] }, 'SHAPE', /convection/],
  [{ eps: 1 }, 'OPTION', /eps/],
])('refuses %o', (wrong, code, message) => {
  expectError(() => solveBoundaryLayer({ domain: LINE, diffusion: 1e-3, f: 1, ...wrong }), code, message);
});
