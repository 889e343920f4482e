// The regression gate. It compares ratios only, so that a slower machine or minute does not fail it.
import { median } from './figures.mjs';
import { isReference } from './solvers.mjs';

/** A ratio may grow to this multiple of the stored one. Neighbouring rows can differ by tens of percent from noise alone. */
export const MARGIN = 1.5;

/** A baseline is the median of this many runs, and a regression must show in as many. */
export const ROUNDS = 3;

/** The quick subset, by suite. */
export const GATED = {
  sylvester: ['random, n = 10', 'random, n = 100', 'random, n = 500', 'symmetric, n = 100'],
  tensor: ['random, 10³', 'random, 100³'],
  poisson: ['2047²'],
};

/** Ratios compare only under the same settings, so each has a baseline of its own. */
export const settingsKey = ({ backend, threads }) => `backend ${backend}, threads ${threads}`;

const caseKey = ({ suite, name }) => `${suite}: ${name}`;
const isReferenceRow = ({ solver, peer }) => isReference(solver, peer);
const ourError = ({ results }) => results.find(({ peer, error }) => error && !peer);

/** The ratios to store, by case and row. `run(one)` measures a case. Throws if a call of ours fails. */
export function recordRatios(cases, run) {
  const rounds = Array.from({ length: ROUNDS }, () => cases.map((one) => run(one)));
  const failed = rounds.flat().find(ourError);
  if (failed) throw new Error(`nothing is recorded, as ${caseKey(failed)} failed: ${ourError(failed).error}`);
  const ratiosOf = (k) => {
    const rows = rounds.flatMap((round) => round[k].results).filter((row) => isReferenceRow(row) && row.ratio);
    const typical = (name) => median(rows.filter(({ solver }) => solver === name).map(({ ratio }) => ratio));
    return Object.fromEntries(rows.map(({ solver }) => [solver, Number(typical(solver).toPrecision(3))]));
  };
  return Object.fromEntries(cases.map((one, k) => [caseKey(one), ratiosOf(k)]));
}

function compare(measured, stored = {}) {
  const where = caseKey(measured);
  const failed = ourError(measured);
  if (failed) return [{ where, solver: failed.solver, verdict: 'failed', note: failed.error }];
  return measured.results.filter(isReferenceRow).map(({ solver, ratio, error }) => {
    const row = { where, solver, ratio, stored: stored[solver] };
    if (!ratio) return { ...row, verdict: 'skipped', note: error ?? 'the peer is missing' };
    if (!row.stored) return { ...row, verdict: 'skipped', note: 'no ratio is stored' };
    return { ...row, verdict: ratio <= MARGIN * row.stored ? 'ok' : 'regressed' };
  });
}

/** A verdict for each reference row. A case that seems slower is run again, and each row keeps its best ratio. */
export function checkRatios(cases, stored, run) {
  const has = (rows, wanted) => rows.some(({ verdict }) => verdict === wanted);
  return cases.flatMap((one) => {
    let rows = compare(run(one), stored[caseKey(one)]);
    for (let round = 1; round < ROUNDS && has(rows, 'regressed'); round++) {
      const again = compare(run(one), stored[caseKey(one)]);
      if (has(again, 'failed')) return again;
      rows = rows.map((row, k) => (again[k].ratio < row.ratio ? again[k] : row));
    }
    return rows;
  });
}

/** The exit status: 1 for a regression or a failure of ours, and 2 if nothing could be compared. */
export function statusOf(verdicts) {
  if (verdicts.some(({ verdict }) => verdict === 'regressed' || verdict === 'failed')) return 1;
  return verdicts.some(({ verdict }) => verdict === 'ok') ? 0 : 2;
}
