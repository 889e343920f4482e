import fc from 'fast-check';
import { expect, it } from 'vitest';
import { kernel, reserve, withScratch } from '../../src/kernel/scratch';
import { countBelow, solveLines, spectrumRange } from '../../src/spectral/second-difference';
import { loadColumns, loadMatrix, storeMatrix } from '../../src/tensor/transfer';
import { EPS, oddSize, onEveryBackend, seeds } from '../support';
import { random } from '../support/reference';

const corner = fc.constantFrom(0, 1, 2, 0.3, -0.4, -3, 50);
const ends = fc.oneof(fc.tuple(corner, corner, fc.constant(false)), fc.constant([0, 0, true]));
// Several of these make a leading minor vanish, which stops elimination without row exchanges.
const shift = fc.constantFrom(1e-9, 0.5, 1e6, -1e-9, -1, -2, -3, -2 + 1e-13, -0.7, -3.99, -9);

onEveryBackend('lines of second differences', () => {
  it('are solved backward stably for shifts of either sign', () => {
    const shifts = fc.array(shift, { minLength: 1, maxLength: 9 });
    const layout = fc.constantFrom(loadMatrix, loadColumns);
    const check = (n, [lower, upper, isPeriodic], sigmas, load, seed) => {
      const matrix = { size: n, corners: [lower, upper], isPeriodic };
      fc.pre(sigmas.every((sigma) => countBelow(matrix, -sigma - 1e-14) === countBelow(matrix, -sigma + 1e-14)));
      const b = random([n, sigmas.length], seed);
      const x = withScratch(() => {
        const [lines, at] = [load(b), reserve(sigmas.length)];
        kernel.heap.set(sigmas, at);
        solveLines(matrix, at, 3, lines);
        return storeMatrix(lines).toArray();
      });
      sigmas.forEach((sigma, j) => {
        const u = x.map((row) => row[j]);
        const padded = isPeriodic ? [u[n - 1], ...u, u[0]] : [(1 - lower) * u[0], ...u, (1 - upper) * u[n - 1]];
        const misfit = u.map((v, i) => (2 + sigma) * v - padded[i] - padded[i + 2] - 3 * b.data[i * sigmas.length + j]);
        const scale = (4 + Math.abs(sigma) + Math.abs(lower) + Math.abs(upper)) * Math.hypot(...u);
        expect(Math.hypot(...misfit)).toBeLessThan(4 * EPS * scale);
      });
    };
    fc.assert(fc.property(oddSize, ends, shifts, layout, seeds, check), { numRuns: 300 });
  });
});

it('counts the eigenvalues 4·sin²(kπ/2(n + 1)) to high relative accuracy', () => {
  const n = 10_000;
  for (const k of [1, 2, 77, 5000, n]) {
    const value = 4 * Math.sin((k * Math.PI) / (2 * n + 2)) ** 2;
    expect(countBelow({ size: n, corners: [1, 1] }, value * (1 - 1e-12))).toBe(k - 1);
    expect(countBelow({ size: n, corners: [1, 1] }, value * (1 + 1e-12))).toBe(k);
  }
});

it('brackets the least and the greatest of those eigenvalues', () => {
  const value = (k) => 4 * Math.sin((k * Math.PI) / 2002) ** 2;
  const [least, greatest] = spectrumRange({ size: 1000, corners: [1, 1] });
  expect([least / value(1), greatest / value(1000)]).toEqual([expect.closeTo(1, 12), expect.closeTo(1, 12)]);
});

it.each([1, 2, 3, 8, 9])('counts the double eigenvalues of a periodic line of %i nodes', (n) => {
  const values = Array.from({ length: n }, (_, k) => 4 * Math.sin((k * Math.PI) / n) ** 2);
  for (const x of values.flatMap((value) => [value - 1e-13, value + 1e-13])) {
    expect(countBelow({ size: n, corners: [0, 0], isPeriodic: true }, x)).toBe(values.filter((v) => v < x).length);
  }
});
