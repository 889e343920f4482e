import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { KSS_TABLES, kssErrors, stepNorm } from '../../bench/lib/acoustics.mjs';
import { eigh, svd } from '../../src/linalg';
import { solveWave } from '../../src/pde';
import { expectError } from '../support';

const { abs, cos, exp, hypot, log2, max, PI, sin, sqrt } = Math;
const solve = (problem) => solveWave({ method: 'kss', domain: [[0, 2 * PI]], boundary: 'periodic', ...problem });

/** The relative error of the last u at its nodes. */
function errorOf({ u, times }, exact) {
  const t = times.at(-1);
  const { grid, values } = u.at(t);
  const points = grid.reduce((all, nodes) => all.flatMap((point) => [...nodes].map((x) => [...point, x])), [[]]);
  const wanted = points.map((point) => exact(...point, t));
  return hypot(...wanted.map((value, i) => value - values.data[i])) / hypot(...wanted);
}

describe('the tables of Rester, Vasilyeva and Lambers', () => {
  // Tables 4.1 and 4.3 take no path that these do not, and are left to the benchmark.
  const tables = Object.entries(KSS_TABLES).filter(([name]) => !/^Table 4\.[13],/.test(name));
  it.each(tables)('%s, at the longest stable step', (_, { problem, entries: [[parts, , error]] }) => {
    expect(abs(kssErrors({ solveWave, eigh }, problem)(parts) / error - 1)).toBeLessThan(0.05);
  });

  it('has the unstable entry of Table 4.2 as an error, whose step serves', () => {
    const { problem } = KSS_TABLES['Table 4.2, a varying speed'];
    expectError(() => solveWave({ ...problem, dt: PI / 128 }), 'NO_CONVERGENCE', /unstable.*try dt: 0.012/);
    expect(solveWave({ ...problem, dt: 0.012 }).drift).toBeLessThan(1e-3);
  });

  it('has about the norm of Table 4.8 on a small grid', () => {
    expect(stepNorm({ solveWave, svd }, 32, 1)).toBeCloseTo(1.272444, 2);
  });
});

describe('KSS for waves', () => {
  it('is exact for constant coefficients at any step, between any walls', () => {
    const [fixed, free] = [{ dirichlet: 0 }, { neumann: 0 }];
    const axis = fc.constantFrom(
      { sides: 'periodic', wave: sin, w: 2 },
      { sides: [fixed, fixed], wave: sin, w: 1.5 },
      { sides: [free, free], wave: cos, w: 0.5 },
      { sides: [fixed, free], wave: sin, w: 0.75 },
      { sides: [free, fixed], wave: cos, w: 1.25 },
    );
    const property = (axes, n, time) => {
      const mode = (...point) => axes.reduce((value, { wave, w }, k) => value * wave(w * point[k]), 1);
      const frequency = sqrt((3 * axes.reduce((sum, { w }) => sum + w * w, 0) + 0.5) / 2);
      const course = (t) => cos(frequency * t) + sin(frequency * t) / frequency;
      const result = solve({
        domain: axes.map(() => [0, 2 * PI]),
        boundary: axes.map(({ sides }) => sides),
        ...{ density: 2, diffusion: 3, reaction: 0.5, initial: mode, velocity: mode, n, time, steps: 1 },
      });
      expect(errorOf(result, (...point) => mode(...point) * course(point.at(-1)))).toBeLessThan(1e-9);
      expect(result.drift).toBeLessThan(1e-9);
    };
    const times = fc.constantFrom(1e-3, 1, 37);
    fc.assert(
      fc.property(fc.array(axis, { minLength: 1, maxLength: 3 }), fc.integer({ min: 5, max: 8 }), times, property),
      { numRuns: 6 },
    );
  });

  it('is exact for a steady source, and for true growth', () => {
    const pushed = solve({ boundary: { neumann: 0 }, velocity: 1, f: 2, density: 2, time: 5, steps: 1, n: 4 });
    expect(errorOf(pushed, (_, t) => t + (t * t) / 2)).toBeLessThan(1e-13);
    const growing = solve({ velocity: sin, reaction: -10, time: 3, n: 8 });
    expect(errorOf(growing, (x, t) => (sin(x) * Math.sinh(3 * t)) / 3)).toBeLessThan(1e-10);
  });

  const wave = (x, t) => sin(x) * cos(t);
  it.each([
    ['a varying reaction', { reaction: cos, f: (x, t) => cos(x) * wave(x, t) }],
    ['a varying diffusion', { diffusion: (x) => 2 + sin(x), f: (x, t) => (sin(x) - cos(2 * x)) * cos(t) }],
    ['a cubic term', { cubic: 2, density: 2, diffusion: 2, f: (x, t) => 2 * wave(x, t) ** 3 }],
    ['a negative cubic term', { cubic: -1, f: (x, t) => -(wave(x, t) ** 3) }],
  ])('has order 2 with %s', (_, problem) => {
    const [coarse, fine] = [20, 40].map((steps) => solve({ ...problem, initial: sin, time: 1, n: 16, steps }));
    expect(abs(log2(errorOf(coarse, wave) / errorOf(fine, wave)) - 2)).toBeLessThan(0.15);
    expect(errorOf(fine, wave)).toBeLessThan(fine.errorEstimate);
  });

  it('keeps the energy of Klein–Gordon as well as it keeps u, and can be stopped', () => {
    const problem = { initial: (x) => exp(cos(x)), cubic: 1, time: 1, n: 32, check: false };
    const [coarse, fine] = [40, 80].map((steps) => solve({ ...problem, steps }).drift);
    expect(coarse / fine).toBeGreaterThan(3.5);
    expect(fine).toBeLessThan(1e-2);
    const stopped = solve({ ...problem, steps: 40, snapshots: 4, onProgress: ({ time }) => time < 0.59 });
    expect(stopped.times.map((t) => t.toFixed(2))).toEqual(['0.00', '0.25', '0.50', '0.60']);
  });

  it.each(['spectral', 'differences'])('with %s derivatives does not understate its error', (derivatives) => {
    for (const initial of [(x) => max(0, 1 - abs(x - PI)), (x) => exp(-(((x - 3) / 0.01) ** 2)), (x) => sin(3 * x)]) {
      const exact = (x, t) => (initial((x + t) % (2 * PI)) + initial((x - t + 4 * PI) % (2 * PI))) / 2;
      const result = solve({ initial, time: 7, n: 64, derivatives });
      expect(Math.min(1, errorOf(result, exact))).toBeLessThan(result.errorEstimate + 1e-12);
    }
  });

  it.each([{ dirichlet: 0 }, { neumann: 0 }])(
    'sees what an echo loses where the diffusion slopes at %o',
    (boundary) => {
      const initial = (x) => exp(-200 * (x - 0.5) ** 2);
      const problem = { domain: [[0, 1]], boundary, diffusion: (x) => 1 + x, initial, time: 0.7 };
      const { u } = solve({ ...problem, method: 'legendre', n: 64 });
      const result = solve({ ...problem, n: 31, tol: 3e-4 });
      const ratio = result.errorEstimate / errorOf(result, (x, t) => u.evaluate([x, t]));
      expect(ratio).toBeGreaterThan(1);
      expect(ratio).toBeLessThan(20);
    },
  );

  it('names the time at which a solution blows up', () => {
    // u = √2/(1 − t).
    const problem = { initial: Math.SQRT2, velocity: Math.SQRT2, cubic: -1, time: 2, n: 2 };
    expectError(() => solve(problem), 'NO_CONVERGENCE', /grows beyond bounds near t = 1(\.0\d)?,/);
  });

  it.each([
    [{ boundary: 'absorbing' }, /no absorbing side/],
    [{ boundary: 1 }, /is not the number 0/],
    [{ density: (x) => 1 + x }, /density to be a number/],
    [{ diffusion: sin }, /diffusion must be positive/],
    [{ derivatives: 'exact' }, /derivatives/],
    [{ degree: 2 }, /degree belongs to method/],
  ])('refuses bad input %#', (change, message) => {
    expectError(() => solve({ initial: sin, time: 1, ...change }), 'OPTION', message);
  });
});
