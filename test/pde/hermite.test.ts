import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as bench from '../../bench/lib/hermite.mjs';
import { relativeDistance } from '../../bench/lib/schrodinger.mjs';
import * as linalg from '../../src/linalg';
import { solveSchrodinger } from '../../src/pde';
import { Cross, crossSize } from '../../src/pde/schrodinger/hermite/index-set';
import { Multiplier } from '../../src/pde/schrodinger/hermite/multiplier';
import { Tensor, zeroTensor } from '../../src/tensor/tensor';
import { expectError } from '../support';

const { wholeSpace, harmonic, groundState } = bench;
const line = wholeSpace(1);
const bell = (x) => Math.exp((-x * x) / 2);
const polar = (log, phase) => ({ re: Math.exp(log) * Math.cos(phase), im: Math.exp(log) * Math.sin(phase) });

/** The coherent state of x²/2 that starts at q₀ with the momentum p₀. */
const coherent = (q0, p0) => (x, t) => {
  const [q, p] = [q0 * Math.cos(t) + p0 * Math.sin(t), p0 * Math.cos(t) - q0 * Math.sin(t)];
  return polar(-((x - q) ** 2) / 2, p * (x - q / 2) - t / 2);
};

/** A free packet of momentum p. */
const free = (p) => (x, t) => {
  const spread = (x - p * t) ** 2 / (2 + 2 * t * t);
  return polar(-spread - Math.log(1 + t * t) / 4, spread * t - Math.atan(t) / 2 + p * x - (p * p * t) / 2);
};

/** The relative distance of two complex functions at some points. */
function distance(f, g, points) {
  const pairs = points.map((point) => [f(point), g(point)]);
  const gaps = pairs.flatMap(([a, b]) => [a.re - b.re, a.im - b.im]);
  return Math.hypot(...gaps) / Math.hypot(...pairs.flatMap(([, b]) => [b.re, b.im]));
}

const alongLine = Array.from({ length: 241 }, (_, i) => [(i - 120) / 6]);

/** Expects the estimate to be at least the true error at time t, which it returns. */
function honestError({ u, errorEstimate }, exact, t) {
  const state = u.at(t);
  const error = distance(
    (point) => state.evaluate(point),
    ([x]) => exact(x, t),
    alongLine,
  );
  expect(errorEstimate).toBeGreaterThanOrEqual(Math.min(1, error));
  return error;
}

describe('a cross', () => {
  it('has the published sizes', () => {
    expect([crossSize([26, 26], 26), crossSize([16, 16, 16], 16), crossSize([32, 32], 32)]).toEqual([91, 110, 119]);
  });

  it('multiplies as the dense coordinate matrices do, in both orders', () => {
    const axis = fc.record({ size: fc.integer({ min: 1, max: 5 }), terms: fc.integer({ min: 1, max: 6 }) });
    const property = fc.property(
      fc.array(axis, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 1, max: 12 }),
      (axes, bound) => {
        const n = axes.map(({ size }) => size);
        const indices = n
          .reduce((all, size) => all.flatMap((index) => Array.from({ length: size }, (_, k) => [...index, k])), [[]])
          .filter((index) => index.reduce((product, k) => product * (1 + k), 1) <= bound);
        const coordinate = (l, v) =>
          indices.map((a) =>
            indices.reduce((sum, b, j) => {
              const isBeside = a.every((k, m) => Math.abs(k - b[m]) === Number(m === l));
              return isBeside ? sum + (Math.sqrt(Math.max(a[l], b[l]) / 2) * v[j]) / 4 : sum;
            }, 0),
          );
        const cores = axes.map(
          ({ terms }, l) =>
            new Tensor(
              [1, terms, 1],
              new Float64Array(terms).map((_, r) => Math.cos(r + 3 * l)),
            ),
        );
        const factor = (v, l) => {
          const series = [v, coordinate(l, v)];
          while (series.length < axes[l].terms)
            series.push(coordinate(l, series.at(-1)).map((x, i) => 2 * x - series.at(-2)[i]));
          return v.map((_, i) => cores[l].data.reduce((sum, c, r) => sum + c * series[r][i], 0));
        };
        const v = indices.map((_, i) => Math.sin(1 + i * i));
        const order = [...n.keys()];
        const [forward, backward] = [order.reduce(factor, v), order.reduceRight(factor, v)];

        const cross = new Cross(n, bound);
        expect([cross.size, crossSize(n, bound)]).toEqual([v.length, v.length]);
        const [x, y] = [0, 1].map(() => zeroTensor([v.length], true));
        x.imag.set(v);
        new Multiplier({ cores, reaches: n.map(() => 4) }, cross).addSymmetric(cross, Float64Array.of(1), x, y);
        for (const i of v.keys()) expect(y.imag[i]).toBeCloseTo((forward[i] + backward[i]) / 2, 12);
      },
    );
    fc.assert(property, { numRuns: 20 });
  });
});

describe("Brumm's figures", () => {
  it('has the errors of a Lanczos step and of the product on the cross', () => {
    const [exact, short] = [undefined, 4].map((degree) => bench.torsionStep(solveSchrodinger, 1 / 20, degree));
    expect(bench.largestGap(short, exact) / 1.275e-6).toBeCloseTo(1, 1);
    expect(bench.largestGap(exact, bench.denseTorsionStep(linalg, exact.rule, 1 / 20)) / 2.084e-7).toBeCloseTo(1, 1);
  });

  it.each([
    ['magnus2', 3.966e-4],
    ['magnus4', 2.959e-7],
  ])('has the error of %s on a driven oscillator', (method, figure) => {
    expect(bench.drivenError(solveSchrodinger, method, 10) / figure).toBeCloseTo(1, 1);
  });
});

describe.each([false, true])('with cross: %s', (cross) => {
  it('follows a coherent state, between snapshots too', () => {
    const exact = coherent(2, -1);
    const result = solveSchrodinger({
      domain: line,
      cross,
      time: [1, 3],
      initial: (x) => exact(x, 1),
      potential: (x) => (x * x) / 2,
    });
    for (const t of [1.7, 3]) expect(honestError(result, exact, t)).toBeLessThan(1e-6);
    expect(result).toMatchObject({ basis: 'hermite', method: 'eigenstates', converged: true, warnings: [] });
    expect(result.positions[1][0]).toBeCloseTo(2 * Math.cos(3) - Math.sin(3), 6);
    expect(result.energies[1]).toBeCloseTo(3, 6);
    expect(result.drift).toBeLessThan(1e-12);
  });

  it('counts a packet that leaves the basis', () => {
    const result = solveSchrodinger({ domain: line, cross, n: 32, scale: 1, time: 3, initial: (x) => free(3)(x, 0) });
    expect(honestError(result, free(3), 3)).toBeGreaterThan(0.5);
    expect(result.warnings[0]).toMatch(/no correct digit/);
  });

  it('counts a kick that throws it out, though the potential is then that of the basis', () => {
    const potential = (x, t) => (x * x) / 2 - (t < 0.01 ? 400 * x : 0);
    const result = solveSchrodinger({
      domain: line,
      cross,
      n: 10,
      scale: 1,
      time: 1,
      steps: 4,
      initial: bell,
      potential,
    });
    expect(result.errorEstimate).toBeGreaterThan(0.3);
  });

  it('counts a second packet beyond its reach', () => {
    const initial = (x) => bell(x) + 0.01 * bell(x - 15);
    const result = solveSchrodinger({ domain: line, cross, n: 16, scale: 1, time: 0.1, initial });
    const exact = (x, t) => {
      const [near, far] = [free(0)(x, t), free(0)(x - 15, t)];
      return { re: near.re + 0.01 * far.re, im: near.im + 0.01 * far.im };
    };
    expect(honestError(result, exact, 0.1)).toBeLessThan(0.011);
    expect(result.errorEstimate).toBeLessThan(0.1);
  });

  it('counts a potential with a kink', () => {
    // −u″/2 + V·u = 0 for u = exp(−x²/2 − |x|³/3).
    const initial = (x) => bell(x) * Math.exp(-(Math.abs(x) ** 3) / 3);
    const potential = (x) => ((Math.abs(x) + x * x) ** 2 - 1) / 2 - Math.abs(x);
    const result = solveSchrodinger({ domain: line, cross, n: 24, time: 0.5, initial, potential });
    expect(honestError(result, (x) => ({ re: initial(x), im: 0 }), 0.5)).toBeLessThan(0.02);
  });
});

it('looks inside one long step, in which a packet leaves the basis and comes back', () => {
  const well = {
    domain: line,
    time: 2 * Math.PI,
    n: 12,
    scale: 1,
    initial: bell,
    potential: (x) => (x * x) / 2 - 1.5 * x,
  };
  const result = solveSchrodinger({ ...well, method: 'magnus2', steps: 1, check: false, tol: 0.5 });
  // The well is 9/8 below that of the basis.
  const returned = (x, t) => polar(-(x * x) / 2, (9 / 8 - 1 / 2) * t);
  honestError(result, returned, 2 * Math.PI);
  expect(result.errorEstimate / solveSchrodinger(well).errorEstimate).toBeGreaterThan(0.5);
});

it('refines a cross in four dimensions, for coupled oscillators of unequal masses', () => {
  // With yₗ = xₗ·√massₗ, the mode (y₀ + y₃)/√2 has the frequency 1.2, and the others 1.
  const modes = (a, b, c, d) => [(2 * a + d) / Math.SQRT2, (2 * a - d) / Math.SQRT2, b, c];
  const exact = (point, t) => {
    const [stiff, moving, ...rest] = modes(...point);
    const [q, p] = [0.3 * Math.cos(t), -0.3 * Math.sin(t)];
    return polar(-0.6 * stiff ** 2 - (moving - q) ** 2 / 2 - harmonic(rest, 2), p * (moving - q / 2) - 2.1 * t);
  };
  const result = solveSchrodinger({
    domain: wholeSpace(4),
    mass: [4, 1, 1, 1],
    time: 1,
    tol: 1e-3,
    initial: (a, b, c, d) => exact([a, b, c, d], 0).re,
    potential: (a, b, c, d) => harmonic(modes(a, b, c, d), 4) + 0.11 * (2 * a + d) ** 2,
  });
  const points = Array.from({ length: 40 }, (_, i) =>
    [0.5, 1, 1, 1].map((width, k) => 1.5 * width * Math.sin((i + 1) * (k + 1.3) ** 2)),
  );
  const state = result.u.at(1);
  const error = distance(state.evaluate, (point) => exact(point, 1), points);
  expect(error).toBeLessThan(result.errorEstimate);
  expect(result.errorEstimate).toBeLessThan(1e-3);
  expect(result.unknowns).toBe(crossSize(result.n, result.cross));
  const { data, imag } = state.sample([[0.1, 0.2], [0.3], [0, 0.4, 1], [-0.5]]);
  expect({ re: data[4], im: imag[4] }).toEqual(state.evaluate([0.2, 0.3, 0.4, -0.5]));
});

it('never samples a grid in six dimensions', () => {
  let calls = 0;
  const chain = bench.henonHeiles(6);
  const potential = (...x) => {
    calls++;
    return chain(...x);
  };
  const result = solveSchrodinger({
    domain: wholeSpace(6),
    time: 0.1,
    n: 12,
    cross: 12,
    initial: groundState(6),
    potential,
  });
  expect(calls).toBeLessThan(12 ** 6 / 10);
  expect(result.energies[0]).toBeCloseTo(3, 6);
  expect(result.energyDrift).toBeLessThan(1e-10);
});

it('refuses what it cannot do', () => {
  const refuses = (change, code, message) =>
    expectError(() => solveSchrodinger({ domain: line, time: 1, initial: bell, ...change }), code, message);
  refuses({ initial: 1 }, 'OPTION', /initial must decay/);
  refuses({ initial: [1, 2] }, 'OPTION', /initial must be a function/);
  refuses({ potential: [1, 2] }, 'OPTION', /potential must be a function/);
  refuses({ potential: Math.sqrt }, 'NOT_FINITE', /potential returned NaN/);
  refuses({ cross: 'yes' }, 'OPTION', /cross must be true, false or a bound/);
  refuses({ method: 'strang' }, 'OPTION', /unbounded domain must be one of/);
  refuses({ method: 'lanczos', potential: (x, t) => x * t }, 'OPTION', /depends on time/);
  refuses({ domain: [[0, 1]], cross: true }, 'OPTION', /cross belongs to the hermite basis/);
  refuses({ n: 5000 }, 'TOO_LARGE', /at most 2048/);
});

it('the steep wall of a Morse oscillator does not swamp the estimate', () => {
  const problem = {
    time: 5,
    potential: (x) => 20 * (1 - Math.exp(-0.3 * x)) ** 2,
    initial: (x) => Math.exp(-0.95 * (x - 0.5) ** 2),
  };
  const open = solveSchrodinger({ ...problem, domain: [[-Infinity, Infinity]], n: 160 });
  const { grid, values } = solveSchrodinger({ ...problem, domain: [[-6, 40]], n: 191 }).u.at(5);
  expect(relativeDistance(open.u.at(5).sample(grid), values)).toBeLessThan(open.errorEstimate);
  expect(open.errorEstimate).toBeLessThan(2e-3);
});
