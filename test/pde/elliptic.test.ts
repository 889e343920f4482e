import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { example, nodalError, stepsOf } from '../../bench/lib/elliptic.mjs';
import { solveElliptic, solvePoisson } from '../../src/pde';
import { expectError, onEveryBackend } from '../support';
import { errorsOf, variable } from './elliptic-problems';
import { largest, manufactured, PAIRINGS, pointsOf } from './problems';

const { PI, abs, cos, exp, log, sin } = Math;
const LINE = [[0, 1]];
const SQUARE = [LINE[0], LINE[0]];
const FREE = [{ neumann: 0 }, { neumann: 0 }];

function solveVariable(pairings, terms, options = {}) {
  const { problem, exact } = variable(pairings, terms);
  const result = solveElliptic({ ...problem, ...options });
  return { ...result, error: errorsOf(result.u, exact, problem.domain).largest };
}

function expectSolved(pairings, terms, solver, options) {
  const result = solveVariable(pairings, terms, options);
  expect(Math.max(result.error, result.residual), pairings.join()).toBeLessThan(1e-11);
  expect(result).toMatchObject({ solver, method: 'spectral', converged: true, imbalance: 0, warnings: [] });
  expect(result.history).toHaveLength(result.iterations);
}

const gap = (u, v) => largest(u.values.data.map((value, i) => value - v.values.data[i]));

describe('manufactured solutions, with no n', () => {
  it.each([...PAIRINGS.entries()])('hold to 1e-11 for pairing %i, %s, on each axis', (k, pairing) => {
    expectSolved([pairing], {}, 'cg');
    expectSolved([pairing], { flow: 2 }, 'gmres');
    expectSolved([pairing, PAIRINGS.at(k - 3)], { flow: 2 * (k % 2) }, k % 2 ? 'gmres' : 'cg');
  });

  it.each([
    [['DD', 'NR', 'P'], 0],
    [['RN', 'DN', 'RR'], 2],
  ])('hold to 1e-11 in three dimensions, for %s', (pairings, flow) => {
    expectSolved(pairings, { flow }, flow ? 'gmres' : 'cg');
  });

  it('hold for an indefinite reaction, and for Robin sides that feed u', () => {
    expectSolved(['DD', 'NR'], { reaction: -40 }, 'gmres');
    expectSolved(['SS'], { reaction: 0 }, 'gmres');
  });

  it('hold for one diffusion per axis', () => {
    const exact = (x, y) => exp(x - y);
    const diffusion = [(x, y) => 1 + x * y, 100];
    const f = (x, y) => -(101 + x * y + y) * exact(x, y);
    const boundary = [{ dirichlet: exact }, { neumann: exact }];
    const { u } = solveElliptic({ domain: SQUARE, diffusion, f, boundary: [boundary, [boundary[0], boundary[0]]] });
    expect(errorsOf(u, exact, SQUARE).largest).toBeLessThan(1e-12);
  });
});

onEveryBackend('elliptic solves', () => {
  it('reach the exact solution', () => expectSolved(['DR', 'NN'], { flow: 2 }, 'gmres', { n: [17, 18] }));
});

describe('preconditioners', () => {
  it('all give one answer, on odd shapes', () => {
    const axis = fc.tuple(fc.constantFrom(...PAIRINGS), fc.integer({ min: 1, max: 7 }));
    const property = fc.property(fc.array(axis, { minLength: 1, maxLength: 3 }), fc.boolean(), (axes, flows) => {
      const { problem } = variable(
        axes.map(([pairing]) => pairing),
        { flow: Number(flows) },
      );
      const solve = (preconditioner) => solveElliptic({ ...problem, n: axes.map(([, n]) => n), preconditioner }).u;
      const u = solve('product');
      for (const other of ['polynomial', 'polynomial-lu']) expect(gap(u, solve(other))).toBeLessThan(1e-11);
    });
    fc.assert(property, { numRuns: 10 });
  });

  it.each(['polynomial', 'polynomial-lu'])('%s survives a fit that is singular', (preconditioner) => {
    // On three nodes, 1 − x² has mass 2/3 and stiffness 8/3; with the fitted diffusion, 4/3.
    const problem = { domain: [[-1, 1]], diffusion: (x) => 1 + x * x, reaction: -2, f: 1, n: 1 };
    expect(solveElliptic({ ...problem, preconditioner, degree: 0 }).u.evaluate([0])).toBeCloseTo(0.5, 13);
  });

  it.each([
    ['a', 1, 80, 'polynomial', [4, 2], 16],
    ['a', 1, 80, 'polynomial', [6, 2], 7],
    ['a', 2, 40, 'polynomial', [0, 0], 242],
    ['a', 2, 40, 'polynomial', [4, 3], 15],
    ['a', 2, 40, 'polynomial-lu', [6, 3], 6],
    ['a', 2, 40, 'product', undefined, 23],
    ['b', 2, 40, 'polynomial', [5, 0], 14],
    ['b', 2, 40, 'polynomial', [7, 0], 8],
    ['b', 2, 40, 'product', undefined, 1],
    ['b', 3, 24, 'product', undefined, 1],
  ])(
    "solve Diao, Hu and Ma's (%s) in %iD, N = %i, by %s %j in %i steps",
    (name, d, N, preconditioner, degree, steps) => {
      const result = solveElliptic({ ...example(name, d), n: N - 1, preconditioner, degree });
      expect(stepsOf(result)).toBeLessThanOrEqual(steps);
      expect(stepsOf(result)).toBeGreaterThan(0.8 * steps);
      expect(nodalError(result.u)).toBeLessThan(1e-12);
    },
  );
});

describe('inputs', () => {
  it("give Poisson's solution when they are constant", () => {
    const { domain, boundary, f } = manufactured(['RD', 'P'], 3).problem;
    const problem = { domain, boundary, f, n: [16, 25] };
    const { u } = solveElliptic({ ...problem, reaction: 3 });
    expect(gap(u, solvePoisson({ ...problem, shift: 3 }).u)).toBeLessThan(1e-12);
  });

  it('may be values at the nodes, which fix n and stay unchanged', () => {
    const { problem } = variable(['DN', 'P'], { flow: 1 });
    const { u } = solveElliptic({ ...problem, n: [7, 9] });
    const sampled = (fn) => ({ shape: [9, 9], data: Float64Array.from(pointsOf(u.grid), (point) => fn(...point)) });
    const [diffusion, reaction, f] = [problem.diffusion, problem.reaction, problem.f].map(sampled);
    const values = { diffusion, reaction, f, convection: problem.convection.map(sampled) };
    const before = structuredClone(values);
    const result = solveElliptic({ ...problem, ...values, check: false });
    expect([result.n, result.residual, values]).toEqual([[7, 9], undefined, before]);
    expect(gap(u, result.u)).toBeLessThan(1e-13);
  });

  it.each([1e-200, 1e200])('may have the size %d', (s) => {
    const exact = (x, y) => x + y;
    const problem = { domain: SQUARE, n: 6, diffusion: (x, y) => s * (1 + x * y), f: (x, y) => -s * (x + y) };
    expect(errorsOf(solveElliptic({ ...problem, boundary: exact }).u, exact, SQUARE).largest).toBeLessThan(1e-13);
  });
});

describe('floating problems', () => {
  it.each([
    [['NN'], 0],
    [['P'], 2],
    [['NN', 'P'], 0],
    [['NN', 'NN'], 2],
  ])('have zero mean for %s with flow %i, and name an excess of f', (pairings, flow) => {
    const { problem, exact } = variable(pairings, { flow, reaction: 0 });
    const { u, imbalance, n } = solveElliptic(problem);
    const corner = problem.domain.map(([a]) => a);
    const offset = u.evaluate(corner) - exact(...corner);
    const error = errorsOf(u, (...point) => exact(...point) + offset, problem.domain).largest;
    expect(largest([error, imbalance, u.integral()])).toBeLessThan(1e-11);
    const f = (...point) => problem.f(...point) + 0.25;
    expectError(() => solveElliptic({ ...problem, f, n }), 'SINGULAR', /too large by 0\.25/);
  });

  it.each([0, 1])('do not take a rough diffusion for the cause of an excess, with a flux of %i', (flux) => {
    const boundary = [[{ neumann: -flux }, { neumann: flux / 100 }]];
    const problem = { domain: LINE, diffusion: (x) => (x < 0.37 ? 1 : 100), boundary, n: 30 };
    expect(abs(solveElliptic({ ...problem, f: (x) => cos(PI * x) }).imbalance)).toBeLessThan(1e-13);
    expectError(() => solveElliptic({ ...problem, f: (x) => cos(PI * x) + 1e-3 }), 'SINGULAR', /by 0\.001/);
  });

  it('excuse what quadrature misses of a rough flux', () => {
    const boundary = [[{ neumann: 0 }, { neumann: 1 }], FREE];
    const diffusion = (_, y) => (y < 0.37 ? 1 : 2);
    const { imbalance } = solveElliptic({ domain: SQUARE, diffusion, f: -1.63, boundary, n: 20 });
    expect(abs(imbalance)).toBeGreaterThan(1e-4);
    expect(abs(imbalance)).toBeLessThan(0.05);
  });
});

describe('the error estimate', () => {
  /** With u = 0 and 1 at the ends and no source, u is the integral of 1/diffusion, scaled. */
  const conductor = (diffusion, resistance) => ({ diffusion, exact: (x) => resistance(x) / resistance(1) });
  const jump = (to) =>
    conductor(
      (x) => (x < 0.37 ? 1 : to),
      (x) => (x < 0.37 ? x : 0.37 + (x - 0.37) / to),
    );
  const kink = conductor(
    (x) => 0.1 + abs(x - 0.37),
    (x) => (x < 0.37 ? log(0.47 / (0.47 - x)) : log(47 * (x - 0.27))),
  );
  const steep = conductor(
    (x) => exp(25 * x),
    (x) => 1 - exp(-25 * x),
  );

  function expectHonest({ u, errorEstimate }, exact, domain) {
    const { relative } = errorsOf(u, exact, domain);
    expect(errorEstimate).toBeGreaterThan(relative / 3);
    expect(errorEstimate).toBeLessThan(100 * relative);
  }

  it.each([
    ['a jump to 2', jump(2)],
    ['a jump to 1e3', jump(1e3)],
    ['a jump to 1e-6', jump(1e-6)],
    ['a kink', kink],
  ])('is near the error for %s, in one dimension and in two', (_, { diffusion, exact }) => {
    const problem = { domain: LINE, diffusion, boundary: exact };
    for (const n of [20, 45]) expectHonest(solveElliptic({ ...problem, n }), exact, LINE);
    const { result } = expectError(() => solveElliptic({ ...problem, maxN: 100 }), 'NO_CONVERGENCE', /cap/);
    expectHonest(result, exact, LINE);
    const boundary = [[{ dirichlet: 0 }, { dirichlet: 1 }], FREE];
    expectHonest(solveElliptic({ domain: SQUARE, diffusion, boundary, n: [30, 4] }), exact, SQUARE);
  });

  it('counts the rounding that a contrast of 1e11 magnifies', () => {
    const result = solveElliptic({ domain: LINE, diffusion: steep.diffusion, boundary: steep.exact, tol: 1e-6 });
    expect(errorsOf(result.u, steep.exact, LINE).relative).toBeLessThan(3 * result.errorEstimate);
  });

  it('holds for a contrast that is no product', () => {
    const [diffusion, exact] = [(x, y) => exp(12 * x * y), (x, y) => exp(x - y)];
    const f = (x, y) => -diffusion(x, y) * exact(x, y) * (2 + 12 * (y - x));
    const { u, errorEstimate } = solveElliptic({ domain: SQUARE, diffusion, f, boundary: exact, n: 24 });
    expect(errorsOf(u, exact, SQUARE).relative).toBeLessThan(3 * errorEstimate);
    expect(errorEstimate).toBeLessThan(1e-11);
  });

  it('sees a barrier that lies between the nodes', () => {
    const problem = { domain: LINE, diffusion: (x) => (abs(x - 0.402) < 0.002 ? 1e-3 : 1), boundary: (x) => x };
    const { result } = expectError(() => solveElliptic({ ...problem, maxN: 70 }), 'NO_CONVERGENCE', /cap/);
    expect(result.errorEstimate).toBeGreaterThan(0.1);
  });

  it('holds in a boundary layer and near an eigenvalue', () => {
    const layer = (x) => Math.expm1(200 * x) / Math.expm1(200);
    const { u } = solveElliptic({ domain: LINE, diffusion: 1 / 200, convection: 1, boundary: layer });
    expect(errorsOf(u, layer, LINE).relative).toBeLessThan(1e-12);
    const near = solveElliptic({ domain: LINE, reaction: 1e-5 - PI ** 2, f: (x) => 1e-5 * sin(PI * x) });
    expect(errorsOf(near.u, (x) => sin(PI * x), LINE).relative).toBeLessThan(near.errorEstimate);
    expect(near.warnings).toEqual([expect.stringMatching(/good to about/)]);
  });
});

describe('bad input', () => {
  const fullMatrix = [
    [2, 1],
    [1, 2],
  ];
  it.each([
    [{ diffusion: 0 }, 'OPTION', /diffusion must be positive, but is 0 at \(0, 0\)/],
    [{ diffusion: [1, (x, y) => 1 - 2 * x * y] }, 'OPTION', /diffusion\[1\] must be positive, but is -1 at \(1, 1\)/],
    [{ diffusion: (_, y) => Math.sqrt(y - 0.5) }, 'NOT_FINITE', /diffusion returned NaN at \(0, 0\)/],
    [{ convection: [0, (x) => 1 / (1 - x)] }, 'NOT_FINITE', /convection\[1\] returned Infinity at \(1, 0\)/],
    [{ reaction: () => NaN }, 'NOT_FINITE', /reaction returned NaN at \(0, 0\)/],
    [{ f: (x, y) => x / y }, 'NOT_FINITE', /f returned NaN at \(0, 0\)/],
    [{ diffusion: fullMatrix, boundary: ['periodic', 'periodic'] }, 'SHAPE', /full matrix/],
    [{ diffusion: [1, 2, 3] }, 'SHAPE', /diffusion has 3 entries/],
    [{ convection: 1 }, 'SHAPE', /one component per axis/],
    [{ reaction: { shape: [4, 4], data: new Float64Array(16) }, n: 5 }, 'SHAPE', /reaction/],
    [{ degree: 4 }, 'OPTION', /degree needs preconditioner/],
    [{ preconditioner: 'polynomial', degree: [4, -1] }, 'OPTION', /degree\[1\]/],
    [{ preconditioner: 'ilu' }, 'OPTION', /preconditioner/],
    [{ method: 'finite-difference' }, 'OPTION', /method/],
    [{ shift: 1 }, 'OPTION', /shift/],
    [{ preconditioner: 'polynomial', degree: 32, n: 150 }, 'TOO_LARGE', /lower degree/],
    [{ reaction: -5 * PI ** 2 }, 'SINGULAR', /eigenvalue 0/],
    [{ domain: LINE, diffusion: (x) => (1 + x) ** 2, reaction: -0.25 - (PI / log(2)) ** 2 }, 'SINGULAR', /eigenvalue/],
    [{ domain: LINE, diffusion: (x) => (abs(x - 0.41) < 1e-3 ? -1 : 1) }, 'OPTION', /is -1 at \(0\.4/],
    [{ diffusion: (x, y) => exp(5 * x * y), maxIterations: 2, n: 9 }, 'NO_CONVERGENCE', /cg reached maxIterations/],
  ])('is refused, case %#', (change, code, message) => {
    expectError(() => solveElliptic({ domain: SQUARE, f: 1, ...change }), code, message);
  });
});

describe('thin features', () => {
  const [start, heated] = [0.37, [{ dirichlet: 10 }, { neumann: 1 }]];

  it.each([
    [0.03, 1e-3, 20],
    [0.03, 1e-9, 72],
    [0.003, 1e-3, 72],
    [0.003, 1e-9, 20],
  ])('an insulating layer of width %d and diffusion %d shows in the estimate at n = %i', (width, inside, n) => {
    const diffusion = (x) => (x > start && x < start + width ? inside : 1);
    const exact = (x) => 10 + x + (1 / inside - 1) * Math.max(0, Math.min(width, x - start));
    const along = solveElliptic({ domain: LINE, diffusion, boundary: [heated], n });
    const error = errorsOf(along.u, exact, LINE).relative;
    const across = solveElliptic({
      domain: SQUARE,
      diffusion: (_, y) => diffusion(y),
      boundary: ['periodic', heated],
      n: [3, n],
    });
    expect(error).toBeGreaterThan(0.1);
    expect(Math.min(along.errorEstimate, across.errorEstimate)).toBeGreaterThan(error / 2);
  });

  it('a layer on a side counts only if a flux crosses it', () => {
    const problem = { domain: LINE, diffusion: (x) => x + 1e-6, boundary: (x) => x };
    const crossed = solveElliptic({ ...problem, n: 96 });
    const error = errorsOf(crossed.u, (x) => log(1 + 1e6 * x) / log(1 + 1e6), LINE).relative;
    expect(crossed.errorEstimate).toBeGreaterThan(error / 2);
    expect(solveElliptic({ ...problem, f: -1 }).errorEstimate).toBeLessThan(1e-13);
  });

  it.each([1, (x) => cos(PI * x)])('a reaction between the nodes is not taken for none', (f) => {
    const reaction = (x) => (abs(x - start) < 2e-3 ? 1 : 0);
    expect(solveElliptic({ domain: LINE, reaction, f, boundary: [FREE], n: 20 }).errorEstimate).toBe(1);
  });

  it('singular corners are chased as far as tol asks', () => {
    const { u, n } = solveElliptic({ domain: SQUARE, f: 1, tol: 1e-9 });
    expect(u.evaluate([0.5, 0.5])).toBeCloseTo(0.0736713532815138, 12);
    expect(Math.max(...n)).toBeLessThan(128);
    expect(solveElliptic({ domain: SQUARE, f: 1, tol: 5e-11 }).errorEstimate).toBeLessThan(5e-11);
  });
});
