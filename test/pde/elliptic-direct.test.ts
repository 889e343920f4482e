import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { errorAtNodes, peak, pinched, squareWave, waves } from '../../bench/lib/steep.mjs';
import { withScratch } from '../../src/kernel/scratch';
import { solveElliptic } from '../../src/pde';
import { Inverse } from '../../src/pde/elliptic/direct/inverse';
import { diagonalMap } from '../../src/pde/elliptic/direct/maps';
import { Tensor } from '../../src/tensor/tensor';
import { expectError, onEveryBackend } from '../support';

const { E, PI, abs, cos, cosh, exp, sin, sqrt, tanh } = Math;
const [UNIT, CENTRED] = [[[0, 1]], [[-1, 1]]];
const NO_FLUX = { neumann: 0 };
const solve = (problem) => solveElliptic({ method: 'direct', ...problem });

describe("Shen, Wang and Xia's examples", () => {
  it.each([
    [640, 7.21e-3],
    [1280, 7.04e-7],
  ])('has the printed error at N = %i', (n, printed) => {
    const { problem, exact } = waves(100);
    const { u, solver, errorEstimate } = solve({ ...problem, n, method: 'hss' });
    expect(solver).toBe('hss');
    expect(errorAtNodes(u, exact) / printed).toBeCloseTo(1, 2);
    expect(errorEstimate).toBeGreaterThan(printed);
    expect(errorEstimate).toBeLessThan(1000 * printed);
  });

  it.each([
    [undefined, 'lu'],
    [5119, 'hss'],
  ])('finds u(0) under a peak of diffusion with n = %s, by %s', (n, expected) => {
    const { u, solver, method, residual } = solve({ ...peak, n });
    expect([method, solver]).toEqual(['direct', expected]);
    expect(u.evaluate([0])).toBeCloseTo(1.00560881575988, 13);
    expect(residual).toBeLessThan(1e-13);
  });

  it('stops refining the square wave once rounding takes over', () => {
    const { converged, n, errorEstimate } = solve(squareWave);
    expect(converged).toBe(true);
    expect(n[0]).toBeLessThan(2000);
    expect(errorEstimate).toBeLessThan(1e-9);
  });

  it('solves the square wave alike by HSS and LU, and the same each time', () => {
    const [first, again, dense] = ['hss', 'hss', 'lu'].map(
      (method) => solve({ ...squareWave, n: 301, method }).u.values.data,
    );
    expect(again).toEqual(first);
    expect(Math.max(...first.map((value, i) => abs(value - dense[i])))).toBeLessThan(1e-10);
  });
});

onEveryBackend('a vanishing diffusion with convection and mixed ends', () => {
  it('is solved on a shifted, stretched interval', () => {
    const { problem, exact } = pinched();
    const { u, errorEstimate } = solve({ ...problem, n: 191, method: 'hss' });
    expect(errorAtNodes(u, exact)).toBeLessThan(errorEstimate);
    expect(errorEstimate).toBeLessThan(1e-2);
  });
});

describe('the direct methods', () => {
  it('refine, and give a field with derivatives', () => {
    const { problem, exact, slope } = pinched();
    const { u, converged } = solve(problem);
    expect(converged).toBe(true);
    expect(errorAtNodes(u, exact)).toBeLessThan(1e-11);
    expect(errorAtNodes(u.derivative(0), slope)).toBeLessThan(1e-9);
    expect(u.derivative(0).integral()).toBeCloseTo(exact(5.5) - exact(2), 10);
  });

  it('agree with the iteration for any ends and odd or even sizes', () => {
    const side = fc.constantFrom({ dirichlet: 0.3 }, { neumann: -1.2 }, { robin: [2, 0.5, 0.7] });
    const ends = fc.oneof(fc.constant('periodic'), fc.tuple(side, side));
    const turn = (x) => (2 * PI * (x + 3)) / 2.5;
    const terms = {
      domain: [[-3, -0.5]],
      diffusion: (x) => 1.5 + 0.5 * sin(turn(x)),
      convection: (x) => 0.8 + cos(turn(x)),
      reaction: (x) => 3 + cos(turn(x)),
      f: (x) => exp(sin(turn(x))),
    };
    const property = fc.property(
      ends,
      fc.integer({ min: 80, max: 130 }),
      fc.constantFrom('hss', 'lu'),
      (pair, n, method) => {
        const problem = { ...terms, boundary: [pair], n };
        const [found, expected] = [method, 'spectral'].map((own) => solveElliptic({ ...problem, method: own }).u);
        expect(errorAtNodes(found, (x) => expected.evaluate([x]))).toBeLessThan(1e-11);
      },
    );
    fc.assert(property, { numRuns: 4 });
  });

  it.each([
    ['periodic', 6],
    ['periodic', 7],
    [0, 5],
  ])('have the values of the series at the nodes, for boundary %s and n = %i', (boundary, n) => {
    const { u } = solve({ domain: [[1, 4]], reaction: 2, f: exp, boundary, n });
    for (const field of [0, 1, 2, 3].map((order) => u.derivative(0, order))) {
      expect(errorAtNodes(field, (x) => field.evaluate([x]))).toBeLessThan(1e-12);
    }
  });

  it('take values at the nodes, and leave them unchanged', () => {
    const { u } = solve({ ...peak, n: 63 });
    const diffusion = u.grid[0].map(peak.diffusion);
    const again = solve({ ...peak, diffusion });
    expect(again.u.values).toEqual(u.values);
    expect(diffusion).toEqual(u.grid[0].map(peak.diffusion));
  });

  it.each([
    [
      'both ends',
      { domain: CENTRED, diffusion: (x) => 1 - x * x, f: (x) => exp(x) * (x * x + 2 * x), boundary: NO_FLUX },
    ],
    ['one end', { domain: UNIT, diffusion: (x) => x, f: (x) => -x * exp(x), boundary: [[NO_FLUX, { dirichlet: E }]] }],
    ['every point', { domain: UNIT, diffusion: 0, f: exp, boundary: NO_FLUX }],
  ])('find the smooth solution if the diffusion vanishes at %s', (_, problem) => {
    expect(errorAtNodes(solve({ ...problem, reaction: 1 }).u, exp)).toBeLessThan(1e-13);
  });

  it.each(['periodic', NO_FLUX])('give a floating problem zero mean, and name an excess of f: %j', (boundary) => {
    const problem = { domain: [[0, 2 * PI]], diffusion: 3, boundary, method: 'hss' };
    expect(errorAtNodes(solve({ ...problem, f: (x) => 3 * cos(x) }).u, cos)).toBeLessThan(1e-13);
    expectError(() => solve({ ...problem, f: (x) => 0.25 + cos(x) }), 'SINGULAR', /too large by 0\.25/);
  });

  it('hold the constant by a very weak reaction', () => {
    const { u } = solve({ domain: UNIT, reaction: 1e-14, f: 3e-14, boundary: NO_FLUX, n: 99, method: 'hss' });
    expect(u.evaluate([0.4])).toBeCloseTo(3, 12);
  });

  it('correct by GMRES where even the tighter compression is too rough', () => {
    const [size, entry] = [100, (i) => (i === 7 ? 3e-16 : 1)];
    const b = new Tensor([size, 1], new Float64Array(size).fill(1));
    const { x, isSolved } = withScratch(() => new Inverse(diagonalMap(size, entry), 'hss').solve(b, 1e-13));
    expect(isSolved).toBe(true);
    expect(x.data[7] * entry(7)).toBeCloseTo(1, 6);
  });
});

describe('the error estimate', () => {
  const resistance = (x) => x + 1 + tanh(1000 * (x - 0.31));
  it.each([
    ['a cusp', { diffusion: (x) => x * x, reaction: 0.11 }, (x) => abs(x) ** 0.1],
    ['a jump', { diffusion: (x) => (x < 0.3 ? 1 : 100) }, (x) => (x < 0.3 ? x : 0.297 + x / 100)],
    ['a thin insulator', { diffusion: (x) => 1 / (1 + 1000 / cosh(1000 * (x - 0.31)) ** 2) }, resistance],
    ['a kink in f', { f: (x) => -6 * abs(x - 0.2) }, (x) => abs(x - 0.2) ** 3],
    ['a layer of convection', { diffusion: 1e-4, convection: 1 }, (x) => 1 + exp(1e4 * (x - 1))],
  ])('is above the error for %s', (_, terms, exact) => {
    const points = Float64Array.from({ length: 301 }, (_, i) => (2 * i + 0.74) / 301 - 1);
    for (const n of [50, 255]) {
      const { u, errorEstimate } = solve({ domain: CENTRED, ...terms, boundary: exact, n });
      const error = errorAtNodes({ grid: [points], values: u.sample([points]) }, exact);
      expect(errorEstimate).toBeGreaterThanOrEqual(Math.min(1, error));
    }
  });
});

describe('bad input', () => {
  it.each([
    [{ domain: [UNIT[0], UNIT[0]] }, 'OPTION', /needs an interval/],
    [{ preconditioner: 'product' }, 'OPTION', /preconditioner is for method 'spectral'/],
    [{ diffusion: (x) => x - 0.5 }, 'OPTION', /diffusion must not be negative/],
    [{ diffusion: (x) => (abs(x - 0.3) < 1e-3 ? -1 : 1), n: 9 }, 'OPTION', /diffusion must not be negative/],
    [{ diffusion: sqrt }, 'OPTION', /diffusion vanishes at the end 0/],
    [{ diffusion: (x) => Math.max(0, abs(x - 0.5) - 0.2) }, 'SINGULAR', /all 0 on a stretch/],
    [{ reaction: -PI * PI, f: 0 }, 'SINGULAR', /eigenvalue 0/],
    [{ reaction: -PI * PI, method: 'hss', n: 127 }, 'SINGULAR', /eigenvalue 0/],
    [{ f: (x) => 1 / x }, 'NOT_FINITE', /f returned/],
    [{ f: [1, 2, 3, 4], n: 4 }, 'SHAPE', /f is/],
    [{ f: (x) => Math.sign(x - 0.3), maxN: 100 }, 'NO_CONVERGENCE', /cap/],
    [{ n: 2 ** 21 }, 'TOO_LARGE', /at most 1048576/],
    [{ n: 32767, method: 'lu' }, 'TOO_LARGE', /method: 'hss'/],
  ])('is refused, case %#', (change, code, message) => {
    expectError(() => solve({ domain: UNIT, f: 1, ...change }), code, message);
  });
});

it.each([1, 2])('trusts no digit on a periodic interval of %i nodes', (n) => {
  const problem = { domain: [[0, 2 * Math.PI]], boundary: 'periodic', diffusion: (x) => 2 + Math.cos(x), f: Math.sin };
  expect(solveElliptic({ ...problem, method: 'direct', n }).errorEstimate).toBe(1);
});

it('returns u for a given n where a vanishing diffusion only makes the estimate cautious', () => {
  const [coarse, fine] = [1536, 3072].map((n) => solveElliptic({ ...squareWave, method: 'hss', n, tol: 1e-10 }));
  expect(fine.u.integral() / coarse.u.integral()).toBeCloseTo(1, 6);
});
