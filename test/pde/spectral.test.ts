import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planPoisson, solvePoisson } from '../../src/pde';
import { expectError, oddSize, onEveryBackend } from '../support';
import { largest, manufactured, mean, PAIRINGS, pointsOf } from './problems';

const { PI, abs, cos, exp, sin } = Math;
const SIDE = [-1, 1];
const SQUARE = [SIDE, SIDE];
const FREE = [{ neumann: 0 }, { neumann: 0 }];

const evenGrid = (domain, count) =>
  domain.map(([a, b]) => Array.from({ length: count }, (_, i) => a + ((b - a) * i) / (count - 1)));

/** u − exact on a uniform grid that includes the boundary. */
function errorsOf(u, domain, exact, count = 7) {
  const grid = evenGrid(domain, count);
  const { data } = u.sample(grid);
  return pointsOf(grid).map((point, i) => data[i] - exact(...point));
}

/** The largest error for a manufactured solution, up to a constant where the problem leaves one free. */
function solveManufactured(pairings, shift = 0, options = {}) {
  const { problem, exact } = manufactured(pairings, shift);
  const result = solvePoisson({ ...problem, method: 'auto', ...options });
  const errors = errorsOf(result.u, problem.domain, exact);
  const offset = shift === 0 && pairings.every((p) => p === 'NN' || p === 'P') ? mean(errors) : 0;
  return { ...result, error: largest(errors.map((error) => error - offset)) };
}

describe('manufactured solutions, with no n', () => {
  it.each(PAIRINGS)('hold to 1e-12 for %s alone and beside every pairing', (first) => {
    for (const pairings of [[first], ...PAIRINGS.map((second) => [first, second])]) {
      const { error, residual, errorEstimate, method, converged, warnings } = solveManufactured(pairings);
      expect(error, pairings.join()).toBeLessThan(1e-12);
      expect(Math.max(residual, errorEstimate)).toBeLessThan(1e-12);
      expect([method, converged, warnings]).toEqual(['spectral', true, []]);
    }
  });

  it('hold to 1e-11 on a box, with shifts of either sign and ends that feed u', () => {
    const pairing = fc.constantFrom(...PAIRINGS, 'SD', 'NS', 'SS');
    fc.assert(
      fc.property(fc.tuple(pairing, pairing, pairing), fc.constantFrom(0, 3, -37, 1e7), (pairings, shift) => {
        expect(solveManufactured(pairings, shift).error).toBeLessThan(1e-11);
      }),
      { numRuns: 8 },
    );
  });

  it('hold in four dimensions', () => {
    expect(solveManufactured(['DN', 'RD', 'NN', 'DD'], 1, { tol: 1e-8 }).error).toBeLessThan(1e-8);
  });

  it.each([1e-3, 1e6, 1e13, 1e20, -30, -1e4])('hold for the Robin ratio a/b = %d', (a) => {
    const exact = (x, y) => exp(x) * sin(2 * y + 0.3);
    const slopes = [exact, (x, y) => 2 * exp(x) * cos(2 * y + 0.3)];
    const boundary = slopes.map((slope) =>
      [-1, 1].map((outward) => ({ robin: [a, 1, (x, y) => a * exact(x, y) + outward * slope(x, y)] })),
    );
    const domain = [
      [0, 1],
      [-1, 2],
    ];
    const { u } = solvePoisson({ domain, boundary, f: (x, y) => 3 * exact(x, y) });
    expect(largest(errorsOf(u, domain, exact))).toBeLessThan(1e-11);
  });

  it('hold for a wave of 30 periods', () => {
    const exact = (x, y) => sin(60 * x + 80 * y);
    const { u } = solvePoisson({ domain: SQUARE, shift: -1e4, boundary: exact });
    expect(largest(errorsOf(u, SQUARE, exact, 23))).toBeLessThan(1e-11);
  });

  it.each([
    [1, 1e300],
    [1, 1e-300],
    [1e90, 1],
    [1e-90, 1e-50],
  ])('hold at length %d and size %d', (length, size) => {
    const exact = (x, y) => size * exp(x / length) * sin(y / length);
    const domain = [
      [0, length],
      [-length, length],
    ];
    const { u } = solvePoisson({ domain, boundary: exact });
    expect(largest(errorsOf(u, domain, exact)) / size).toBeLessThan(1e-13);
  });
});

onEveryBackend('with a given n', () => {
  it('the product of sines holds to 1e-13 at n = 30', () => {
    const exact = (x, y, z) => sin(PI * x) * sin(PI * y) * sin(PI * z);
    const domain = [SIDE, SIDE, SIDE];
    const { u, n } = solvePoisson({ domain, n: 30, f: (x, y, z) => 3 * PI * PI * exact(x, y, z) });
    expect(largest(errorsOf(u, domain, exact, 10))).toBeLessThan(1e-13);
    expect([n, u.values.shape]).toEqual([
      [30, 30, 30],
      [32, 32, 32],
    ]);
  });

  it('a quadratic is exact at any size', () => {
    const exact = (x, y) => x * x * y + y * y - x;
    const boundary = [
      [{ dirichlet: exact }, { neumann: (x, y) => 2 * x * y - 1 }],
      [{ dirichlet: exact }, { dirichlet: exact }],
    ];
    fc.assert(
      fc.property(oddSize, oddSize, (rows, cols) => {
        const { u } = solvePoisson({ domain: SQUARE, n: [rows, cols], boundary, f: (_, y) => -2 * y - 2 });
        expect(largest(errorsOf(u, SQUARE, exact))).toBeLessThan(1e-13);
      }),
      { numRuns: 8 },
    );
  });
});

describe('refinement', () => {
  it('grows only the axis that needs it', () => {
    const { n } = solvePoisson({
      domain: SQUARE,
      boundary: (x, y) => sin(60 * x) * y,
      f: (x, y) => 3600 * sin(60 * x) * y,
    });
    expect(n[0]).toBeGreaterThan(90);
    expect(n[1]).toBeLessThan(50);
  });

  it('finds a wave that the first nodes take for a constant', () => {
    const domain = [[0, 2 * PI]];
    const { u } = solvePoisson({ domain, boundary: ['periodic'], shift: 1, f: (x) => cos(288 * x) });
    expect(u.evaluate([0]) * (1 + 288 ** 2)).toBeCloseTo(1, 8);
  });

  it('does not miss a source between the nodes', () => {
    const f = (x) => exp(-(((x - 0.0235) / 1e-3) ** 2));
    const { result } = expectError(() => solvePoisson({ domain: [SIDE], f, maxN: 80 }), 'NO_CONVERGENCE', /cap/);
    expect(result.errorEstimate).toBeGreaterThan(0.1);
  });

  it('gets the torsion of a square bar, whose corners are singular', () => {
    let centre = 0.5;
    for (let k = 1; k < 40; k += 2) centre -= (16 * sin((k * PI) / 2)) / (k * PI) ** 3 / Math.cosh((k * PI) / 2);
    expect(solvePoisson({ domain: SQUARE, f: 1, tol: 1e-10 }).u.evaluate([0, 0])).toBeCloseTo(centre, 11);
    const early = solvePoisson({ domain: SQUARE, f: 1, maxN: 72 });
    expect(early.converged).toBe(true);
    expect(early.warnings).toEqual([expect.stringMatching(/good to about \de-(9|10) only/)]);
  });

  it.each([
    ['a kink', abs, (x) => (1 - abs(x) ** 3) / 6],
    ['a step', (x) => (x > 0.3 ? 1 : 0), (x) => 0.1225 * (x + 1) - Math.max(0, x - 0.3) ** 2 / 2],
  ])('ends at the cap on %s, with an estimate near the true error', (_, f, exact) => {
    for (const maxN of [64, 100, 150]) {
      const { result } = expectError(
        () => solvePoisson({ domain: [SIDE], f, maxN }),
        'NO_CONVERGENCE',
        /raise tol or maxN/,
      );
      const values = evenGrid([SIDE], 101)[0].map(exact);
      const error = Math.hypot(...errorsOf(result.u, [SIDE], exact, 101)) / Math.hypot(...values);
      expect([result.n, result.converged]).toEqual([[maxN], false]);
      expect(result.errorEstimate / error).toBeGreaterThan(0.3);
      expect(result.errorEstimate / error).toBeLessThan(30);
    }
  });

  it('reports clashing corners, and still gets the centre', () => {
    const zero = { dirichlet: 0 };
    const problem = {
      domain: SQUARE,
      boundary: [
        [{ dirichlet: 5 }, zero],
        [zero, zero],
      ],
      maxN: 72,
    };
    expectError(() => solvePoisson(problem), 'NO_CONVERGENCE', /jump by about 5 where the lower side of axis 0 meets/);
    const { u, warnings, converged } = solvePoisson({ ...problem, allowUnconverged: true });
    expect(u.evaluate([0, 0])).toBeCloseTo(1.25, 8);
    expect([warnings.length, converged]).toEqual([2, false]);
  });

  it('owns up to the rounding near a resonance', () => {
    const problem = { domain: [[0, PI]], shift: -1 + 1e-10, f: sin };
    const { result } = expectError(() => solvePoisson(problem), 'NO_CONVERGENCE', /rounding allows no better/);
    expect(abs(result.u.evaluate([PI / 2]) * (1 + problem.shift) - 1)).toBeLessThan(10 * result.errorEstimate);
  });

  it('tells its progress, and stops when asked', () => {
    const seen = [];
    const result = solvePoisson({ domain: SQUARE, f: 1, onProgress: (state) => seen.push(state) < 2 });
    expect(seen.map(({ iteration, n }) => [iteration, n])).toEqual([
      [1, [32, 32]],
      [2, [48, 48]],
    ]);
    expect([result.n, result.errorEstimate]).toEqual([[48, 48], seen[1].residual]);
  });

  it('gives zero for zero data', () => {
    const { u, residual, errorEstimate } = solvePoisson({ domain: SQUARE });
    expect([largest(u.values.data), residual, errorEstimate]).toEqual([0, 0, 0]);
  });
});

describe('pure Neumann and periodic problems', () => {
  it('have the solution of zero mean', () => {
    const { u, imbalance } = solveManufactured(['NN', 'P']);
    expect(abs(u.integral())).toBeLessThan(1e-14);
    expect(abs(imbalance)).toBeLessThan(1e-13);
  });

  it.each([1, 1e-8])('refuse an excess of %d', (excess) => {
    const problem = { domain: SQUARE, boundary: [FREE, 'periodic'], f: (x) => cos(PI * x) + excess };
    for (const n of [undefined, 30]) expectError(() => solvePoisson({ ...problem, n }), 'SINGULAR', /incompatible/);
  });

  it('accept rough data that balance', () => {
    const { u } = solvePoisson({ domain: [SIDE], boundary: [FREE], f: (x) => abs(x) - 0.5, tol: 1e-3 });
    expect(u.evaluate([1]) - u.evaluate([0])).toBeCloseTo(1 / 12, 4);
  });
});

describe('the field', () => {
  const domain = [
    [0, 2],
    [0, 2 * PI],
  ];
  const exact = (x, y) => exp(x) * (2 + sin(y));
  const boundary = [[{ dirichlet: exact }, { neumann: exact }], 'periodic'];
  const { u } = solvePoisson({ domain, boundary, f: (x) => -2 * exp(x) });

  it('has its values at its nodes, ends included', () => {
    expect([u.grid[0][0], u.grid[0].at(-1), u.grid[1][0]]).toEqual([0, 2, 0]);
    expect(largest(pointsOf(u.grid).map((point, i) => u.values.data[i] - exact(...point)))).toBeLessThan(1e-12);
    expect(Object.keys(JSON.parse(JSON.stringify(u)))).toEqual(['grid', 'values']);
  });

  it('differentiates and integrates', () => {
    expect(u.derivative(0).derivative(1).evaluate([1, 2])).toBeCloseTo(exp(1) * cos(2), 11);
    expect(u.derivative(1, 2).values.get([0, 3])).toBeCloseTo(-sin(u.grid[1][3]), 11);
    expect(u.integral()).toBeCloseTo(4 * PI * (exp(2) - 1), 11);
    expect(u.derivative(0, 2).integral()).toBeCloseTo(4 * PI * (exp(2) - 1), 9);
    expect(u.derivative(1).integral()).toBe(0);
  });

  it('wraps on a periodic axis, and samples lists of any length', () => {
    expect(u.evaluate([1, -7])).toBeCloseTo(exact(1, -7), 12);
    const [xs] = evenGrid([domain[0]], 40001);
    const { data } = u.sample([xs, [1]]);
    expect(largest(xs.map((x, i) => data[i] - exact(x, 1)))).toBeLessThan(1e-12);
    expect(u.sample([[], [1, 2]]).shape).toEqual([0, 2]);
  });

  it('refuses bad arguments', () => {
    expectError(() => u.evaluate([3, 0]), 'OPTION', /point\[0\] is 3, outside/);
    expectError(() => u.sample([[0]]), 'SHAPE', /grids must list 2/);
    expectError(() => u.derivative(2), 'OPTION', /axis must be an integer from 0 to 1/);
    expectError(() => u.derivative(0, 0.5), 'OPTION', /order must be an integer/);
  });
});

describe('plans', () => {
  it('take values on their grid, and leave them alone', () => {
    const plan = planPoisson({ domain: [[0, 1]], n: 20, shift: 5, method: 'spectral' });
    const values = plan.grid[0].map((x) => sin(PI * x));
    const before = values.slice();
    const first = plan.solve(values).u;
    plan.solve(7);
    expect(first.evaluate([0.5])).toBeCloseTo(1 / (5 + PI * PI), 14);
    expect(values).toEqual(before);
    expect(solvePoisson({ domain: [[0, 1]], f: values, method: 'spectral', check: false })).toMatchObject({
      n: [20],
      residual: undefined,
    });
    expectError(() => plan.solve([1, 2, 3]), 'SHAPE', /the spectral grid has/);
  });

  it('refine each f anew without n', () => {
    const plan = planPoisson({ domain: [[0, 1]] });
    expect([plan.method, plan.grid]).toEqual(['spectral', []]);
    expect(plan.solve(8).u.evaluate([0.5])).toBeCloseTo(1, 14);
    expectError(() => plan.solve([1, 2, 3]), 'OPTION', /needs a plan with n/);
  });
});

it.each([
  [
    {
      domain: [
        [0, PI],
        [0, PI],
      ],
      shift: -5,
    },
    'SINGULAR',
    /shift -5 cancels the eigenvalue 5/,
  ],
  [{ domain: [[0, PI]], shift: -100, n: 11 }, 'SINGULAR', /cancels the eigenvalue 100/],
  [{ domain: [SIDE], boundary: [[{ robin: [-1, 1, 0] }, { robin: [-1, 1, 0] }]] }, 'SINGULAR', /eigenvalue 0/],
  [{ f: (x) => 1 / (x + 1) }, 'NOT_FINITE', /f returned Infinity at \(-1, -1\)/],
  [{ domain: [[0, 1e-90]], f: 1e-200 }, 'NOT_FINITE', /underflows/],
  [{ domain: [[0, 1e90]], f: 1e200 }, 'NOT_FINITE', /overflows/],
  [{ domain: [[0, 1e-200]] }, 'NOT_FINITE', /length of domain\[0\]/],
  [{ domain: Array(12).fill(SIDE) }, 'TOO_LARGE', /12 dimensions/],
  [{ n: 5000 }, 'TOO_LARGE', /at most 4096/],
  [{ n: [4, 0] }, 'OPTION', /n\[1\] must be an integer of at least 1/],
  [{ maxN: 0 }, 'OPTION', /maxN must be/],
  [{ tol: 2 }, 'OPTION', /tol must be/],
  [{ maxN: 9, n: 9, method: 'finite-difference' }, 'OPTION', /maxN is for spectral methods/],
])('refuses bad input %#', (fields, code, message) => {
  expectError(() => solvePoisson({ domain: SQUARE, f: 1, ...fields }), code, message);
});
