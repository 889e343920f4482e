import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as blas from '../../src/kernel/blas';
import { kernel, withScratch } from '../../src/kernel/scratch';
import { EPS, oddSize, onEveryBackend, seeds } from '../support';
import * as ref from '../support/reference';
import { contents, framed, LAYOUTS, layouts, planes } from './views';

const sizes = fc.oneof({ arbitrary: oddSize, weight: 9 }, fc.constant(0));
const views = fc.tuple(layouts, planes);
const weights = fc.constantFrom(0, 1, -1, 0.75);
const GUARD = 12345.5;

const check = (...parts) => {
  const body = parts.pop();
  fc.assert(
    fc.property(...parts, (...values) => void withScratch(() => body(...values))),
    { numRuns: 5 * fc.readConfigureGlobal().numRuns },
  );
};

function operand(shape, seed, [layout, plane], guard) {
  const value = ref.random(shape, seed, plane !== 'real');
  return { value, ...framed(value, layout, plane, guard) };
}

/** A target holds NaN where it must not be read. */
function target(shape, seed, [layout, plane], beta, complex) {
  const made = operand(shape, seed, [layout, complex && plane === 'real' ? 'complex' : plane], GUARD);
  if (beta === 0) blas.scale(Number.NaN, made.block);
  return made;
}

const timesScalar = ({ re, im }, a) =>
  ref.alongMode(
    a,
    ref.matrixOf(a.shape[0], a.shape[0], (i, j) => (i === j ? [re, im] : 0), true),
    0,
  );

function checkGemm([m, n, k], [aView, bView, cView], alpha, beta, seed) {
  const [a, b] = [operand([m, k], seed, aView), operand([k, n], seed + 1, bView)];
  const c = target([m, n], seed + 2, cView, beta, a.value.imag || b.value.imag);
  blas.gemm(alpha, a.block, b.block, beta, c.block);
  const expected = ref.sum(ref.scaledBy(c.value, beta), ref.times(a.value, b.value), alpha);
  const bound = 4 * EPS * (ref.size(a.value) * ref.size(b.value) + ref.size(c.value));
  expect(ref.distance(contents(c.block), expected)).toBeLessThanOrEqual(bound);
  expect(ref.distance(contents(a.block), a.value) + ref.distance(contents(b.block), b.value)).toBe(0);
  expect([a, b, c].map((x) => x.guardsIntact())).toEqual([true, true, true]);
}

onEveryBackend('blas', () => {
  it('gemm is right for any views and weights', () => {
    check(fc.tuple(sizes, sizes, sizes), fc.tuple(views, views, views), weights, weights, seeds, checkGemm);
  });

  it('gemm is right for every mix of layouts, on each of its paths', () => {
    const mixes = LAYOUTS.flatMap((a) => LAYOUTS.flatMap((b) => LAYOUTS.map((c) => [a, b, c])));
    for (const shape of [
      [9, 6, 5],
      [9, 1, 7],
      [1, 9, 7],
      [6, 5, 1],
      [1, 1, 11],
      [3, 2, 0],
    ]) {
      for (const mix of mixes)
        withScratch(() =>
          checkGemm(
            shape,
            mix.map((layout) => [layout, 'real']),
            -0.5,
            2,
            1,
          ),
        );
    }
  });

  const edges = [-1, 0, 1].flatMap((d) => [
    [128 + d, 5, 3],
    [5, 6, 256 + d],
    [5, 1024 + d, 3],
    [4096 + d, 1, 5],
    [5, 1, 4096 + d],
  ]);
  it.each([...edges, [261, 9, 515], [6, 1029, 259]])('gemm is right at block edges: %i×%i, depth %i', (...shape) => {
    for (const mix of [
      ['columns', 'rows', 'columns'],
      ['rows', 'rows', 'strided'],
      ['columns', 'columns', 'rows'],
    ]) {
      withScratch(() =>
        checkGemm(
          shape,
          mix.map((layout) => [layout, 'real']),
          0.75,
          -1,
          2,
        ),
      );
    }
  });

  it('gemm stays inside its work area with all cache blocks full', () => {
    withScratch(() => {
      const first = framed(ref.eye(2), 'columns', 'real', GUARD);
      const [a, b] = [blas.identity(129, 257), blas.identity(257, 1025)];
      expect(blas.frobenius(blas.product(a, b)) ** 2).toBeCloseTo(129, 10);
      expect(first.guardsIntact()).toBe(true);
    });
  });

  it('combine is right for any views and weights', () => {
    check(sizes, sizes, views, views, weights, weights, weights, seeds, (m, n, aView, bView, re, im, beta, seed) => {
      const a = operand([m, n], seed, aView);
      const b = target([m, n], seed + 1, bView, beta, a.value.imag || im !== 0);
      blas.combine(im === 0 ? re : { re, im }, a.block, beta, b.block);
      const expected = ref.sum(timesScalar({ re, im }, a.value), b.value, beta);
      expect(ref.distance(contents(b.block), expected)).toBeLessThanOrEqual(
        4 * EPS * (ref.size(a.value) + ref.size(b.value)),
      );
      expect(b.guardsIntact()).toBe(true);
    });
  });

  it('scale and clone are right for any view', () => {
    check(sizes, sizes, views, weights, weights, seeds, (m, n, view, re, im, seed) => {
      const a = target([m, n], seed, view, 1, im !== 0);
      const before = blas.clone(a.block, true);
      blas.scale({ re, im }, a.block);
      expect(ref.relativeError(contents(a.block), timesScalar({ re, im }, a.value))).toBeLessThan(4 * EPS);
      expect(ref.distance(contents(before), a.value)).toBe(0);
      expect(a.guardsIntact()).toBe(true);
    });
  });

  it('multiplyInPlace multiplies from the right', () => {
    check(sizes, sizes, views, views, seeds, (m, n, aView, uView, seed) => {
      const u = operand([n, n], seed, uView);
      const a = target([m, n], seed + 1, aView, 1, u.value.imag);
      blas.multiplyInPlace(a.block, u.block);
      const error = ref.distance(contents(a.block), ref.times(a.value, u.value));
      expect(error).toBeLessThanOrEqual(4 * EPS * ref.size(a.value) * ref.size(u.value));
      expect(a.guardsIntact()).toBe(true);
    });
  });

  it('dot conjugates its first argument', () => {
    check(sizes, views, views, seeds, (n, xView, yView, seed) => {
      const [x, y] = [operand([n, 1], seed, xView), operand([n, 1], seed + 1, yView)];
      const [re, im] = ref.entryOf(ref.times(ref.adjoint(x.value), y.value), 0, 0);
      const found = blas.dot(x.block, y.block);
      expect(Math.hypot(found.re - re, found.im - im)).toBeLessThanOrEqual(
        4 * EPS * ref.size(x.value) * ref.size(y.value),
      );
    });
  });

  it('norms are right for any view at any scale', () => {
    const scales = fc.constantFrom(0, 1e-305, 1e-160, 1e-141, 1, 1e149, 1e160, 1e305);
    check(sizes, sizes, views, scales, seeds, (m, n, [layout, plane], scale, seed) => {
      const a = ref.scaledBy(ref.random([m, n], seed, plane !== 'real'), scale);
      const { block } = framed(a, layout, plane);
      expect(Math.abs(blas.frobenius(block) - ref.size(a))).toBeLessThanOrEqual(20 * EPS * ref.size(a));
      expect(blas.maxAbs(block)).toBe(Math.max(0, ...[...a.data, ...(a.imag ?? [])].map(Math.abs)));
    });
  });

  it('swapColumns and clearBelow touch only their entries', () => {
    check(oddSize, oddSize, views, fc.nat(2), seeds, (m, n, view, below, seed) => {
      const a = operand([m, n], seed, view, GUARD);
      const other = seed % n;
      blas.swapColumns(a.block, 0, other);
      blas.clearBelow(a.block, below);
      const source = (j) => (j === 0 ? other : j === other ? 0 : j);
      const expected = ref.matrixOf(m, n, (i, j) => (i > j + below ? 0 : ref.entryOf(a.value, i, source(j))), true);
      expect(ref.distance(contents(a.block), expected)).toBe(0);
      expect(a.guardsIntact()).toBe(true);
    });
  });

  it('rotate turns two columns', () => {
    check(sizes, layouts, seeds, (n, layout, seed) => {
      const { value, block, guardsIntact } = operand([n, 2], seed, [layout, 'real'], GUARD);
      kernel.routines.rotate(n, block.index(0, 0), block.index(0, 1), block.rowStride, 0.6, 0.8);
      const expected = ref.times(value, { shape: [2, 2], data: [0.6, -0.8, 0.8, 0.6] });
      expect(ref.relativeError(contents(block), expected)).toBeLessThan(4 * EPS);
      expect(guardsIntact()).toBe(true);
    });
  });

  it('views of views address the right entries', () => {
    check(views, seeds, (view, seed) => {
      const { value, block } = operand([5, 7], seed, view);
      const same = (found, rows, cols, entry) =>
        expect(ref.distance(contents(found), ref.matrixOf(rows, cols, entry, true))).toBe(0);
      same(block.h.sub(2, 6, 1, 4), 4, 3, (i, j) => ref.entryOf(ref.conjugated(value), j + 1, i + 2));
      same(block.conj.t.h.square(1, 4).diagonal, 3, 1, (i) => ref.entryOf(value, i + 1, i + 1));
      same(block.rowRange(2).colRange(3).row(1).real, 1, 4, (_, j) => ref.entryOf(value, 3, j + 3)[0]);
      block.h.col(2).set(6, 0, { re: 1, im: 2 });
      expect(block.entry(2, 6)).toEqual({ re: 1, im: value.imag ? -2 : 0 });
    });
  });

  it('scales by powers of two beyond the range of doubles', () => {
    withScratch(() => {
      const a = blas.identity(2, 3, true);
      blas.scaleByPowerOfTwo(-1070, a);
      blas.scaleByPowerOfTwo(2090, a);
      expect(contents(a)).toEqual(ref.matrixOf(2, 3, (i, j) => (i === j ? 2 ** 1020 : 0), true));
    });
  });
});

it('scaleByPowerOfTwo ends for any exponent', () => {
  const scaledOne = (exponent) =>
    withScratch(() => {
      const a = blas.identity(1);
      blas.scaleByPowerOfTwo(exponent, a);
      return a.at(0, 0);
    });
  expect([-Infinity, -1074, 1023, 1e300, Infinity].map(scaledOne)).toEqual([0, 5e-324, 2 ** 1023, Infinity, Infinity]);
});
