import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Scalar } from '../../src/core/complex';
import { exponentialWeights, stumpff, waveWeights } from '../../src/evolve/kss/differences';
import { kssExponential } from '../../src/evolve/kss/exponential';
import { addTerms, newtonTerms, transformedPowers } from '../../src/evolve/kss/kernel';
import { gaussNodes, ritzValues } from '../../src/evolve/kss/nodes';
import { expm } from '../../src/linalg';
import { gridCoefficient, gridValues } from '../../src/pde/evolution/uniform';
import { uniformAxis } from '../../src/spectral/uniform/axis';
import { UniformGrid } from '../../src/spectral/uniform/grid';
import { type GridOperator, gridOperator } from '../../src/spectral/uniform/operator';
import { addScaled } from '../../src/tensor/arithmetic';
import { multiplyMode } from '../../src/tensor/mode-product';
import { frobeniusNorm } from '../../src/tensor/norms';
import { copyTensor, Tensor, zeroTensor } from '../../src/tensor/tensor';

const { sin, cos, exp, abs, PI } = Math;

type Formula = number | ((...point: number[]) => number);

function periodic(n: number[], p: Formula, q: Formula): GridOperator {
  const grid = new UniformGrid(n.map((size) => uniformAxis([0, 2 * PI], size, 'periodic')));
  return gridOperator(grid, gridCoefficient(grid, p, 'p'), gridCoefficient(grid, q, 'q'));
}

function times(rate: Scalar, shape: number[], data: Float64Array): Tensor {
  const by = (factor: number): Float64Array => data.map((entry) => factor * entry);
  return typeof rate === 'number' ? new Tensor(shape, by(rate)) : new Tensor(shape, by(rate.re), by(rate.im));
}

function denseExponential({ grid: { size }, apply }: GridOperator, rate: Scalar, u: Tensor): Tensor {
  const matrix = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    const unit = zeroTensor([size]);
    unit.data[j] = 1;
    apply(unit, new Tensor([size], matrix.subarray(j * size, (j + 1) * size)));
  }
  return multiplyMode(u, expm(times(rate, [size, size], matrix)), 0);
}

function relativeGap(u: Tensor, exact: Tensor): number {
  addScaled(-1, exact, u);
  return frobeniusNorm(u) / frobeniusNorm(exact);
}

const q0 = (x: number): number => 1 + sin(x) / 2 + cos(2 * x) / 4 + sin(3 * x) / 8;

describe('divided differences', () => {
  it('of the exponential are the first row of that of a bidiagonal matrix', () => {
    const node = fc.tuple(fc.integer({ min: -2, max: 6 }), fc.constantFrom(0, 1e-13, 1e-7, 1e-3, 0.3, 0.51));
    const rates = fc.constantFrom<Scalar>(-2, -1e-4, 0.7, { re: 0, im: -1.3 }, { re: 0, im: 1e-3 });
    const property = fc.property(fc.array(node, { minLength: 1, maxLength: 5 }), rates, (pairs, rate) => {
      const nodes = pairs.map(([whole, part]) => whole + part);
      const m = nodes.length;
      // The dense exponential is accurate in norm, so the entries of its first row are brought to one size.
      const size = typeof rate === 'number' ? abs(rate) : abs(rate.im);
      const bidiagonal = new Float64Array(m * m).map(
        (_, at) => nodes[at / (m + 1)] ?? Number(at % (m + 1) === 1) / size,
      );
      const exact = expm(times(rate, [m, m], bidiagonal));
      for (const [k, { data, imag }] of exponentialWeights(rate, nodes, 1).entries()) {
        const [re, im] = [exact.data[k], exact.imag?.[k] ?? 0].map((part) => part * size ** k);
        expect(Math.hypot(data[0] - re, (imag?.[0] ?? 0) - im)).toBeLessThan(1e-11 * Math.hypot(re, im));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('of a stiff exponential do not overflow', () => {
    expect(exponentialWeights(-1, [1e9, 0], 1).map(({ data }) => data[0])).toEqual([0, -1e-9]);
  });

  it('of the wave propagator match their quotients and limits', () => {
    const dt = 0.7;
    const entries = [
      (w: number) => -w * sin(w * dt),
      (w: number) => cos(w * dt),
      (w: number) => sin(w * dt) / w,
      (w: number) => (1 - cos(w * dt)) / w ** 2,
    ];
    const atZero = [0, 1, dt, dt ** 2 / 2];
    const limits = [-dt, -(dt ** 2) / 2, -(dt ** 3) / 6, -(dt ** 4) / 24];
    for (const integrals of [-1, 0, 1, 2] as const) {
      const [values, slopes] = waveWeights(integrals, dt, Float64Array.of(1, 9, 0));
      for (const [i, w] of [1, 3].entries()) {
        expect(values.data[i]).toBeCloseTo(entries[integrals + 1](w), 14);
        expect(slopes.data[i]).toBeCloseTo((values.data[i] - atZero[integrals + 1]) / w ** 2, 14);
      }
      expect(slopes.data[2]).toBeCloseTo(limits[integrals + 1], 15);
    }
    expect(stumpff(2, -4)).toBeCloseTo((Math.cosh(2) - 1) / 4, 15);
  });
});

describe('the KSS kernel', () => {
  it('has the Ritz values of a mode as its Gauss nodes', () => {
    const operator = periodic(
      [24, 20],
      (x, y) => 2 + sin(x + 1) * cos(y) + cos(2 * y) / 4,
      (x, y) => q0(x) + sin(x) * cos(y),
    );
    // A product of waves stands for all signs of the wavenumbers, in quadrature.
    const fields = [1, -1].flatMap((sign) =>
      [sin, cos].map((wave) => gridValues(operator.grid, (x, y) => wave(3 * x + sign * 2 * y), 'u')),
    );
    const powers = fields.map((u) => transformedPowers(operator, u, 3));
    const joined = [0, 1, 2].map(
      (j) => new Tensor([4 * 480], Float64Array.from(powers.flatMap((own) => [...own[j].data]))),
    );
    const nodes = gaussNodes(operator).map((z) => z[3 * 20 + 2]);
    for (const [k, ritz] of ritzValues(joined, 2).entries()) expect(nodes[k]).toBeCloseTo(ritz, 10);
  });

  it('is exact for constant coefficients at any step, whatever the other nodes', () => {
    const operator = periodic([12], 0.7, 0.2);
    const u = gridValues(operator.grid, (x) => abs(x - 2), 'u');
    for (const rate of [-3, { re: 0, im: -3 }]) {
      const nodes = [operator.symbol, 0, 5];
      const terms = newtonTerms(transformedPowers(operator, u, 3), nodes);
      const result = operator.grid.inverse(addTerms(exponentialWeights(rate, nodes, 12), terms));
      expect(relativeGap(result, denseExponential(operator, rate, u))).toBeLessThan(1e-12);
    }
  });

  it.each([
    [1, 'gauss', 1.47e-2, 7.32e-3],
    [3, 'gauss', 2.83e-4, 3.5e-5],
    [3, 'split', 1.03e-5, 1.29e-6],
  ] as const)('steps Schrödinger’s equation at order %i on %s nodes', (order, rule, ...errors) => {
    const operator = periodic([64], 1, q0);
    const start = gridValues(operator.grid, (x) => exp(sin(x)), 'u');
    const exact = denseExponential(operator, { re: 0, im: -1 }, start);
    const advance = kssExponential(operator, order, rule);
    for (const [i, steps] of [16, 32].entries()) {
      const u = copyTensor(start, true);
      for (let step = 0; step < steps; step++) advance(u, { re: 0, im: -1 / steps });
      expect(abs(relativeGap(u, exact) / errors[i] - 1)).toBeLessThan(0.05);
    }
  });

  it('leaves zero alone on split nodes', () => {
    const u = zeroTensor([8], true);
    kssExponential(periodic([8], 1, q0), 3, 'split')(u, { re: 0, im: -1 });
    expect(frobeniusNorm(u)).toBe(0);
  });
});
