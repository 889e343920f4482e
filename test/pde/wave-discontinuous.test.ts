import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { STANDING_WAVE_ERRORS, standingWaveError } from '../../bench/lib/acoustics.mjs';
import { solveWave } from '../../src/pde';
import { findInterfaces } from '../../src/pde/evolution/interfaces';
import { expectError } from '../support';

const { abs, cos, exp, hypot, log2, max, PI, sin } = Math;
const UNIT = [0, 1];
const solve = (problem) => solveWave({ method: 'discontinuous', domain: [UNIT], ...problem });
const STANDING = { velocity: (x) => sin(PI * x), time: 0.75 };
const standing = (x, t) => (sin(PI * x) * sin(PI * t)) / PI;

/** The relative error of the last u, at its nodes or on other points. */
function errorOf({ u, times }, exact, grid = u.grid.slice(0, -1)) {
  const t = times.at(-1);
  const points = grid.reduce((all, nodes) => all.flatMap((point) => [...nodes].map((x) => [...point, x])), [[]]);
  const { data } = u.at(t).sample(grid);
  const wanted = points.map((point) => exact(...point, t));
  return hypot(...wanted.map((value, i) => value - data[i])) / hypot(...wanted);
}

const MIDPOINTS = [Array.from({ length: 500 }, (_, i) => (i + 0.5) / 500)];

describe('upwind discontinuous Galerkin', () => {
  it.each(Object.entries(STANDING_WAVE_ERRORS))('on %s cells of degree 2 errs by %d', (cells, error) => {
    expect(abs(standingWaveError(solveWave, Number(cells)) / error - 1)).toBeLessThan(0.05);
  });

  it.each([0, 1, 3])('at degree %i has the order of one more', (degree) => {
    const [coarse, fine] = [12, 24].map((cells) =>
      errorOf(solve({ ...STANDING, degree, n: cells * (degree + 1), steps: 160, check: false }), standing, MIDPOINTS),
    );
    expect(abs(log2(coarse / fine) - degree - 1)).toBeLessThan(0.2);
  });

  it.each([
    ['rk4', 4, 40],
    ['midpoint', 2, 16],
    ['gauss3', 6, 2],
  ])('under %s has order %i in time', (integrator, order, steps) => {
    const [coarse, fine] = [steps, 2 * steps].map((count) =>
      errorOf(solve({ ...STANDING, degree: 11, n: 12, integrator, steps: count, check: false }), standing),
    );
    expect(abs(log2(coarse / fine) - order)).toBeLessThan(0.3);
  });

  it.each(['arnoldi', 'rational', 'gauss3'])(
    'under %s meets tol over many periods, between snapshots too',
    (integrator) => {
      const result = solve({ ...STANDING, time: 6.3, n: 16, integrator, snapshots: [0.1, 0.5, 1.3, 2.9] });
      expect(errorOf(result, standing)).toBeLessThan(1e-6);
      expect(result.u.evaluate([0.3, 2.2])).toBeCloseTo(standing(0.3, 2.2), 6);
      expect(result.drift).toBeLessThan(1e-6);
    },
  );

  it('is exact for polynomials, on any box with any walls, explicitly or not', () => {
    const wall = fc.constantFrom('dirichlet', 'neumann', 'absorbing');
    const axis = fc.record({
      cells: fc.integer({ min: 1, max: 2 }),
      walls: fc.tuple(wall, wall),
      stiffness: fc.constantFrom(0.5, 2),
    });
    const property = (axes, integrator) => {
      const d = axes.length;
      const sum = (point) => axes.reduce((total, _, k) => total + (k + 1) * point[k], 0);
      const exact = (...point) => (1 + sum(point)) * (2 + point[d]);
      const side = (kind, k, sign) => {
        const slope = (...point) => sign * (k + 1) * (2 + point[d]);
        if (kind !== 'absorbing') return { [kind]: kind === 'neumann' ? slope : exact };
        return {
          absorbing: (...point) => 0.7 * (1 + sum(point)) + axes[k].stiffness * slope(...point),
          impedance: 0.7,
        };
      };
      const result = solve({
        domain: axes.map((_, k) => [-k, 1]),
        boundary: axes.map(({ walls }, k) => [side(walls[0], k, -1), side(walls[1], k, 1)]),
        diffusion: axes.map(
          ({ stiffness }) =>
            () =>
              stiffness,
        ),
        density: 3,
        reaction: 0.5,
        f: (...point) => 0.5 * exact(...point),
        initial: (...point) => exact(...point, 0),
        velocity: (...point) => 1 + sum(point),
        ...{ time: 0.1, degree: 1, n: axes.map(({ cells }) => 2 * cells), integrator, steps: 4, check: false },
      });
      expect(errorOf(result, exact)).toBeLessThan(1e-12);
      const corner = [...axes.map(() => 1), 0.1];
      expect(result.flux[d - 1].evaluate(corner)).toBeCloseTo(-axes[d - 1].stiffness * d * 2.1, 10);
    };
    fc.assert(fc.property(fc.array(axis, { minLength: 1, maxLength: 2 }), fc.constantFrom('rk4', 'gauss3'), property), {
      numRuns: 3,
    });
  });

  it.each([1, 2, 4, 5])('solves with the matrix of what it multiplies by, on %i periodic cells in a cube', (cells) => {
    const layers = (n) => ({ shape: n, data: Array.from({ length: n[0] * n[1] * n[2] }, (_, i) => 2 + sin(i * i)) });
    const n = [2, 2 * cells, 4];
    const problem = {
      domain: [UNIT, UNIT, UNIT],
      boundary: [['absorbing', { dirichlet: 0 }], 'periodic', [{ neumann: 0 }, 'absorbing']],
      ...{ density: layers(n), initial: layers(n), reaction: 2, degree: 1, time: 0.05, tol: 1e-9 },
    };
    const [products, solves] = ['arnoldi', 'rational'].map(
      (integrator) => solve({ ...problem, integrator }).u.values.data,
    );
    expect(max(...products.map((value, i) => abs(value - solves[i])))).toBeLessThan(1e-8);
  });

  it('follows a standing wave in a cube', () => {
    const exact = (x, y, z, t) => sin(PI * x) * cos(PI * y) * cos(2 * PI * z) * cos(Math.sqrt(6) * PI * t);
    const result = solve({
      domain: [UNIT, UNIT, UNIT],
      boundary: [[{ dirichlet: 0 }, { dirichlet: 0 }], [{ neumann: 0 }, { neumann: 0 }], 'periodic'],
      ...{ initial: (x, y, z) => exact(x, y, z, 0), time: 0.1, n: [8, 8, 16], steps: 12, check: false },
    });
    expect(errorOf(result, exact)).toBeLessThan(1e-4);
  });

  it('reflects and transmits at a layer that it has found, to the digits asked for', () => {
    const pulse = (x) => exp(-(((x - 0.1) / 0.15) ** 2));
    const exact = (x, t) => (x < 0.57 ? pulse(x - t) - pulse(1.14 - x - t) / 3 : (2 / 3) * pulse(2 * x - 0.57 - t));
    const result = solve({
      domain: [[-0.7, 1]],
      density: (x) => (x < 0.57 ? 1 : 4),
      initial: (x) => exact(x, 0),
      velocity: (x) => (exact(x, 1e-5) - exact(x, -1e-5)) / 2e-5,
      ...{ boundary: 'absorbing', time: 0.7, tol: 1e-4, method: 'auto' },
    });
    expect(result.method).toBe('discontinuous');
    expect(errorOf(result, exact)).toBeLessThan(result.errorEstimate);
    expect(result.errorEstimate).toBeLessThan(1e-4);
    expect(result.drift).toBeUndefined();
  });

  it.each([{ density: (x) => 1 + x }, { boundary: { robin: [1, 1, 0] } }, { integrator: 'modal' }])(
    "is not the choice of 'auto' without layers, or where it cannot serve %#",
    (change) => {
      const layered = { ...STANDING, method: 'auto', density: (x) => (x < 0.5 ? 1 : 2), n: 8 };
      expect(solve({ ...layered, ...change }).method).toBe('legendre');
    },
  );

  it('takes planes for interfaces, and neither curves nor steep slopes', () => {
    const found = (formula) => findInterfaces([{ formula, name: 'density' }], [UNIT, UNIT]);
    const [across, along] = found((x, y) => (x > 0.3 && y < 0.55 ? 2 : 1) + x);
    expect([...across, ...along].map((x) => x.toFixed(12))).toEqual(['0.300000000000', '0.550000000000']);
    expect(found((x, y) => (hypot(x - 0.5, y - 0.5) < 0.3 ? 2 : 1))).toEqual([[], []]);
    expect(found((x) => 2 + Math.tanh(2000 * (x - 0.4)))).toEqual([[], []]);
  });

  it.each([
    ['a kink', (x) => max(0, 1 - 4 * abs(x - 0.5))],
    ['a jump', (x) => Number(abs(x - 0.5) < 0.21)],
    ['a spike between the nodes', (x) => exp(-(((x - 0.52) / 0.002) ** 2))],
    ['a short wave', (x) => sin(12 * PI * x)],
  ])('does not understate its error on %s', (_, initial) => {
    const exact = (x, t) => (initial((x + t) % 1) + initial((x - t + 3) % 1)) / 2;
    for (const degree of [3, 7]) {
      const result = solve({ boundary: 'periodic', initial, time: 1.3, n: 64, degree, tol: 1e-2 });
      expect(Math.min(1, errorOf(result, exact, MIDPOINTS))).toBeLessThanOrEqual(result.errorEstimate);
    }
  });

  it('does not understate its error at a curved interface', () => {
    const level = (x, y) => (x - 0.52) ** 2 + (y - 0.47) ** 2 - 0.09;
    const diffusion = (x, y) => (level(x, y) < 0 ? 0.25 : 1);
    const steady = (x, y) => level(x, y) / diffusion(x, y) + 0.05;
    const problem = { domain: [UNIT, UNIT], diffusion, initial: steady, boundary: steady, f: -4, time: 0.3 };
    const result = solve({ ...problem, degree: 2, n: 18, tol: 1e-2 });
    expect(errorOf(result, steady)).toBeLessThan(result.errorEstimate);
    expect(result.errorEstimate).toBeLessThan(1);
  });

  it('misses neither a short kick nor a jump of the boundary value', () => {
    const kicked = solve({ time: 1, n: 16, f: (x, t) => (t > 0.3 && t < 0.301 ? sin(PI * x) : 0) });
    const exact = (x, t) => (sin(PI * x) * (cos(PI * (t - 0.301)) - cos(PI * (t - 0.3)))) / PI ** 2;
    expect(errorOf(kicked, exact)).toBeLessThan(1e-6);
    const boundary = [[{ dirichlet: (_, t) => Number(t > 0.31) }, 'absorbing']];
    expect(solve({ time: 2, boundary, n: 16, degree: 1, steps: 100 }).u.evaluate([0.5, 2])).toBeCloseTo(1, 2);
  });

  it('allows true growth, and any scale', () => {
    const growing = solve({ ...STANDING, time: 3, n: 16, reaction: -(PI ** 2) - 9 });
    expect(errorOf(growing, (x, t) => (sin(PI * x) * Math.sinh(3 * t)) / 3)).toBeLessThan(1e-5);
    for (const scale of [1e-200, 1e200]) {
      const result = solve({ ...STANDING, n: 16, velocity: (x) => scale * sin(PI * x) });
      expect(errorOf(result, (x, t) => scale * standing(x, t))).toBeLessThan(1e-6);
      expect(result.drift).toBeLessThan(1e-8);
    }
  });

  it('stops when told, and names a step that is stable', () => {
    const stopped = solve({ ...STANDING, n: 16, steps: 100, onProgress: ({ iteration }) => iteration < 40 });
    expect([stopped.converged, stopped.times.at(-1).toFixed(6)]).toEqual([false, '0.300000']);
    expect(errorOf(stopped, standing)).toBeLessThan(1e-6);
    expectError(() => solve({ ...STANDING, n: 64, dt: 0.05 }), 'NO_CONVERGENCE', /unstable.*try dt: 0.0046/);
    expect(errorOf(solve({ ...STANDING, n: 64, dt: 0.0046, check: false }), standing)).toBeLessThan(1e-8);
  });

  it.each([
    [{ n: 20 }, /multiple of 8.*try 24/],
    [{ degree: 17 }, /degree/],
    [{ density: (x) => x - 0.5 }, /density must be positive/],
    [{ boundary: { robin: [1, 1, 0] } }, /Robin/],
    [{ f: 1, integrator: 'rational' }, /takes no sources, but f/],
    [{ cubic: 1 }, /cubic belongs to method 'kss'/],
  ])('refuses bad input %#', (change, message) => {
    expectError(() => solve({ ...STANDING, ...change }), 'OPTION', message);
  });
});
