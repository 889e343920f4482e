import { describe, expect, it } from 'vitest';
import { over } from '../../../src/core/complex';
import { seededRandom } from '../../../src/core/random';
import { allocate } from '../../../src/kernel/block';
import { withScratch } from '../../../src/kernel/scratch';
import { shiftedSystem } from '../../../src/linalg/shifted/index';
import { banded, diagonal, laplacian } from '../../../src/tensor/banded';
import { transposeOperand } from '../../../src/tensor/operand';
import { Tensor } from '../../../src/tensor/tensor';
import { loadMatrix, storeMatrix } from '../../../src/tensor/transfer';

const column = (values, complex = false) => loadMatrix(new Tensor([values.length], values), complex);
const lowestMode = (n) => new Float64Array(n).map((_, i) => Math.sin((Math.PI * Math.min(i + 1, n - i)) / (n + 1)));
/** The least eigenvalue of tridiag(−1, 2, −1). */
const lowestValue = (n) => (2 * Math.sin(Math.PI / (2 * n + 2))) ** 2;

/** max |x − factor·v| / |factor|. */
function errorOf(block, v, { re, im } = { re: 1, im: 0 }) {
  const { data, imag } = storeMatrix(block);
  let error = 0;
  for (let i = 0; i < v.length; i++) {
    error = Math.max(error, Math.abs(data[i] - re * v[i]), imag ? Math.abs(imag[i] - im * v[i]) : 0);
  }
  return error / Math.hypot(re, im);
}

/** The error in solving for v, an eigenvector of the pencil with Av = a·v and Mv = m·v. */
function modeError(system, v, a, m, re, im = 0) {
  return withScratch(() => {
    const x = column(v, im !== 0);
    system.factor(1, { re, im }).solve(x);
    return errorOf(x, v, over({ re: 1, im: 0 }, { re: a + re * m, im: im * m }));
  });
}

describe('a dominant tridiagonal pencil', () => {
  it('keeps the digits of small shifts at a million unknowns', () => {
    const n = 1e6;
    const [system, v] = [shiftedSystem(laplacian(n)), lowestMode(n)];
    expect(system.keepsDigits).toBe(true);
    for (const [re, im] of [[0], [Math.E], [-7.1], [1234.567], [1e9 / 7], [0.3, 17.7]]) {
      expect(modeError(system, v, lowestValue(n) * (n + 1) ** 2, 1, re, im)).toBeLessThan(1e-11);
    }
  });

  const n = 1e5;
  const v = lowestMode(n);
  const alternating = v.map((entry, i) => (i % 2 ? -entry : entry));
  const least = lowestValue(n);

  it.each([1 / 3, -1 / 3, 1e150, -1e-150, 1e-170])('does so with either sign beside the diagonal, at scale %d', (w) => {
    for (const [side, mode] of [
      [-w, v],
      [w, alternating],
    ]) {
      const system = shiftedSystem(banded(n, { [-1]: side, 0: 2 * w, 1: side }));
      for (const im of [0, 0.9]) {
        expect(modeError(system, mode, w * least, 1, 0.37 * w * least, im * w * least)).toBeLessThan(1e-12);
      }
    }
  });

  const masses = [
    ['no', undefined, 1],
    ['a diagonal', diagonal(new Float64Array(n).fill(0.3)), 0.3],
    ['a finite element', banded(n, { [-1]: 0.1, 0: 0.4, 1: 0.1 }), 0.1 * (6 - least)],
  ];

  it.each(masses)('solves, and finds the edge of definiteness, with %s mass matrix', (_, mass, m) => {
    const system = shiftedSystem(laplacian(n, 1), mass);
    expect(system.keepsDigits).toBe(true);
    for (const shift of [0.37 * least, 1e-4, 70]) {
      expect(modeError(system, v, least, m, shift)).toBeLessThan(1e-12);
      expect(modeError(system, v, least, m, shift, shift)).toBeLessThan(1e-12);
    }
    withScratch(() => {
      expect(system.factorDefinite(1, (-least / m) * (1 - 1e-11))).toBeDefined();
      expect(system.factorDefinite(1, (-least / m) * (1 + 1e-11))).toBeUndefined();
    });
  });

  it('solves with varying coefficients, whether rows or columns are dominant', () => {
    // Whole numbers, so that A·1 is exactly the excess: 1 in the first and last row.
    const { normal } = seededRandom(1);
    const links = new Float64Array(n - 1).map(() => -Math.round(1e9 * (1 + Math.abs(normal()))));
    const weights = new Float64Array(n).map((_, i) => 1 + (i % 3));
    const ends = new Float64Array(n).map((_, i) => (i === 0 || i === n - 1 ? 1 : 0));
    const a = banded(n, {
      [-1]: links.map((link, i) => link * weights[i + 1]),
      0: ends.map((end, i) => end - weights[i] * ((links[i - 1] ?? 0) + (links[i] ?? 0))),
      1: links.map((link, i) => link * weights[i]),
    });
    for (const adjoint of [false, true]) {
      const system = shiftedSystem(adjoint ? transposeOperand(a) : a);
      expect(system.keepsDigits).toBe(true);
      withScratch(() => {
        const x = column(ends.map((end) => end + 1e-3));
        system.factor(1, 1e-3).solve(x, adjoint);
        expect(errorOf(x, new Float64Array(n).fill(1))).toBeLessThan(1e-12);
      });
    }
  });

  it('multiplies a parabola without cancellation', () => {
    const a = banded(n, { [-1]: -1 / 3, 0: 2 / 3, 1: -1 / 3 });
    const system = shiftedSystem(a, a);
    withScratch(() => {
      const x = column(new Float64Array(n).map((_, i) => (i + 1) * (n - i)));
      for (const multiply of [system.multiply, system.multiplyMass]) {
        const y = allocate(n, 1);
        multiply(x, y);
        expect(errorOf(y, new Float64Array(n).fill(2 / 3))).toBeLessThan(1e-11);
      }
    });
  });

  it('sees that Neumann ends are singular, and that any positive shift cures it', () => {
    const system = shiftedSystem(banded(5, { [-1]: -0.1, 0: [0.1, 0.2, 0.2, 0.2, 0.1], 1: -0.1 }));
    withScratch(() => {
      expect(system.factor(1, 0)).toBeUndefined();
      expect(system.factorDefinite(1, 0)).toBeUndefined();
      expect(system.factorDefinite(1, 1e-100)).toBeDefined();
    });
    expect(modeError(system, new Float64Array(5).fill(1), 0, 1, 1e-100)).toBeLessThan(1e-15);
  });

  it('exchanges rows for a shift inside the spectrum', () => {
    for (const shift of [-2, -2 + 1e-13, -1]) {
      expect(modeError(shiftedSystem(laplacian(10, 1)), lowestMode(10), lowestValue(10), 1, shift)).toBeLessThan(1e-14);
    }
  });

  it('claims no more than stability without dominance', () => {
    expect(shiftedSystem(banded(9, { [-1]: -1, 0: 1.9, 1: -1 })).keepsDigits).toBe(false);
  });
});
