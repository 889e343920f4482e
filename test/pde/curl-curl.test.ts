import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  cubeModes,
  errorsOf,
  manufactured,
  pointSources,
  SHIFTED_BOX,
  smoothExample,
  squareMode,
} from '../../bench/lib/curl-curl.mjs';
import { solveCurlCurl } from '../../src/pde';
import { expectError } from '../support';

const { PI, abs, cos, exp, sin, sqrt } = Math;
const SIDE = [-1, 1];
const SQUARE = [SIDE, SIDE];
const CUBE = [SIDE, SIDE, SIDE];
const RECTANGLE = SHIFTED_BOX.slice(0, 2);
const SWIRL = [(x, y) => -2 * y * (1 - x * x), (x, y) => 2 * x * (1 - y * y)];
const SPINNING_DISK = [(x, y) => (x * x + y * y < 0.4 ? -y : 0), (x, y) => (x * x + y * y < 0.4 ? x : 0)];

const solveAt = (problem, N) => solveCurlCurl({ ...problem, n: N - 1, tol: 1e-12 });

/** The root mean square of the difference of two solutions on the square, relative to the second. */
function distance(result, reference) {
  const line = Array.from({ length: 50 }, (_, i) => (i + 0.5) / 25 - 1);
  const [ours, theirs] = [result, reference].map(({ u }) => u.flatMap((field) => [...field.sample([line, line]).data]));
  return Math.hypot(...ours.map((value, i) => value - theirs[i])) / Math.hypot(...theirs);
}

describe('the figures of Qin, Sheng and Yang', () => {
  it.each([
    ['a mode of the square', 20, squareMode(), 'hCurl', 2.76e-3],
    ['a mode of the square', 28, squareMode(), 'hCurl', 1.01e-8],
    ['an interior and a face mode', 8, cubeModes(), 'l2', 8.86e-3],
    ['an interior and a face mode', 16, cubeModes(), 'l2', 7.84e-10],
    ['Example 4.1', 12, smoothExample(), 'hCurl', 4.95],
    ['Example 4.1', 28, smoothExample(), 'hCurl', 3.96e-4],
    ['Example 4.1', 40, smoothExample(), 'hCurl', 6.82e-8],
  ])('has the error of a separate implementation on %s at N = %i', (_, N, known, measure, expected) => {
    const result = solveAt(known.problem, N);
    const errors = errorsOf(result, known);
    expect(abs(errors[measure] / expected - 1)).toBeLessThan(0.02);
    expect(errors.divergence).toBeLessThan(1e-11);
    expect(errors.relative).toBeLessThan(result.errorEstimate);
    expect(result.residual).toBeLessThan(1e-10);
  });

  it('takes no more steps than Table 3, and none for a resolved smooth field', () => {
    expect(solveAt(pointSources(), 120).iterations).toBeLessThanOrEqual(35 * 1.15);
    expect(solveAt(smoothExample().problem, 100).iterations).toBe(0);
  });
});

describe('solveCurlCurl', () => {
  it.each([false, true])('refines to 13 digits on a shifted rectangle (varying: %s)', (isVarying) => {
    const known = manufactured(RECTANGLE, { isVarying });
    const result = solveCurlCurl(known.problem);
    const { relative, hCurl, divergence } = errorsOf(result, known);
    expect(relative).toBeLessThan(1e-12);
    expect(hCurl).toBeLessThan(1e-10);
    expect(divergence).toBeLessThan(1e-11);
    expect(result).toMatchObject({ converged: true, method: 'spectral', warnings: [] });
    expect(result.curl).toHaveLength(1);
    for (const y of [-3, -1.7]) expect(abs(result.u[0].evaluate([2, y]))).toBeLessThan(1e-14);
  });

  it.each([false, true])('finds every family of a shifted cuboid, and the curl (varying: %s)', (isVarying) => {
    const { problem, u, curl } = manufactured(SHIFTED_BOX, { reaction: 2.3, isVarying });
    const result = solveCurlCurl({ ...problem, n: [15, 16, 14], tol: 1e-8 });
    const point = [0.8, -1.1, 1.7];
    for (const c of [0, 1, 2]) {
      expect(result.u[c].evaluate(point)).toBeCloseTo(u[c](...point), 6);
      expect(result.curl[c].evaluate(point)).toBeCloseTo(curl[c](...point), 4);
    }
    expect(abs(result.u.reduce((sum, field, k) => sum + field.derivative(k).evaluate(point), 0))).toBeLessThan(1e-12);
    expect(result.warnings).toEqual([]);
  });

  it('has no divergence and an honest estimate on any rectangle, at any n', () => {
    const size = fc.integer({ min: 1, max: 20 });
    const power = fc.integer({ min: -3, max: 3 }).map((exponent) => 3 ** exponent);
    const reactions = fc.integer({ min: -40, max: 40 });
    const property = fc.property(size, size, power, power, power, reactions, (m, n, a, b, diffusion, reaction) => {
      const known = manufactured(
        [
          [-1, a - 1],
          [2, 2 + b],
        ],
        { diffusion, reaction },
      );
      const result = solveCurlCurl({ ...known.problem, n: [m, n] });
      const { relative, divergence } = errorsOf(result, known);
      expect(Math.min(relative, 0.1)).toBeLessThanOrEqual(result.errorEstimate);
      expect(divergence * a * b).toBeLessThan(1e-11 * (1 + relative));
      expect(result.warnings.join()).not.toMatch(/gradient/);
    });
    fc.assert(property, { numRuns: 5 });
  });

  it.each([
    ['f', { f: SPINNING_DISK }],
    ['diffusion', { f: SWIRL, diffusion: (x) => (x > 0.3 ? 4 : 1) }],
  ])('does not underrate the error from a jump in %s', (_, data) => {
    const problem = { domain: SQUARE, tol: 1e-6, ...data };
    const result = solveCurlCurl({ ...problem, n: 15 });
    expect(distance(result, solveCurlCurl({ ...problem, n: 50 }))).toBeLessThan(result.errorEstimate);
  });

  it.each([3, 6])('does not underrate the error at n = %i, where the tail of u is too short to show it', (n) => {
    const known = manufactured(SQUARE, { diffusion: 1, reaction: 0 });
    const result = solveCurlCurl({ ...known.problem, n });
    expect(errorsOf(result, known).relative).toBeLessThan(result.errorEstimate);
  });

  it('takes values at the nodes, as an implicit step needs, and leaves them alone', () => {
    const { problem } = squareMode();
    const first = solveCurlCurl({ ...problem, n: 34 });
    const f = first.u.map(({ values }) => values);
    const before = f[0].data.slice();
    const { u, n } = solveCurlCurl({ domain: SQUARE, reaction: 2, f });
    expect(n).toEqual([34, 34]);
    expect(u[0].evaluate([0.3, 0.4]) * (13 * PI ** 2 + 2)).toBeCloseTo(first.u[0].evaluate([0.3, 0.4]), 11);
    expect(f[0].data).toEqual(before);
  });

  it.each([1e-300, 1e300])('is linear in an f of size %d', (scale) => {
    const at = (f) => solveCurlCurl({ domain: SQUARE, n: 10, f }).u[0].evaluate([0.3, 0.4]);
    expect(at(SWIRL.map((own) => (x, y) => scale * own(x, y))) / scale).toBeCloseTo(at(SWIRL), 13);
  });

  it('does not return an iteration that fell short', () => {
    const problem = { domain: SQUARE, f: SWIRL, diffusion: (x) => exp(2 * x), n: 12, maxIterations: 2 };
    const { result } = expectError(() => solveCurlCurl(problem), 'NO_CONVERGENCE', /gmres reached maxIterations/);
    expect(result.converged).toBe(false);
    expect(result.residual).toBeGreaterThan(1e-3);
  });
});

describe('resonances', () => {
  it.each([
    ['a square', SQUARE, 1, -((PI / 2) ** 2) * 13],
    ['a rectangle', RECTANGLE, 0.7, -0.7 * PI ** 2 * (1 / 1.5 ** 2 + 4 / 2.6 ** 2)],
    ['a face mode', CUBE, 1, -((PI / 2) ** 2) * 2],
    ['an interior mode', CUBE, 1, -((PI / 2) ** 2) * 3],
  ])('are SINGULAR for %s, even at a small n', (_, domain, diffusion, reaction) => {
    const f = domain.map(() => 0);
    expectError(() => solveCurlCurl({ domain, diffusion, reaction, f, n: 4 }), 'SINGULAR', /resonance of this cavity/);
  });

  it('are SINGULAR with a diffusion that varies', () => {
    const problem = { domain: SQUARE, f: SWIRL, diffusion: (x) => 2 + x, n: 4, allowUnconverged: true };
    const inverse = (reaction) => 1 / solveCurlCurl({ ...problem, reaction }).curl[0].integral();
    const findPole = () => {
      let [a, b, atA] = [-9, -9.5, inverse(-9)];
      for (let step = 0; step < 8; step++) {
        const atB = inverse(b);
        [a, b, atA] = [b, b - (atB * (b - a)) / (atB - atA), atB];
      }
    };
    // At this n gmres stagnates at the pole.
    expectError(() => solveCurlCurl({ ...problem, n: 7, reaction: -9.300827489288 }), 'SINGULAR', /resonance/);
    expectError(findPole, 'SINGULAR', /resonance of this cavity/);
  });

  it('are not seen where only a gradient, or only the preconditioner, has one', () => {
    const known = squareMode(-((PI / 2) ** 2));
    expect(errorsOf(solveCurlCurl(known.problem), known).relative).toBeLessThan(1e-12);
    // At n = 1 the field is a multiple of SWIRL, whose Rayleigh quotient is 5.5. The preconditioner has 5.
    const { u } = solveCurlCurl({ domain: SQUARE, f: SWIRL, reaction: -5, n: 1 });
    expect(u[0].evaluate([0, 0.5])).toBeCloseTo(SWIRL[0](0, 0.5) / 0.5, 12);
  });

  it('cost the digits that the estimate says, when near', () => {
    const known = squareMode(-13 * PI ** 2 * (1 + 1e-6));
    const result = solveCurlCurl(known.problem);
    expect(errorsOf(result, known).relative).toBeLessThan(result.errorEstimate);
  });
});

describe('a gradient part', () => {
  it.each([
    ['a normal component', [3, 0], /root mean square 3,/],
    ['a divergence', [(x) => sin(PI * x), 0], /root mean square 0\.7071/],
    ['a faint one', [(x, y) => SWIRL[0](x, y) + 1e-9, SWIRL[1]], /gradient part.*project: true/],
    ['a rough one', [(x, y) => Number(x * x + y * y < 0.1), 0], /root mean square 0\.2/],
  ])('is an error: %s', (_, f, message) => {
    expectError(() => solveCurlCurl({ domain: SQUARE, f }), 'SINGULAR', message);
  });

  it('is an error in a cube', () => {
    expectError(() => solveCurlCurl({ domain: CUBE, f: [0, 0, 2], n: 3 }), 'SINGULAR', /root mean square 2,/);
  });

  it('is removed and measured by project', () => {
    const known = squareMode();
    const gradient = [(x, y) => cos(PI * x) * sin(PI * y), (x, y) => sin(PI * x) * cos(PI * y)];
    const f = known.problem.f.map((own, c) => (x, y) => own(x, y) + 50 * gradient[c](x, y));
    const result = solveCurlCurl({ ...known.problem, f, project: true });
    expect(errorsOf(result, known).relative).toBeLessThan(1e-12);
    expect(result.gradientPart).toBeCloseTo(50 / sqrt(2), 10);
    const idle = solveCurlCurl({ domain: SQUARE, f: gradient, project: true });
    expect(idle.u[0].evaluate([0.2, 0.3])).toBe(0);
    expect(idle.warnings.join()).toMatch(/u is 0, because/);
    expect(result.warnings).toEqual([]);
  });

  it('is that of f − reaction·u where the reaction varies', () => {
    const problem = { domain: SQUARE, f: SWIRL, reaction: (x) => 2 + x, n: 20 };
    expectError(() => solveCurlCurl(problem), 'SINGULAR', /f − reaction·u has a gradient part/);
    expect(solveCurlCurl({ ...problem, project: true }).gradientPart).toBeGreaterThan(0.01);
  });

  it('is not feigned by too small an n', () => {
    const waves = [(x, y) => sin(15 * PI * x) * cos(15 * PI * y), (x, y) => -cos(15 * PI * x) * sin(15 * PI * y)];
    for (const f of [waves, SPINNING_DISK, pointSources(0, 0.05).f]) {
      for (const n of [2, 9, 21])
        expect(solveCurlCurl({ domain: SQUARE, f, n }).warnings.join()).not.toMatch(/gradient/);
    }
  });
});

describe('bad input', () => {
  it.each([
    [{ domain: [SIDE], f: [0] }, 'SHAPE', /2 or 3 axes/],
    [{ f: SWIRL[0] }, 'SHAPE', /f must list 2 components/],
    [{ f: [0, 0, 0] }, 'SHAPE', /f must list 2 components/],
    [{ f: [0, (x) => (x === 1 ? NaN : 0)] }, 'NOT_FINITE', /f\[1\] returned NaN at \(1, -1\)/],
    [{ reaction: (_, y) => sqrt(y) }, 'NOT_FINITE', /reaction returned NaN at \(-1, -1\)/],
    [{ diffusion: 0 }, 'OPTION', /diffusion must be positive/],
    [{ diffusion: (x) => x }, 'OPTION', /diffusion must be positive, but is -1 at \(-1, -1\)/],
    [{ boundary: 0 }, 'OPTION', /unknown key/],
    [{ project: 1 }, 'OPTION', /project must be true or false/],
    [{ domain: CUBE, f: [0, 0, 0], n: 2000 }, 'TOO_LARGE', /smaller n/],
  ])('is refused: %o', (change, code, message) => {
    expectError(() => solveCurlCurl({ domain: SQUARE, f: SWIRL, ...change }), code, message);
  });
});

it('takes few steps on a long axis with varying coefficients, and finds the same u', () => {
  const { problem, u: exact } = manufactured(SHIFTED_BOX.slice(0, 2), { reaction: 3.1, isVarying: true });
  const { u, iterations } = solveCurlCurl({ ...problem, n: [160, 30], tol: 1e-12 });
  const point = problem.domain.map(([a, b]) => 0.3 * a + 0.7 * b);
  expect(iterations).toBeLessThan(14);
  expect(u[0].evaluate(point)).toBeCloseTo(exact[0](...point), 10);
});
