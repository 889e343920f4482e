// Judges our figures against a paper's. bench/README.md describes the fields of a row.
import { configure } from 'kronsolve';
import { OURS } from './solvers.mjs';

/** Where a reference value comes from. Only the first two are the paper's word. */
export const FROM_PAPER = ['printed', 'proved'];
const SOURCES = [...FROM_PAPER, 'exact', 'independent'];

export const [AGREES, DIFFERS, NOT_REPRODUCED] = ['agrees', 'DIFFERS', 'not reproduced'];

const percent = (fraction) => `${Number((100 * fraction).toPrecision(3))}%`;
const relative = (fraction) => (fraction < 1e-3 ? `${fraction.toExponential()} relative` : percent(fraction));

/** Each rule has its words, and a test of our figure less the reference. */
const RULES = {
  within: {
    words: (margin) => (margin ? `± ${relative(margin)}` : 'equal'),
    holds: (excess, margin, size) => Math.abs(excess) <= margin * size,
  },
  above: {
    words: (margin) => (margin ? `at most +${relative(margin)}` : 'at most'),
    holds: (excess, margin, size) => excess <= margin * size,
  },
  below: {
    words: (margin) => (margin ? `at least −${relative(margin)}` : 'at least'),
    holds: (excess, margin, size) => -excess <= margin * size,
  },
  absolute: {
    words: (margin) => `± ${margin < 1e-3 ? margin.toExponential() : margin}`,
    holds: (excess, margin) => Math.abs(excess) <= margin,
  },
};
const FIELDS = ['label', 'ours', 'unreproduced', ...SOURCES, ...Object.keys(RULES)];

/** The name and value of the one field among `names` that a row has. */
function oneOf(row, names) {
  const given = names.filter((name) => row[name] !== undefined);
  if (given.length !== 1 || !Number.isFinite(row[given[0]])) {
    throw new Error(`row "${row.label}" needs a finite number in exactly one of ${names.join(', ')}`);
  }
  return [given[0], row[given[0]]];
}

/** A row with its verdict. Throws if the row is malformed, so that a misspelt field cannot pass unnoticed. */
export function judge(row) {
  const { label, ours, unreproduced } = row;
  const unknown = Object.keys(row).find((field) => !FIELDS.includes(field));
  if (unknown) throw new Error(`row "${label}" has the field ${unknown}; known are ${FIELDS.join(', ')}`);
  if (typeof label !== 'string') throw new Error('a row needs a label');
  const [source, reference] = oneOf(row, SOURCES);
  if (unreproduced !== undefined && !(source !== 'exact' && unreproduced.length > 0)) {
    throw new Error(`row "${label}": unreproduced must give a reason, and never excuses missing an exact value`);
  }
  if (unreproduced && ours === undefined) {
    return { label, source, reference, verdict: NOT_REPRODUCED, why: unreproduced };
  }
  if (typeof ours !== 'number') throw new Error(`row "${label}" needs a number in ours`);
  const [rule, margin] = oneOf(row, Object.keys(RULES));
  const judged = { label, source, reference, ours, rule: RULES[rule].words(margin) };
  // A computation that broke down meets no bound, and has no excuse.
  if (!Number.isFinite(ours)) return { ...judged, verdict: DIFFERS };
  if (RULES[rule].holds(ours - reference, margin, Math.abs(reference))) return { ...judged, verdict: AGREES };
  if (unreproduced) return { ...judged, verdict: NOT_REPRODUCED, why: unreproduced };
  return { ...judged, verdict: DIFFERS };
}

/** The cases of a file in papers/. Their names hold the authors and the title, so that `--case` finds those too. */
export function casesOfPaper({ authors, title, cases } = {}, file) {
  if (!authors || !title || !cases?.length || !cases.every(({ name, rows }) => name && typeof rows === 'function')) {
    throw new Error(`${file} must export { authors, title, cases }, each case with a name and a function rows`);
  }
  const paper = `${authors}, "${title}"`;
  return cases.map(({ name, rows }) => ({ name: `${paper}: ${name}`, paper, heading: name, rows }));
}

/** Computes and judges the rows of one case. Nothing is timed, so it runs in this process. */
export function runComparison({ suite, name, paper, heading, rows }, { backend, threads }) {
  const about = { suite, name, paper, heading };
  try {
    configure({ backend, threads });
    const judged = rows().map(judge);
    if (judged.length === 0) throw new Error('the case has no rows');
    return { ...about, results: [], rows: judged };
  } catch (error) {
    return { ...about, results: [{ solver: OURS, error: error.message }], rows: [] };
  }
}

/** Whether a call of ours failed in a measured case, or one of its figures differs without a reason. */
export const hasFailed = ({ results, rows = [] }) =>
  results.some(({ peer, error }) => error && !peer) || rows.some(({ verdict }) => verdict === DIFFERS);
