import { describe, expect, it } from 'vitest';
import { diagonal, laplacian, modeProduct, solveSylvester } from '../../../src';
import { readShifted } from '../../../src/equations/adi/coefficient';
import { allocate } from '../../../src/kernel/block';
import { withScratch } from '../../../src/kernel/scratch';
import { loadColumns, storeMatrix } from '../../../src/tensor/transfer';
import { expectError } from '../../support';
import { adjoint, eye, matrixOf, random, relativeError, sum, times, transposed } from '../../support/reference';

const multipleOfIdentity = (n, z) =>
  matrixOf(n, n, (i, j) => (i === j ? [z.re ?? z, z.im ?? 0] : [0, 0]), z.im !== undefined);
const combination = (alpha, a, beta, e) =>
  sum(times(multipleOfIdentity(a.shape[0], alpha), a), times(multipleOfIdentity(a.shape[0], beta), e));

/** An operator that calls the library, and spoils its argument. */
function operatorOf(a, e = eye(a.shape[0])) {
  const spoiling = (X, result) => {
    X.data.fill(Number.NaN);
    return result;
  };
  const solve = (s, X) =>
    spoiling(
      X,
      solveSylvester(
        s,
        matrixOf(X.shape[1], X.shape[1], () => 0),
        X,
      ).x,
    );
  return {
    shape: a.shape,
    apply: (X) => spoiling(X, modeProduct(X, a, 0)),
    applyTranspose: (X) => times(transposed(a), X),
    solveShifted: (shift, X) => solve(combination(1, a, shift, e), X),
    solveShiftedTranspose: (shift, X) => solve(transposed(combination(1, a, shift, e)), X),
  };
}

function diagonalOperator(values, shifts = []) {
  const map = (X, f) => ({ shape: X.shape, data: X.data.map((x, p) => f(x, values[Math.floor(p / X.shape[1])])) });
  return {
    shape: [values.length, values.length],
    symmetric: true,
    apply: (X) => map(X, (x, d) => x * d),
    solveShifted: (shift, X) => {
      shifts.push(shift);
      return map(X, (x, d) => x / (d + shift));
    },
  };
}

const solved = (coefficient, alpha, beta, b, isAdjoint = false) =>
  withScratch(() => {
    const block = loadColumns(b);
    coefficient.factor(alpha, beta).solve(block, isAdjoint);
    return storeMatrix(block);
  });

describe('a coefficient given as functions', () => {
  const [a, e] = [1, 2].map((seed) => sum(random([7, 7], seed), eye(7), 6));

  it.each([
    [false, undefined],
    [true, undefined],
    [false, e],
    [true, e],
  ])('multiplies and solves as its matrix does (%#)', (flip, mass) => {
    const coefficient = readShifted(operatorOf(a, mass), 'B', { mass, transposed: flip });
    const [left, right] = [a, mass ?? eye(7)].map((m) => (flip ? transposed(m) : m));
    const b = random([7, 3], 3, true);
    const image = withScratch(() => {
      const y = allocate(7, 3, true);
      coefficient.multiply(loadColumns(b).conj, y.conj);
      return storeMatrix(y);
    });
    expect(relativeError(image, times(left, b))).toBeLessThan(1e-14);
    for (const [alpha, beta] of [
      [1, 0],
      [-2, -3],
      [0, 2],
      [
        { re: 1, im: 2 },
        { re: 3, im: -1 },
      ],
    ]) {
      const s = combination(alpha, left, beta, right);
      expect(relativeError(times(s, solved(coefficient, alpha, beta, b)), b)).toBeLessThan(1e-13);
      expect(relativeError(times(adjoint(s), solved(coefficient, alpha, beta, b, true)), b)).toBeLessThan(1e-13);
    }
    expect(coefficient.enclosure()).toBeUndefined();
  });

  it('gets only real data with a real shift', () => {
    const b = random([2, 1], 1, true);
    const shifts = [];
    const x = solved(readShifted(diagonalOperator([1, 3], shifts), 'A'), 1, { re: 1, im: 0 }, b);
    expect([...x.imag]).toEqual([b.imag[0] / 2, b.imag[1] / 4]);
    expect(shifts).toEqual([1]);
  });

  it.each([
    ['second differences', (i) => Math.sin((Math.PI * (i + 1)) / 4002) ** 2],
    ['a wide negative spectrum', (i) => -1e150 * 10 ** (i / 200)],
    ['a tiny one', (i) => 1e-150 * (1 + i)],
    ['a cluster', (i) => 1000 + i / 2000],
    ['lone ends', (i) => (i === 0 ? 1e-6 : i === 1 ? 2020 : i)],
    ['an indefinite matrix', (i) => i - 700],
    ['a semidefinite one', (i) => i],
    ['a multiple of I', () => 2],
  ])('has its spectrum estimated for %s', (_, value) => {
    const values = Array.from({ length: 2000 }, (_, i) => value(i));
    const [lo, hi] = [Math.min(...values), Math.max(...values)];
    const shifts = [];
    const { real } = readShifted(diagonalOperator(values, shifts), 'A').enclosure();
    for (const [end, margin] of [
      [lo, lo - real[0]],
      [hi, real[1] - hi],
    ]) {
      expect(margin).toBeGreaterThanOrEqual(0);
      expect(margin).toBeLessThanOrEqual(0.03 * Math.min(Math.abs(end), hi - lo + 1e-10 * Math.abs(hi)));
    }
    expect(shifts.filter((shift) => -shift >= lo && -shift <= hi)).toEqual([]);
  });

  it('is not taken for definite when one eigenvalue is barely negative', () => {
    const values = Array.from({ length: 2000 }, (_, i) => i - 1e-3);
    expect(readShifted(diagonalOperator(values), 'A').enclosure().real[0]).toBeLessThan(-1e-3);
  });

  it('has its spectrum estimated with a mass matrix, or checked when given', () => {
    const [k, mass] = [laplacian(9, 1).toDense(), diagonal(new Array(9).fill(2)).toDense()];
    const operator = { ...operatorOf(k, mass), symmetric: true };
    const { real } = readShifted(operator, 'A', { mass }).enclosure();
    expect(real[0] / (1 - Math.cos(Math.PI / 10))).toBeCloseTo(0.995, 3);
    expect(real[1] / (1 + Math.cos(Math.PI / 10))).toBeCloseTo(1.005, 3);
    expect(readShifted(operator, 'A', { mass, spectrum: [0.04, 2] }).enclosure().real).toEqual([0.04, 2]);
    expectError(() => readShifted(operator, 'A', { mass, spectrum: [0.04, 1] }).enclosure(), 'OPTION', /above 1/);
  });

  it('has its faults named', () => {
    const good = diagonalOperator([1, 2]);
    const run =
      (change, options = {}) =>
      () =>
        solved(readShifted({ ...good, ...change }, 'B', options), 1, 5, random([2, 1], 1));
    expectError(run({ solveShifted: undefined }), 'OPTION', /B.solveShifted must be a function/);
    expectError(() => readShifted({ shape: [2, 2], apply: good.apply }, 'B'), 'OPTION', /B.solveShifted/);
    expectError(run({ shape: [2, 3] }), 'SHAPE', /B must be a square/);
    expectError(run({ symmetric: 1 }), 'OPTION', /B.symmetric/);
    expectError(run({ symmetric: false }, { transposed: true }), 'OPTION', /transpose of B.*applyTranspose/);
    expectError(
      run(
        {},
        {
          transposed: true,
          mass: [
            [2, 1],
            [0, 2],
          ],
        },
      ),
      'OPTION',
      /mass.*solveShiftedTranspose/,
    );
    expectError(run({ apply: () => [[1, 2]] }), 'SHAPE', /B.apply must be 2×1.*1×2/);
    expectError(run({ apply: () => undefined }), 'SHAPE', /B.apply.*undefined/);
    expectError(run({ apply: async (X) => X }), 'SHAPE', /B.apply.*promise/);
    expectError(run({ solveShifted: () => [[1], [Number.NaN]] }), 'NOT_FINITE', /B.solveShifted/);
    expectError(run({ solveShifted: () => [[1], [{ re: 1, im: 1 }]] }), 'SHAPE', /B.solveShifted is complex/);
    expectError(run({ apply: (X) => [[X.data[1]], [0]] }), 'OPTION', /not a symmetric map/);
    expectError(run({ solveShifted: (shift, X) => good.solveShifted(-shift, X) }), 'OPTION', /sign of the shift/);
  });
});
