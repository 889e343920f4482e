import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FourierBasis } from '../../src/spectral/fourier';
import { galerkinAxis } from '../../src/spectral/galerkin-axis';
import { LegendreBasis } from '../../src/spectral/legendre';
import { gaussRule, lobattoRule } from '../../src/spectral/quadrature';
import { oddSize } from '../support';

const times = (matrix, vector) =>
  matrix.toArray().map((row) => row.reduce((sum, entry, j) => sum + entry * vector[j], 0));
const columnOf = (matrix, j) => matrix.toArray().map((row) => row[j]);

describe('quadrature', () => {
  it.each([
    ['Gauss', gaussRule, 1, 1],
    ['Lobatto', lobattoRule, 2, 3],
  ])('%s rules are exact up to their degree', (_, rule, least, deficit) => {
    for (const count of [least, 3, 4, 17, 64, 1001]) {
      const { nodes, weights } = rule(count);
      expect(nodes.every((t, i) => i === 0 || t > nodes[i - 1])).toBe(true);
      for (const degree of [0, Math.min(2, 2 * count - deficit - 1), 2 * count - deficit - 1]) {
        const mean = nodes.reduce((sum, t, i) => sum + weights[i] * t ** degree, 0);
        expect(mean * (degree + 1)).toBeCloseTo(1, 11);
      }
    }
  });
});

describe('bases', () => {
  const points = Float64Array.of(2, 2.3, 4.1, 5);

  it('Legendre holds a polynomial of its full degree, with its derivatives', () => {
    fc.assert(
      fc.property(oddSize, (degree) => {
        const basis = new LegendreBasis([2, 5], degree + 1);
        const coefficients = times(
          basis.analysis(),
          basis.nodes().map((x) => ((x - 2) / 3) ** degree),
        );
        let factor = 1;
        for (let order = 0; order <= Math.min(2, degree); factor *= (degree - order++) / 3) {
          const found = times(basis.evaluation(points, order), coefficients);
          for (const [i, x] of points.entries()) {
            expect(found[i] / factor).toBeCloseTo(((x - 2) / 3) ** (degree - order), 11);
          }
        }
      }),
    );
  });

  it('Fourier holds its highest wave, at odd and even sizes', () => {
    fc.assert(
      fc.property(oddSize, (size) => {
        const basis = new FourierBasis([2, 5], size);
        const w = (2 * Math.PI * Math.floor(size / 2)) / 3;
        const phase = size % 2;
        const wave = (x, order) => w ** order * Math.cos(w * (x - 2) + phase + (order * Math.PI) / 2);
        const coefficients = times(
          basis.analysis(),
          basis.nodes().map((x) => wave(x, 0)),
        );
        for (const order of [0, 1, 2, 3]) {
          const found = times(basis.evaluation(points, order), coefficients);
          for (const [i, x] of points.entries())
            expect((found[i] - wave(x, order)) / (1 + w) ** order).toBeCloseTo(0, 12);
        }
      }),
    );
  });
});

describe('modes', () => {
  const end = (value, slope) => ({ value, slope });
  const [fixed, free] = [end(1, 0), end(0, 1)];

  it('of degree 256 have the eigenvalues that Shen and Wang describe', () => {
    const { values } = galerkinAxis([-1, 1], [fixed, fixed], 255, true).modes();
    expect(values.filter((value, k) => Math.abs(value / ((Math.PI * (k + 1)) / 2) ** 2 - 1) < 1e-10)).toHaveLength(145);
    expect(values[254] / 256 ** 4).toBeCloseTo(0.026, 3);
  });

  it.each([true, false])('solve the eigenproblem and meet any conditions; homogeneous data: %s', (isHomogeneous) => {
    const ends = fc.constantFrom(fixed, free, end(2, 0.7), end(1e-6, 1), end(1e6, 1), end(-0.8, 1));
    fc.assert(
      fc.property(ends, ends, (lower, upper) => {
        const axis = galerkinAxis([1, 4], [lower, upper], 31, isHomogeneous);
        const { values, vectors } = axis.modes();
        const points = Float64Array.of(1, 2.2, 4);
        for (const m of [0, 1, 4]) {
          const mode = columnOf(vectors, m);
          const [u, slope, curvature] = [0, 1, 2].map((order) => times(axis.basis.evaluation(points, order), mode));
          expect(Math.hypot(...mode)).toBeCloseTo(1, 14);
          expect(-curvature[1]).toBeCloseTo(values[m] * u[1], 9);
          expect((lower.value * u[0] - lower.slope * slope[0]) / (1 + Math.abs(lower.value))).toBeCloseTo(0, 9);
          expect((upper.value * u[2] + upper.slope * slope[2]) / (1 + Math.abs(upper.value))).toBeCloseTo(0, 9);
        }
      }),
    );
  });
});
