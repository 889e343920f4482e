import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { copy } from '../../../src/kernel/blas';
import { allocate, allocateRowMajor } from '../../../src/kernel/block';
import { withScratch } from '../../../src/kernel/scratch';
import { shiftedSystem } from '../../../src/linalg/shifted/index';
import { banded, diagonal, laplacian } from '../../../src/tensor/banded';
import { tensor } from '../../../src/tensor/input';
import { asBanded, asSparse } from '../../../src/tensor/operand';
import { zeroTensor } from '../../../src/tensor/tensor';
import { loadMatrix, storeMatrix } from '../../../src/tensor/transfer';
import { EPS, oddSize, onEveryBackend, seeds } from '../../support';
import { hermitianPart } from '../../support/matrices';
import { adjoint, distance, entryOf, eye, matrixOf, random, scaledBy, size, sum, times } from '../../support/reference';

const containers = [(a) => tensor(a), (a) => asBanded(tensor(a)), (a) => asSparse(tensor(a))];
const layouts = [
  allocate,
  allocateRowMajor,
  (rows, cols, complex) => allocateRowMajor(cols, rows, complex).h,
  (rows, cols, complex) => allocate(rows, cols, complex).upsideDown,
];

function placed(x, layout, complex) {
  const block = layout(...x.shape, complex);
  copy(loadMatrix(tensor(x)), block);
  return block;
}

function randomBand(n, [lower, upper], seed, complex, boost = 0) {
  const a = random([n, n], seed, complex);
  const band = matrixOf(n, n, (i, j) => (i - j <= lower && j - i <= upper ? entryOf(a, i, j) : 0), complex);
  return sum(band, eye(n), boost);
}

const timesScalar = (z, a) =>
  typeof z === 'number'
    ? scaledBy(a, z)
    : times(
        matrixOf(...a.shape, (i, j) => (i === j ? [z.re, z.im] : 0), true),
        a,
      );

function expectSolves(factors, s, { seed, complexB, layout, cols }) {
  const b = random([s.shape[0], cols], seed + 2, complexB);
  for (const isAdjoint of [false, true]) {
    const block = placed(b, layout, complexB || !!s.imag);
    factors.solve(block, isAdjoint);
    const x = storeMatrix(block);
    expect(distance(times(isAdjoint ? adjoint(s) : s, x), b)).toBeLessThanOrEqual(20 * EPS * (size(s) * size(x)));
  }
}

onEveryBackend('complex pivots', () => {
  // The diagonal is the smaller by modulus, but the larger by |re| + |im|.
  it.each([
    ['dense', 70, 70],
    ['banded', 200, 60],
  ])('are chosen by modulus in a %s matrix', (structure, n, period) => {
    const entry = (i, j) => (i === j + 1 || j - i === period - 1 ? 1.39 : j > i && j - i < period ? 1e-30 : 0);
    const a = matrixOf(n, n, (i, j) => (i === j ? [0.6, 0.8] : entry(i, j)), true);
    const system = shiftedSystem(tensor(a));
    expect(system.structure).toBe(structure);
    withScratch(() => expectSolves(system.factor(1, 0), a, { seed: 1, complexB: true, layout: allocate, cols: 1 }));
  });
});

const reaches = fc.constantFrom([0, 0], [1, 1], [1, 1], [1, 1], [0, 1], [1, 0], [2, 0], [2, 3], [9, 1], [40, 40]);
const scalars = fc.constantFrom(1, -0.75, 3, { re: 0.5, im: -2 }, { re: 0, im: 1 });
const cases = fc.record({
  n: oddSize,
  seed: seeds,
  reach: reaches,
  massReach: fc.option(fc.constantFrom([0, 0], [1, 1], [2, 1]), { freq: 2 }),
  boost: fc.constantFrom(0, 8, -8),
  complexA: fc.constantFrom(false, false, true),
  complexMass: fc.constantFrom(false, false, false, true),
  complexB: fc.boolean(),
  alpha: scalars,
  beta: scalars,
  scale: fc.constantFrom(1, 1e150, 1e-150, 1e170, 1e-170),
  container: fc.constantFrom(...containers),
  layout: fc.constantFrom(...layouts),
  cols: fc.constantFrom(1, 2, 3),
});

function checkGeneral(given) {
  const { n, seed, reach, massReach, alpha, scale, container, layout } = given;
  const a = scaledBy(randomBand(n, reach, seed, given.complexA, given.boost), scale);
  const mass = massReach ? randomBand(n, massReach, seed + 1, given.complexMass, 4) : eye(n);
  const beta =
    typeof given.beta === 'number' ? given.beta * scale : { re: given.beta.re * scale, im: given.beta.im * scale };
  const system = shiftedSystem(container(a), massReach ? container(mass) : undefined);
  withScratch(() => {
    const [left, right] = [timesScalar(alpha, a), timesScalar(beta, mass)];
    const s = sum(left, right);
    // Where the two terms cancel, forming their sum is itself inexact.
    fc.pre(size(s) > (size(left) + size(right)) / 10);
    expectSolves(system.factor(alpha, beta), s, given);
    const x = random([n, given.cols], seed + 3, given.complexB);
    for (const [matrix, multiply] of [
      [a, system.multiply],
      [mass, system.multiplyMass],
    ]) {
      const y = layouts[seed % 4](n, given.cols, given.complexB || !!matrix.imag || seed % 3 === 0);
      multiply(placed(x, layout, given.complexB), y);
      expect(distance(storeMatrix(y), times(matrix, x))).toBeLessThan(10 * EPS * size(matrix) * size(x));
    }
  });
}

function checkDefinite(given) {
  const { n, seed, reach, scale, container } = given;
  const a = scaledBy(hermitianPart(randomBand(n, reach, seed, given.complexA, given.boost)), scale);
  const mass = given.massReach
    ? hermitianPart(randomBand(n, given.massReach, seed + 1, given.complexMass, 20))
    : eye(n);
  const system = shiftedSystem(container(a), given.massReach ? container(mass) : undefined);
  expect(system.isHermitian).toBe(true);
  withScratch(() => {
    expectSolves(system.factorDefinite(-1, 2 * size(a)), sum(scaledBy(mass, 2 * size(a)), a, -1), given);
    // This shift makes the last diagonal entry negative.
    const shift = -(a.data.at(-1) + 1e-6 * size(a)) / mass.data.at(-1);
    expect(system.factorDefinite(1, shift)).toBeUndefined();
  });
}

describe('shiftedSystem', () => {
  it('solves and multiplies for any band, container, layout and scale', () => {
    fc.assert(fc.property(cases, checkGeneral), { numRuns: 600 });
  });

  it('factors a Hermitian pencil only where it is definite', () => {
    fc.assert(fc.property(cases, checkDefinite), { numRuns: 200 });
  });

  it.each([1, 2, 3, 20])('finds the edge of definiteness of the power %i of a second difference', (power) => {
    const n = 40;
    const t = laplacian(n, 1).toDense();
    const system = shiftedSystem(tensor(times(...Array(power).fill(t))));
    const largest = (2 + 2 * Math.cos(Math.PI / (n + 1))) ** power;
    withScratch(() => {
      expect(system.factorDefinite(-1, largest * (1 + 1e-12))).toBeDefined();
      expect(system.factorDefinite(-1, largest * (1 - 1e-12))).toBeUndefined();
    });
  });

  it('goes by the entries, whatever holds them', () => {
    const n = 400;
    const expected = [
      ['diagonal', banded(n, { 0: 2, 7: 0 })],
      ['banded', laplacian(n)],
      ['banded', banded(n, { [-2]: 1, 0: 2, 3: 1 })],
      ['sparse', banded(n, { [1 - n]: 1, [-1]: 1, 0: 2, 1: 1, [n - 1]: 1 })],
      ['sparse', banded(n, { [-40]: 1, [-1]: 1, 0: 2, 1: 1, 40: 1 })],
      ['dense', tensor(random([30, 30], 1))],
      ['dense', banded(12, { [-11]: 1, 0: 2, 11: 1 })],
    ];
    for (const [structure, a] of expected) {
      for (const held of [a, a.toDense(), asSparse(a)]) expect(shiftedSystem(held).structure).toBe(structure);
    }
    expect(shiftedSystem(diagonal([1, 2, 3]), laplacian(3)).structure).toBe('banded');
  });

  it.each([false, true])('hands a periodic pencil to the sparse solver (complex: %s)', (complex) => {
    const n = 150;
    const link = complex ? { re: -1, im: 0.5 } : -1;
    const back = complex ? { re: -1, im: -0.5 } : -1;
    const a = banded(n, { [1 - n]: link, [-1]: back, 0: 3, 1: link, [n - 1]: back });
    const mass = banded(n, { [-1]: 1, 0: 4, 1: 1 });
    const system = shiftedSystem(a, mass);
    expect(system).toMatchObject({ structure: 'sparse', isHermitian: true, hasMass: true, keepsDigits: false });
    const given = { seed: 1, complexB: true, layout: layouts[2], cols: 2 };
    withScratch(() => {
      expectSolves(system.factor(1, -0.7), sum(a.toDense(), mass.toDense(), -0.7), given);
      expectSolves(system.factorDefinite(1, 2), sum(a.toDense(), mass.toDense(), 2), given);
    });
  });

  it('gives no factors of a singular or overflowing matrix', () => {
    const ones = tensor(matrixOf(5, 5, () => 1));
    const [twoByTwo, wider] = [banded(2, { [-1]: 1, 1: 1 }), banded(30, { 0: 1, 2: 1 })];
    withScratch(() => {
      for (const [a, beta] of [
        [diagonal([1, 2]), -2],
        [twoByTwo, 1],
        [wider, -1],
        [ones, 0],
      ]) {
        expect(shiftedSystem(a).factor(1, beta)).toBeUndefined();
        expect(shiftedSystem(a).factor({ re: 0, im: 1 }, { re: 0, im: beta })).toBeUndefined();
        expect(shiftedSystem(a).factor(1, Number.POSITIVE_INFINITY)).toBeUndefined();
        expect(shiftedSystem(a).factor(Number.NaN, 1)).toBeUndefined();
        expect(shiftedSystem(a).factorDefinite(1, Number.POSITIVE_INFINITY)).toBeUndefined();
      }
    });
  });

  it('takes an empty matrix, and a block without columns', () => {
    withScratch(() => {
      for (const a of [zeroTensor([0, 0]), laplacian(0), laplacian(5), tensor(random([5, 5], 1))]) {
        const system = shiftedSystem(a);
        const [x, y] = [
          allocate(system.size, system.size ? 0 : 2, true),
          allocate(system.size, system.size ? 0 : 2, true),
        ];
        system.factor(1, { re: 1, im: 1 }).solve(x);
        system.multiply(x, y);
        expect(storeMatrix(y).data).toHaveLength(0);
      }
    });
  });
});

onEveryBackend('band routines', () => {
  it('factor and solve', () => {
    for (const complexA of [false, true]) {
      const band = { n: 67, seed: 5, reach: [9, 10], boost: 0, complexA, alpha: 1, beta: 3, scale: 1 };
      const given = { ...band, container: containers[1], layout: allocate, cols: 2, complexB: true };
      checkGeneral(given);
      checkDefinite(given);
    }
  });
});
