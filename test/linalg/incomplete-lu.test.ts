import fc from 'fast-check';
import { expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random';
import { incompleteLu } from '../../src/linalg/incomplete-lu';
import { SparseMatrix } from '../../src/tensor/sparse';
import { seeds } from '../support';

const square = (n, entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function sparseOf(rows) {
  const columns = rows.map((row) => [...row.keys()].filter((j) => row[j] !== 0));
  const rowStart = [0];
  for (const list of columns) rowStart.push(rowStart.at(-1) + list.length);
  const values = Float64Array.from(rows.flat().filter((value) => value !== 0));
  const shape = [rows.length, rows.length];
  return new SparseMatrix(shape, Int32Array.from(rowStart), Int32Array.from(columns.flat()), values, undefined);
}

/** The product L·U of ILU(0), from factors found column by column in full storage. */
function incompleteProduct(a) {
  const n = a.length;
  const w = a.map((row) => [...row]);
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) {
      w[i][k] /= w[k][k];
      for (let j = k + 1; j < n; j++) if (a[i][j] !== 0) w[i][j] -= w[i][k] * w[k][j];
    }
  }
  const lower = square(n, (i, j) => (j < i ? w[i][j] : Number(i === j)));
  const upperColumns = square(n, (j, i) => (i <= j ? w[i][j] : 0));
  return square(n, (i, j) => dot(lower[i], upperColumns[j]));
}

it('inverts a matrix that agrees with A on its pattern, and changes no input', () => {
  const property = fc.property(fc.integer({ min: 1, max: 13 }), seeds, (n, seed) => {
    const random = seededRandom(seed);
    const a = square(n, (i, j) => (i === j ? (-1) ** i * n : random.uniform() < 0.35 ? random.uniform() - 0.5 : 0));
    const product = incompleteProduct(a);
    for (const [i, row] of a.entries()) {
      for (const [j, value] of row.entries()) if (value !== 0) expect(product[i][j]).toBeCloseTo(value, 12);
    }
    const x = a.map(() => random.uniform());
    const [matrix, b] = [sparseOf(a), Float64Array.from(product, (row) => dot(row, x))];
    const before = b.slice();
    for (const [i, value] of incompleteLu(matrix, false)(b).entries()) expect(value).toBeCloseTo(x[i], 13);
    expect([matrix, b]).toEqual([sparseOf(a), before]);
  });
  fc.assert(property, { numRuns: 30 });
});

it('is exact where elimination makes no fill', () => {
  const solve = incompleteLu(sparseOf(square(9, (i, j) => [2, -1][Math.abs(i - j)] ?? 0)), true);
  for (const [i, value] of solve(new Float64Array(9).fill(2)).entries()) {
    expect(value).toBeCloseTo((i + 1) * (9 - i), 12);
  }
});

it("stays definite on Kershaw's matrix, whose last incomplete pivot is negative", () => {
  const kershaw = sparseOf([
    [3, -2, 0, 2],
    [-2, 3, -2, 0],
    [0, -2, 3, -2],
    [2, 0, -2, 3],
  ]);
  const last = Float64Array.of(0, 0, 0, 1);
  expect(incompleteLu(kershaw, false)(last)[3]).toBeCloseTo(-1 / 5, 13);
  expect(incompleteLu(kershaw, true)(last)[3]).toBeGreaterThan(0);
});

it('gives up on a missing diagonal entry, and on a matrix that is not definite as promised', () => {
  expect(incompleteLu(sparseOf(square(2, (i, j) => Number(i !== j))), false)).toBeUndefined();
  expect(incompleteLu(sparseOf(square(2, (i, j) => (i === j ? 1 : 5))), true)).toBeUndefined();
});
