import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diagonal, solveDiscreteLyapunov, solveLyapunov } from '../../src';
import { readTensor } from '../../src/io/node';
import { svd } from '../../src/linalg';
import { expectError, oddSize, onEveryBackend, publicData, seeds } from '../support';
import { backwardError } from '../support/equations';
import { generalFamilies, hermitianFamilies, shifted } from '../support/matrices';
import {
  adjoint,
  conjugated,
  distance,
  entryOf,
  eye,
  matrixOf,
  random,
  relativeError,
  scaledBy,
  size,
  times,
} from '../support/reference';

const families = fc.constantFrom(
  generalFamilies.random,
  generalFamilies.defective,
  generalFamilies['lower Jordan'],
  hermitianFamilies.random,
);
const kinds = {
  continuous: {
    solve: solveLyapunov,
    stable: (a) => scaledBy(shifted(a), -1),
    terms: (a, e) => [
      [-1, a, e && conjugated(e)],
      [-1, e, conjugated(a)],
    ],
  },
  discrete: {
    solve: solveDiscreteLyapunov,
    stable: (a) => scaledBy(a, 0.9 / (size(a) || 1)),
    terms: (a, e) => [
      [1, e, e && conjugated(e)],
      [-1, a, conjugated(a)],
    ],
  },
};

onEveryBackend('Lyapunov equations', () => {
  describe.each(Object.entries(kinds))('in %s time', (time, { solve, stable, terms }) => {
    const systems = fc
      .record({
        n: oddSize,
        p: oddSize,
        family: families,
        seed: seeds,
        bits: fc.constantFrom(0, 0, 7, 1, 2, 4),
        withE: fc.boolean(),
        scale: fc.constantFrom(1, 3e-60, 1e61),
      })
      .map(({ n, p, family, seed, bits, withE, scale }) => {
        const a = stable(family(n, seed, !!(bits & 1)));
        const E = withE ? scaledBy(shifted(random([n, n], seed + 1, !!(bits & 2))), scale) : undefined;
        const b = scaledBy(random([n, p], seed + 2, !!(bits & 4)), scale ** (seed % 3));
        return { a: E ? times(E, a) : scaledBy(a, time === 'discrete' ? Math.min(1, scale) : scale), E, b };
      });

    test('the answer is exactly Hermitian, and the Cholesky factor reproduces it', () => {
      const property = fc.property(systems, ({ a, E, b }) => {
        const q = times(b, adjoint(b));
        const { x } = solve(a, q, { E });
        expect(distance(x, adjoint(x))).toBe(0);
        const { x: l, residual } = solve(a, b, { E, cholesky: true });
        expect(!!l.imag).toBe(!!x.imag);
        expect(
          size(
            matrixOf(
              ...l.shape,
              (i, j) => (j > i ? entryOf(l, i, j) : i === j ? [Math.min(0, l.get([i, i])), entryOf(l, i, i)[1]] : 0),
              true,
            ),
          ),
        ).toBe(0);
        expect(backwardError(terms(a, E), times(l, adjoint(l)), q)).toBeLessThan(20);
        expect(relativeError(times(l, adjoint(l)), x)).toBeLessThan(1e-11);
        expect(residual).toBeLessThan(1e-11);
      });
      fc.assert(property);
    });

    test('a factor keeps the small singular values that forming X would lose', () => {
      const a = diagonal([-0.5, -0.25]);
      const gains = time === 'continuous' ? [1, 0.5] : [0.75, 0.9375];
      const { x } = solve(a, diagonal([1e200, 1e185]), { cholesky: true });
      expect((x.get([0, 0]) / 1e200) ** 2 * gains[0]).toBeCloseTo(1, 14);
      expect((x.get([1, 1]) / 1e185) ** 2 * gains[1]).toBeCloseTo(1, 14);
    });

    test('uncontrollable, zero and empty systems', () => {
      const a = stable(random([4, 4], 1));
      expect(solve(diagonal([-0.5, -0.5]), [1, 0], { cholesky: true }).x.get([1, 1])).toBe(0);
      expect(solve(a, [0, 0, 0, 0], { cholesky: true, estimate: true })).toMatchObject({ residual: 0, errorBound: 0 });
      expect(size(solve(a, random([4, 0], 1), { cholesky: true }).x)).toBe(0);
      expect(solve([], [], { cholesky: true }).x.shape).toEqual([0, 0]);
    });

    test('an unstable system has no factor', () => {
      expectError(
        () =>
          solve(
            [
              [-0.5, 1],
              [0, 2],
            ],
            eye(2),
            { cholesky: true },
          ),
        'OPTION',
        /unstable: the eigenvalue 2 of A is not inside/,
      );
      expectError(() => solve([[1e200]], [1], { cholesky: true }), 'OPTION', /eigenvalue 1e\+200 of A/);
      expectError(
        () =>
          solve(
            [
              [0, 1],
              [-1, 0],
            ],
            eye(2),
            { cholesky: true },
          ),
        'OPTION',
        /unstable/,
      );
      expectError(() => solve([[-0.5]], [1, 2], { cholesky: true }), 'SHAPE', /B must be a matrix with 1 row\b/);
      expectError(() => solve([[-0.5]], [1], { cholesky: true, method: 'kronecker' }), 'OPTION', /'auto' or 'schur'/);
    });
  });

  test.for(['building', 'CDplayer'])('the five largest Hankel singular values of %s', (model, context) => {
    const [a, b, c, hsv] = ['A', 'B', 'C', 'hsv'].map((name) =>
      readTensor(publicData(context, `slicot-mor/${model}/${name}.mtx`)).toDense(),
    );
    const [reach, observe] = [
      [a, b],
      [adjoint(a), adjoint(c)],
    ].map((pair) => solveLyapunov(...pair, { cholesky: true }).x);
    const { values } = svd(times(adjoint(observe), reach), { vectors: false });
    for (let i = 0; i < 5; i++) expect(Math.abs(values.data[i] / hsv.data[i] - 1)).toBeLessThan(1e-9);
  });
});
