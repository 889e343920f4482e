import fc from 'fast-check';
import { afterEach, describe, expect, it } from 'vitest';
import { limits } from '../../../src/core/limits';
import { seededRandom } from '../../../src/core/random';
import { copy } from '../../../src/kernel/blas';
import { allocate, allocateRowMajor } from '../../../src/kernel/block';
import { scratchInUse, withScratch } from '../../../src/kernel/scratch';
import { factorLu, solveLu } from '../../../src/linalg/lu';
import { sparseSolver } from '../../../src/linalg/shifted/sparse';
import { analyse, lengthOf } from '../../../src/linalg/shifted/sparse/analysis';
import { compressTriplets } from '../../../src/tensor/sparse';
import { EPS, expectError, onEveryBackend, seeds } from '../../support';
import { entryOf, matrixOf, random, relativeError, size } from '../../support/reference';

/** The n×n matrix of the entries that `fill` passes to `add(i, j, re, im)`. */
function build(n, fill, complex = false) {
  const [rows, cols, re, im] = [[], [], [], []];
  fill((i, j, x, y = 0) => {
    rows.push(i);
    cols.push(j);
    re.push(x);
    im.push(y);
  });
  return compressTriplets([n, n], rows, cols, Float64Array.from(re), complex ? Float64Array.from(im) : undefined);
}

function forEntries(a, visit) {
  for (let i = 0; i < a.shape[0]; i++) {
    for (let p = a.rowStart[i]; p < a.rowStart[i + 1]; p++) visit(i, a.columns[p], a.values[p], a.imag?.[p] ?? 0);
  }
}

/** αA + βM by the definition. */
function shifted(a, mass, alpha, beta) {
  const n = a.shape[0];
  const identity = () => build(n, (add) => Array.from({ length: n }, (_, i) => add(i, i, 1)));
  const addTerm = (add, matrix, { re, im }) =>
    forEntries(matrix, (i, j, x, y) => add(i, j, re * x - im * y, re * y + im * x));
  const asComplex = (z) => (typeof z === 'number' ? { re: z, im: 0 } : z);
  const fill = (add) => {
    addTerm(add, a, asComplex(alpha));
    addTerm(add, mass ?? identity(), asComplex(beta));
  };
  return build(n, fill, Boolean(a.imag || mass?.imag || alpha.im || beta.im));
}

/** The Laplacian's stencil on a grid, plus `wind` times central differences. */
function grid(sides, wind = 0) {
  const n = sides.reduce((a, b) => a * b);
  return build(n, (add) => {
    for (let i = 0; i < n; i++) {
      let step = 1;
      for (const side of sides) {
        add(i, i, 2);
        if (Math.floor(i / step) % side > 0) {
          add(i, i - step, -1 - wind);
          add(i - step, i, -1 + wind);
        }
        step *= side;
      }
    }
  });
}

function shuffled(n, { uniform }) {
  const keys = Array.from({ length: n }, uniform);
  return keys.map((_, i) => i).sort((i, j) => keys[i] - keys[j]);
}

/** Random entries on a permutation, so that the pattern is not singular, and `extra` more to a row. */
function scattered(n, extra, seed, complex) {
  const source = seededRandom(seed);
  const { normal, uniform } = source;
  const fill = (add) => {
    for (const [i, j] of shuffled(n, source).entries()) add(i, j, normal(), normal());
    for (let p = 0; p < extra * n; p++) add(Math.floor(n * uniform()), Math.floor(n * uniform()), normal(), normal());
  };
  return build(n, fill, complex);
}

/** A + Aᴴ. */
function mirrored(a) {
  const fill = (add) =>
    forEntries(a, (i, j, x, y) => {
      add(i, j, x, y);
      add(j, i, x, -y);
    });
  return build(a.shape[0], fill, Boolean(a.imag));
}

function load(b, block = allocate(...b.shape, Boolean(b.imag))) {
  for (let i = 0; i < block.rows; i++) {
    for (let j = 0; j < block.cols; j++) block.set(i, j, { re: entryOf(b, i, j)[0], im: entryOf(b, i, j)[1] });
  }
  return block;
}

const store = (x) => matrixOf(x.rows, x.cols, (i, j) => Object.values(x.entry(i, j)), x.isComplex);

/** ‖B − S·X‖ / (ε·‖S‖·‖X‖), with the largest 2-norm of a row or column for ‖S‖. */
function backwardError(s, x, b, adjoint) {
  const [n, cols] = b.shape;
  const r = { data: b.data.slice(), imag: b.imag?.slice() ?? new Float64Array(n * cols) };
  const lengths = new Float64Array(2 * n);
  forEntries(s, (row, col, re, storedIm) => {
    const [i, k, im] = adjoint ? [col, row, -storedIm] : [row, col, storedIm];
    for (const line of [i, n + k]) lengths[line] = Math.hypot(lengths[line], re, im);
    for (let j = 0; j < cols; j++) {
      const [u, v] = entryOf(x, k, j);
      r.data[i * cols + j] -= re * u - im * v;
      r.imag[i * cols + j] -= re * v + im * u;
    }
  });
  return size(r) / size(x) / lengths.reduce((p, q) => Math.max(p, q)) / EPS;
}

/** Solves with S and with Sᴴ, in blocks of two layouts, and checks the backward errors. */
function expectStable(factor, s, { cols = 1, complex = false } = {}) {
  const b = random([s.shape[0], cols], 7, complex || Boolean(s.imag));
  withScratch(() => {
    const factors = factor();
    expect(factors).toBeDefined();
    for (const adjoint of [false, true]) {
      const x = adjoint ? load(b, allocateRowMajor(...b.shape, Boolean(b.imag)).conj) : load(b);
      const held = scratchInUse();
      factors.solve(x, adjoint);
      expect(scratchInUse()).toBe(held);
      expect(backwardError(s, store(x), b, adjoint)).toBeLessThan(20);
    }
  });
}

function expectSolves(a, { mass = undefined, alpha = 1, beta = 0, hermitian = false, ...sides } = {}) {
  expectStable(() => sparseSolver(a, mass, hermitian).factor(alpha, beta), shifted(a, mass, alpha, beta), sides);
}

const fails = (factor) => withScratch(() => factor() === undefined);

onEveryBackend('sparse factors', () => {
  it('solve by Cholesky and by LU, real and complex', () => {
    const hermitian = mirrored(scattered(90, 3, 1, true));
    expectSolves(grid([13, 17]), { hermitian: true, cols: 5, complex: true });
    expectSolves(hermitian, { hermitian: true, beta: -40, cols: 5 });
    expectSolves(scattered(90, 3, 2, false), { cols: 18 });
    expectSolves(grid([11, 13], 30), { beta: { re: 0.5, im: 2 }, cols: 5 });
  });
});

describe('sparse LU', () => {
  const patterns = fc.record({
    n: fc.constantFrom(1, 2, 3, 5, 8, 17, 33, 67, 131),
    extra: fc.constantFrom(0, 0.3, 1, 2, 6),
    seed: seeds,
    complex: fc.boolean(),
  });

  it('is backward stable on random pencils', () => {
    const shift = fc.constantFrom(0, 1e-9, -0.7, { re: 0.2, im: -1.3 });
    const mass = fc.constantFrom(undefined, 'real', 'complex');
    fc.assert(
      fc.property(patterns, shift, mass, fc.constantFrom(1, 2, 5), ({ n, extra, seed, complex }, beta, kind, cols) => {
        const m = kind && scattered(n, 0.5, seed + 1, kind === 'complex');
        expectSolves(scattered(n, extra, seed, complex), {
          mass: m,
          alpha: cols === 2 ? { re: 0, im: 3 } : -2,
          beta,
          cols,
        });
      }),
    );
  });

  it('agrees with a dense solve', () => {
    fc.assert(
      fc.property(patterns, ({ n, extra, seed, complex }) => {
        const a = scattered(n, extra, seed, complex);
        withScratch(() => {
          const x = load(matrixOf(n, n, (i, j) => Number(i === j), complex));
          const expected = allocate(n, n, complex);
          copy(x, expected);
          const dense = load(a.toDense());
          solveLu(dense, factorLu(dense), expected);
          sparseSolver(a, undefined, false).factor(1, 0).solve(x);
          const condition = size(a.toDense()) * size(store(expected));
          expect(relativeError(store(x), store(expected))).toBeLessThan(10 * EPS * condition);
        });
      }),
      { numRuns: 30 },
    );
  });

  it('solves saddle-point, indefinite and convection-dominated systems', () => {
    const stiffness = grid([20, 20]);
    const saddle = build(600, (add) => {
      forEntries(stiffness, add);
      for (let i = 0; i < 400; i++) {
        add(400 + (i >> 1), i, i % 2 ? 1 : -1);
        add(i, 400 + (i >> 1), i % 2 ? 1 : -1);
      }
    });
    expectSolves(saddle, { hermitian: true });
    expectSolves(grid([30, 31]), { hermitian: true, beta: -4 });
    expectSolves(grid([30, 31]), { hermitian: true, beta: -1.2345 });
    expectSolves(grid([8, 9, 10], 1e4));
  });

  it('survives the growth that a low pivot threshold allows', () => {
    // Diagonal pivots pass the threshold, and each multiplies the fill in the corner by the weight.
    for (const weight of [1.1, 1.9, 3, 9]) {
      for (const n of [6, 12, 40, 2000]) {
        const cycle = build(n, (add) => Array.from({ length: n }, (_, i) => add((i + 1) % n, i, weight)));
        expectSolves(cycle, { beta: 1 });
        expectSolves(cycle, { beta: { re: 0.6, im: 0.8 } });
      }
    }
  });

  it('works at any scale, and with rows in different units', () => {
    for (const alpha of [1e-290, 1e290]) {
      expectSolves(scattered(40, 2, 3, true), { alpha });
      expectSolves(grid([7, 7]), { alpha, hermitian: true });
    }
    const unit = (i) => 10 ** (((37 * i) % 200) - 100);
    const rescaled = build(100, (add) => forEntries(grid([10, 10], 0.5), (i, j, x) => add(i, j, x * unit(i))));
    const rowSums = matrixOf(100, 1, () => 0);
    forEntries(rescaled, (i, _, x) => {
      rowSums.data[i] += x;
    });
    withScratch(() => {
      const x = load(rowSums);
      sparseSolver(rescaled, undefined, false).factor(1, 0).solve(x);
      expect(
        relativeError(
          store(x),
          matrixOf(100, 1, () => 1),
        ),
      ).toBeLessThan(1e-13);
    });
  });

  it('gives no factors for a singular or overflowing matrix', () => {
    const factor = (a, alpha, beta, hermitian) => () => sparseSolver(a, undefined, hermitian).factor(alpha, beta);
    const emptyColumn = build(30, (add) => forEntries(grid([5, 6]), (i, j, x) => j !== 11 && add(i, j, x)));
    const emptyRow = build(30, (add) => forEntries(grid([5, 6]), (i, j, x) => i !== 11 && add(i, j, x)));
    expect(fails(factor(emptyColumn, 1, 0, false))).toBe(true);
    expect(fails(factor(emptyRow, 1, 0, false))).toBe(true);
    for (const hermitian of [false, true]) {
      expect(fails(factor(grid([2]), 1, -1, hermitian))).toBe(true);
      expect(fails(factor(grid([5, 6]), 0, 0, hermitian))).toBe(true);
      expect(fails(factor(grid([5, 6]), 1e308, 0, hermitian))).toBe(true);
    }
  });

  it('keeps several factorizations of one pencil apart, and leaves the pencil unchanged', () => {
    const a = grid([9, 9], 20);
    const before = a.values.slice();
    const solver = sparseSolver(a, undefined, false);
    withScratch(() => {
      const shifts = [0, 3, { re: 1, im: 1 }];
      const all = shifts.map((beta) => solver.factor(1, beta));
      for (const [k, beta] of shifts.entries()) expectStable(() => all[k], shifted(a, undefined, 1, beta));
    });
    expect(a.values).toEqual(before);
  });

  it('accepts an empty matrix', () => {
    const empty = build(0, () => {});
    expect(fails(() => sparseSolver(empty, undefined, true).factor(1, 1))).toBe(false);
  });
});

describe('sparse Cholesky', () => {
  it('exists exactly on the definite side of the extreme eigenvalues', () => {
    const a = grid([12, 15]);
    const least = 4 - 2 * Math.cos(Math.PI / 13) - 2 * Math.cos(Math.PI / 16);
    const { factorDefinite } = sparseSolver(a, undefined, true);
    expect(fails(() => factorDefinite(1, -least - 1e-10))).toBe(true);
    expect(fails(() => factorDefinite(-1, 8 - least - 1e-10))).toBe(true);
    expect(fails(() => factorDefinite(-1, 0))).toBe(true);
    expectStable(() => factorDefinite(1, -least + 1e-10), shifted(a, undefined, 1, -least + 1e-10));
    expectStable(() => factorDefinite(-1, 8 - least + 1e-10), shifted(a, undefined, -1, 8 - least + 1e-10));
  });

  it('is backward stable on random Hermitian pencils', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 120 }), seeds, fc.boolean(), (n, seed, complex) => {
        const a = mirrored(scattered(n, seed % 4, seed, complex));
        const mass = shifted(mirrored(scattered(n, 0, seed + 1, complex)), undefined, 0.05, 1);
        expectStable(() => sparseSolver(a, mass, true).factorDefinite(-1, 80), shifted(a, mass, -1, 80));
        expectSolves(a, { mass, beta: 0.3, hermitian: true });
      }),
      { numRuns: 40 },
    );
  });
});

describe('the ordering', () => {
  /** The entries of L that the fronts store. */
  function fill(a) {
    const { pivots, borders, childCounts } = analyse(a);
    const inFront = (s) => lengthOf(pivots, s) * ((lengthOf(pivots, s) + 1) / 2 + lengthOf(borders, s));
    return childCounts.reduce((total, _, s) => total + inFront(s), 0);
  }

  /** A diagonal with a full first row and column, which fill everything in the natural order. */
  const arrow = (n) =>
    build(n, (add) => {
      for (let i = 0; i < n; i++)
        for (const [row, col] of [
          [i, i],
          [0, i],
          [i, 0],
        ])
          add(row, col, row === col ? 3 : 1e-3);
    });

  it('fills far less than the natural order, which fills the band', () => {
    expect(fill(grid([100, 100]))).toBeLessThan(0.3 * 100 ** 3);
    expect(fill(grid([14, 14, 14]))).toBeLessThan(0.45 * 14 ** 5);
  });

  it('takes linear room on a long path and on an arrow', () => {
    const n = 100_000;
    expect(fill(grid([n]))).toBeLessThan(6 * n);
    expect(fill(arrow(n))).toBeLessThan(3 * n);
    expectSolves(arrow(3000));
    expectSolves(arrow(3000), { hermitian: true });
  });

  it('puts rows last that are long but far from full', () => {
    const hubs = build(8000, (add) => {
      forEntries(grid([8000]), add);
      for (let i = 0; i < 8000; i++) add(i, 7 * (i % 10), 0.5);
    });
    const last = [...analyse(hubs).pivots.items.slice(-20)];
    expect(last).toEqual(expect.arrayContaining(Array.from({ length: 10 }, (_, k) => 7 * k)));
    expectSolves(hubs);
  });

  describe('of a pattern with too much fill', () => {
    const { maxBytes } = limits;
    afterEach(() => {
      limits.maxBytes = maxBytes;
    });

    it('is refused before any scratch memory is taken', () => {
      const solver = sparseSolver(mirrored(scattered(5000, 3, 1, false)), undefined, true);
      limits.maxBytes = 2e6;
      withScratch(() => {
        expectError(() => solver.factor(1, 50), 'TOO_LARGE', /fill of the sparse factorization.*maxBytes/);
        expect(scratchInUse()).toBe(0);
      });
    });
  });
});
