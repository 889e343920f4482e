import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  banded,
  diagonal,
  solveDiscreteLyapunov,
  solveLowRankDiscreteLyapunov,
  solveLowRankLyapunov,
  solveLyapunov,
  solveSylvester,
  tensor,
} from '../../src';
import { readTensor } from '../../src/io/node';
import { expectError, publicData, seeds } from '../support';
import { adjoint, eye, matrixOf, random, relativeError, scaledBy, size, sum, times } from '../support/reference';
import { around, convection, cyclic, expand, ones } from './adi/problems';

const sizes = fc.constantFrom(1, 2, 3, 5, 8, 13);
const kinds = fc.constantFrom('hermitian', 'skew', 'general', 'triangular');

function residualOf(A, B, Z, E = eye(A.shape[0])) {
  const half = times(tensor(A), expand(Z), adjoint(tensor(E)));
  return size(sum(sum(half, adjoint(half)), expand(B))) / size(expand(B));
}

test.each([
  ['continuous', solveLowRankLyapunov, solveLyapunov, -3, 1],
  ['discrete', solveLowRankDiscreteLyapunov, solveDiscreteLyapunov, 0.1, 0.6],
])('the %s equation agrees with the Kronecker solve', (time, solve, dense, center, radius) => {
  const masses = fc.constantFrom(undefined, 'hermitian', 'general');
  const scales = fc.constantFrom(1, 1e150, 1e-150);
  fc.assert(
    fc.property(
      sizes,
      sizes,
      kinds,
      masses,
      fc.boolean(),
      fc.boolean(),
      scales,
      seeds,
      (n, r, kind, mass, complex, complexB, scale, seed) => {
        const A = around(n, seed, {
          center: [center, 0],
          kind,
          complex,
          scale: radius * (time === 'continuous' ? scale : 1),
        });
        const E = mass && around(n, seed + 1, { center: [4, 0], kind: mass, complex, scale: 0.25 });
        const B = scaledBy(random([n, r], seed + 2, complexB), Math.sqrt(scale));
        const { x, residual } = solve(A, B, { E });
        expect(x.imag !== undefined).toBe(complex || complexB);
        expect(x.shape[1]).toBeLessThanOrEqual(n);
        expect(residual).toBeLessThan(1e-10);
        expect(relativeError(expand(x), dense(A, expand(B), { E, method: 'kronecker' }).x)).toBeLessThan(1e-9);
        if (time === 'continuous') expect(Math.abs(residual - residualOf(A, B, x, E))).toBeLessThan(1e-13);
      },
    ),
  );
});

test.for(['CDplayer', 'building'])('%s agrees with the dense solver', (name, context) => {
  const [A, B] = ['A', 'B'].map((part) => readTensor(publicData(context, `slicot-mor/${name}/${part}.mtx`)));
  const { x, residual } = solveLowRankLyapunov(A, B);
  expect(x.imag).toBeUndefined();
  expect(residual).toBeLessThan(1e-10);
  expect(residualOf(A, tensor(B), x)).toBeLessThan(1.1e-10);
  expect(relativeError(expand(x), solveLyapunov(A, expand(tensor(B))).x)).toBeLessThan(1e-9);
});

test.each(['fadi', 'fi-adi'])('%s meets tol on the residual with a mass matrix', (method) => {
  const [A, E] = [convection(150, 0, -1), banded(150, { [-1]: 1, 0: 4, 1: 1 })];
  const B = matrixOf(150, 5, (i, j) => (i / 150) ** j);
  const { x, residual } = solveLowRankLyapunov(A, B, { E, method });
  expect(residual).toBeLessThan(1e-10);
  expect(residualOf(A, B, x, E) / residual).toBeCloseTo(1, 1);
});

test('a callback is factored once a step, and once for two conjugate steps', () => {
  const A = tensor(convection(30, 200, -1));
  const shifts = [];
  const operator = {
    shape: [30, 30],
    apply: (X) => times(A, X),
    solveShifted(shift, X) {
      shifts.push(shift);
      const { re = shift, im = 0 } = shift;
      const negated = matrixOf(1, 1, () => [re, im], im !== 0);
      return solveSylvester(A, negated, X).x;
    },
  };
  const B = random([30, 1], 1);
  const { x, iterations } = solveLowRankLyapunov(operator, B);
  expect(residualOf(A, B, x)).toBeLessThan(1e-10);
  const pairs = shifts.filter((shift) => typeof shift === 'object').length;
  expect(pairs).toBeGreaterThan(0);
  expect(shifts.length + pairs).toBe(iterations);
});

describe('rounding', () => {
  /** For B = s₁ + s₂, two eigenvectors of the matrix, X = Σ sᵢsⱼᵀ/(λᵢ + λⱼ). Returns the error of ZZᵀ on a sample of rows. */
  function errorOnModes(n, A, eigenvalue, options) {
    const modes = [1, 40].map((k) => ones(n).map((_, i) => Math.sin((Math.PI * k * (i + 1)) / (n + 1))));
    const values = [1, 40].map((k) => eigenvalue(4 * Math.sin((Math.PI * k) / (2 * n + 2)) ** 2));
    const { x, residual } = solveLowRankLyapunov(
      A,
      modes[0].map((value, i) => value + modes[1][i]),
      options,
    );
    const row = (i) => Math.floor((i * n) / 101);
    const entry = (i, j) =>
      [0, 1, 2, 3].reduce(
        (total, p) => total + (modes[p >> 1][row(i)] * modes[p & 1][row(j)]) / (values[p >> 1] + values[p & 1]),
        0,
      );
    return {
      residual,
      error: relativeError(expand(matrixOf(101, x.shape[1], (i, j) => x.get([row(i), j]))), matrixOf(101, 101, entry)),
    };
  }

  test('a Laplacian keeps its digits, though the residual cannot show it', () => {
    const { residual, error } = errorOnModes(30000, banded(30000, { [-1]: 1, 0: -2, 1: 1 }), (x) => x, {});
    expect(residual).toBeGreaterThan(1e-9);
    expect(error).toBeLessThan(1e-10);
  });

  test.each([1e-7, 1e-8, 3e-9, 1e-9, 3e-10, 1e-12])(
    'an eigenvalue %d inside the circle is solved for, or refused',
    (depth) => {
      const value = 1 - depth;
      const { x, converged } = solveLowRankDiscreteLyapunov(diagonal([0, 0.5, value]), ones(3), {
        allowUnconverged: true,
      });
      const error = Math.abs(expand(x).data[8] * (1 - value) * (1 + value) - 1);
      expect(error).toBeLessThan(converged ? 1e-10 : 1e-8);
    },
  );

  test('a beam is refused at a tolerance that rounding forbids, and meets the one that the error names', () => {
    const n = 1000;
    const main = ones(n).map((_, i) => (i === 0 || i === n - 1 ? -5 : -6));
    const A = banded(n, { [-2]: -1, [-1]: 4, 0: main, 1: 4, 2: -1 });
    const run = (tol) => errorOnModes(n, A, (x) => x * x, { tol });
    const { message } = expectError(() => run(1e-10), 'NO_CONVERGENCE', /rounding may leave an error/);
    const tol = Number(message.match(/about (\S+)/)[1]);
    expect(tol).toBeLessThan(1e-4);
    expect(run(tol).error).toBeLessThan(tol);
  });
});

test('an unstable system is named', () => {
  const call = (A, options?) => () => solveLowRankLyapunov(A, random([A.shape[0], 1], 1), options);
  expectError(call(convection(50, 0)), 'OPTION', /A is unstable.*solveLyapunov/);
  expectError(call(diagonal([-1, 0])), 'SINGULAR', /not stable/);
  expectError(call(diagonal([{ re: 1, im: 1 }])), 'OPTION', /eigenvalue 1\+1i/);
  expectError(
    call(
      tensor([
        [0, 1],
        [-1, 0],
      ]),
    ),
    'SINGULAR',
    /not stable/,
  );
  expectError(call(banded(40, { 0: -1, 1: 3 })), 'OPTION', /too far from normal/);
  expectError(call(diagonal([-1, -2]), { E: diagonal([1, 0]) }), 'SINGULAR', /E is singular/);
  expectError(call(convection(2000, 10)), 'OPTION', /unstable/);
  expectError(call(cyclic(200, -0.9, 1)), 'OPTION', /unstable/);
  expectError(call(sum(tensor(convection(300, 4, -1)), eye(300), 20)), 'OPTION', /unstable.*eigenvalue 6\.1/);
  expectError(call(diagonal([-1, -2]), { E: diagonal([1, -1]) }), 'OPTION', /\(A, E\) is unstable/);
  expectError(
    () => solveLowRankDiscreteLyapunov(diagonal([0.5, -2]), ones(2)),
    'OPTION',
    /reach -2, outside the unit circle/,
  );
});

test.each([1e-200, 1e-160, 1e160, 1e200])('with A and E of size %s, Z is found though X is out of range', (scale) => {
  const A = around(5, 1, { center: [-0.5, 0], kind: 'general', scale: 0.3 });
  const E = around(5, 2, { center: [4, 0], kind: 'hermitian', scale: 0.25 });
  const B = random([5, 2], 3);
  for (const [solve, dense] of [
    [solveLowRankLyapunov, solveLyapunov],
    [solveLowRankDiscreteLyapunov, solveDiscreteLyapunov],
  ]) {
    const { x } = solve(scaledBy(A, scale), B, { E: scaledBy(E, scale) });
    expect(relativeError(expand(scaledBy(x, scale)), dense(A, expand(B), { E }).x)).toBeLessThan(1e-9);
  }
});

test.each([64, 101, 170])('the tol that a refusal for rounding advises is met, at order %i', (n) => {
  const A = banded(n, { [-1]: 0.4999, 0: 1e-4, 1: 0.4999 });
  const B = matrixOf(n, 1, () => 1);
  let advised = 0;
  try {
    solveLowRankDiscreteLyapunov(A, B, { tol: 1e-16 });
  } catch (error) {
    advised = Number(/about (\S+) is attainable/.exec(String(error))?.[1]);
  }
  expect(advised).toBeLessThan(1e-11);
  const { x } = solveLowRankDiscreteLyapunov(A, B, { tol: advised });
  expect(relativeError(expand(x), solveDiscreteLyapunov(A, expand(B)).x)).toBeLessThan(1e-11);
});
