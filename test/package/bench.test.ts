// The benchmark's bookkeeping, not its timings.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { poissonResidual, random, sylvesterResidual } from '../../bench/lib/arithmetic.mjs';
import { outputOf, requireBuild, root, temporaryFolder } from '../support/package';
import { alongMode, matrixOf, scaledBy, sum } from '../support/reference';

const folder = temporaryFolder();

test('its residuals measure the distance from the equation', () => {
  const x = random([3, 4, 5], 1);
  const image = (coefficients) => coefficients.map((a, k) => alongMode(x, a, k)).reduce((a, b) => sum(a, b));
  const general = x.shape.map((n, k) => random([n, n], k + 2));
  const differences = x.shape.map((n) => matrixOf(n, n, (i, j) => ([2, -1][Math.abs(i - j)] ?? 0) * (n + 1) ** 2));
  expect(sylvesterResidual(general, x, scaledBy(image(general), 2))).toBeCloseTo(0.5, 14);
  expect(poissonResidual(x, scaledBy(image(differences), 2))).toBeCloseTo(0.5, 14);
});

test('a case runs to a table and JSON, with or without SciPy', () => {
  requireBuild();
  const file = join(folder, 'report.json');
  const table = outputOf(process.execPath, ['bench/run.mjs', 'tensor', '--case', 'random, 10³', '--json', file], root);
  const { results } = JSON.parse(readFileSync(file, 'utf8')).cases[0];
  expect(results).toHaveLength(4);
  for (const { solver, skipped, residual } of results) {
    expect(table).toContain(solver);
    if (skipped) expect(table).toContain(skipped);
    else expect(residual).toBeLessThan(1e-9);
  }
});
