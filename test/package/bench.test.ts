// The benchmark's bookkeeping, not its timings.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { poissonResidual, random, sylvesterResidual } from '../../bench/lib/arithmetic.mjs';
import { checkRatios, GATED, MARGIN, ROUNDS, recordRatios, statusOf } from '../../bench/lib/gate.mjs';
import { KRONECKER, OURS } from '../../bench/lib/solvers.mjs';
import { outputOf, requireBuild, root, run, temporaryFolder } from '../support/package';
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

test('the targets and the gate name cases and rows that exist', async () => {
  requireBuild();
  const casesOf = async (suite) => (await import(`../../bench/suites/${suite}.mjs`)).default;
  for (const { solvers } of await casesOf('targets')) {
    expect(solvers.map(({ backend, peer }) => backend ?? peer)).toEqual(['wasm', 'scipy', 'blas']);
  }
  for (const [suite, names] of Object.entries(GATED)) {
    expect((await casesOf(suite)).map(({ name }) => name)).toEqual(expect.arrayContaining(names));
  }
});

describe('the regression gate', () => {
  const one = { suite: 'suite', name: 'case' };
  const stored = { 'suite: case': { SciPy: 0.5, [KRONECKER]: 0.1 } };
  const report = (scipy, kronecker = { ratio: 0.1 }, ours = { ratio: 1 }) => ({
    ...one,
    results: [
      { solver: OURS, ...ours },
      { solver: 'SciPy', peer: 'scipy', ...scipy },
      { solver: KRONECKER, ...kronecker },
    ],
  });
  /** Gives these reports in turn, and the last from then on. */
  const replay = (reports) => vi.fn(() => (reports.length > 1 ? reports.shift() : reports[0]));
  const [usual, slow] = [{ ratio: 0.5 }, { ratio: 0.51 * MARGIN }];

  test.each([
    ['a ratio at the margin', [report({ ratio: 0.5 * MARGIN })], ['ok', 'ok'], 0, 1],
    ['a gain', [report({ ratio: 0.01 })], ['ok', 'ok'], 0, 1],
    ['a slow machine', [report({ ...usual, seconds: 1e3 }, undefined, { seconds: 500 })], ['ok', 'ok'], 0, 1],
    ['a loss against a peer', [report(slow)], ['regressed', 'ok'], 1, ROUNDS],
    ['a loss against the Kronecker solve', [report(usual, { ratio: 0.2 })], ['ok', 'regressed'], 1, ROUNDS],
    ['a passing disturbance', [report(slow), report(usual, { ratio: 0.2 })], ['ok', 'ok'], 0, 2],
    ['a missing peer', [report({ skipped: 'install it' })], ['skipped', 'ok'], 0, 1],
    ['a peer that fails', [report({ error: 'crashed' })], ['skipped', 'ok'], 0, 1],
    ['a peer that fails after a loss', [report(slow), report({ error: 'crashed' })], ['regressed', 'ok'], 1, ROUNDS],
    ['a wrong answer', [report({}, {}, { error: 'the residual is 1' })], ['failed'], 1, 1],
    ['a wrong answer after a loss', [report(slow), report(usual, { error: 'wrong' })], ['failed'], 1, 2],
  ])('judges %s', (_, reports, expected, status, runs) => {
    const measure = replay(reports);
    const verdicts = checkRatios([one], stored, measure);
    expect(verdicts.map(({ verdict }) => verdict)).toEqual(expected);
    expect(statusOf(verdicts)).toBe(status);
    expect(measure).toHaveBeenCalledTimes(runs);
  });

  test('does not pass with nothing to compare', () => {
    expect(statusOf(checkRatios([one], {}, () => report(usual)))).toBe(2);
  });

  test('records median ratios and no times, leaves out missing peers, and refuses wrong answers', () => {
    const rounds = [9, 0.4, 0.5].map((ratio) => report({ ratio, seconds: 1 }));
    expect(recordRatios([one], replay(rounds))).toEqual(stored);
    expect(recordRatios([one], () => report({ skipped: 'install it' }))).toEqual({
      'suite: case': { [KRONECKER]: 0.1 },
    });
    expect(() => recordRatios([one], () => report(usual, { error: 'wrong' }))).toThrow(/suite: case failed: wrong/);
  });

  test('asks for a baseline made with the same settings', () => {
    requireBuild();
    const file = join(folder, 'baseline.json');
    writeFileSync(file, JSON.stringify({ 'backend wasm, threads 1': { ratios: stored } }));
    const args = ['bench/run.mjs', '--check', '--threads', '2', '--baseline', file];
    const { status, stderr } = run(process.execPath, args, root);
    expect(stderr).toMatch(/no ratios for backend wasm, threads 2.*--record/);
    expect(status).toBe(2);
  });
});
