import { expect, test } from 'vitest';
import { solveSylvester } from '../../src/index';

const matrix = (n: number, entry: (i: number, j: number) => number) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));

test.each([4, 10, 32])('a small equation of order %i keeps its digits when its states have unlike units', (n) => {
  // Small integers and powers of two, so that C is exact.
  const core = matrix(n, (i, j) => ((i * i + 3 * j + 5 * i * j) % 7) - 3 + (i === j ? n + 4 : 0));
  const exact = matrix(n, (i, j) => 1 + ((2 * i + j * j) % 5));
  const sum = matrix(n, (i, j) => core.reduce((s, _, k) => s + core[i][k] * exact[k][j] + exact[i][k] * core[k][j], 0));
  for (const spread of [8, 10, 12, 14]) {
    const unit = (i: number) => 2 ** Math.round((spread * i) / (n - 1));
    const A = matrix(n, (i, j) => (core[i][j] * unit(i)) / unit(j));
    const C = matrix(n, (i, j) => sum[i][j] * unit(i));
    const { x } = solveSylvester(A, core, C);
    const errors = matrix(n, (i, j) => Math.abs(x.get([i, j]) / unit(i) - exact[i][j]));
    expect(Math.max(...errors.flat())).toBeLessThan(2e-13);
  }
});
