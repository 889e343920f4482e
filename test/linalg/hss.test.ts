import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withScratch } from '../../src/kernel/scratch';
import { matmul } from '../../src/linalg';
import { compressHss, hssRank } from '../../src/linalg/hss/compress';
import { Samples } from '../../src/linalg/hss/samples';
import { factorUlv, solveUlv } from '../../src/linalg/hss/ulv';
import { factorLu, solveLu } from '../../src/linalg/lu';
import { loadColumns, storeMatrix } from '../../src/tensor/transfer';
import { onEveryBackend, seeds } from '../support';
import { adjoint, matrixOf, random, relativeError } from '../support/reference';

function samplesOf(a) {
  const transposed = adjoint(a);
  return new Samples({
    size: a.shape[0],
    multiply: (x) => matmul(a, x),
    multiplyTransposed: (x) => matmul(transposed, x),
  });
}

function solveDensely(a, b) {
  return withScratch(() => {
    const [factors, x] = [loadColumns(a), loadColumns(b)];
    solveLu(factors, factorLu(factors), x);
    return storeMatrix(x);
  });
}

/** A random diagonal, with random matrices of these ranks above and below it. */
function semiseparable(n, upper, lower, seed) {
  const width = 2 * (upper + lower) + 1;
  const { data } = random([n, width], seed);
  const inner = (i, j, from, rank) => {
    let sum = 0;
    for (let k = from; k < from + rank; k++) sum += data[i * width + 2 * k] * data[j * width + 2 * k + 1];
    return sum / n;
  };
  const diagonal = (i) => (i % 2 ? -3 : 3) + data[i * width + width - 1] / 2;
  return matrixOf(n, n, (i, j) => (i === j ? diagonal(i) : i < j ? inner(i, j, 0, upper) : inner(i, j, upper, lower)));
}

function expectSolves(a, columns, seed) {
  const form = compressHss(samplesOf(a), 1e-13, 512);
  const b = random([a.shape[0], columns], seed);
  expect(relativeError(solveUlv(factorUlv(form), b), solveDensely(a, b))).toBeLessThan(1e-10);
  return hssRank(form);
}

onEveryBackend('HSS matrices', () => {
  test('solve as dense LU does, and have the ranks that were put in', () => {
    const rank = fc.integer({ min: 0, max: 5 });
    const size = fc.constantFrom(1, 2, 7, 31, 33, 65, 97, 131);
    const property = fc.property(
      size,
      rank,
      rank,
      fc.integer({ min: 1, max: 3 }),
      seeds,
      (n, upper, lower, k, seed) => {
        expect(expectSolves(semiseparable(n, upper, lower, seed), k, seed)).toBeLessThanOrEqual(upper + lower);
      },
    );
    fc.assert(property, { numRuns: 6 });
  });
});

test('a Cauchy matrix, whose entries hardly decay, is compressed with more samples than the first', () => {
  const cauchy = matrixOf(401, 401, (i, j) => 1 / (i - j + 0.25));
  expect(expectSolves(cauchy, 2, 1)).toBeLessThan(60);
});

test('a cyclic shift, whose diagonal blocks are singular, is solved', () => {
  const shift = matrixOf(203, 203, (i, j) => Number((i + 1) % 203 === j));
  expect(expectSolves(shift, 1, 1)).toBe(1);
});

test('a matrix without structure is solved at full rank, or given up', () => {
  const a = random([101, 101], 3);
  expect(expectSolves(a, 1, 1)).toBeGreaterThanOrEqual(50);
  expect(compressHss(samplesOf(a), 1e-13, 64)).toBeUndefined();
});
