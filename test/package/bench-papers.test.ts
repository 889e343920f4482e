// The frame that sets published figures beside ours. The benchmark itself runs the rows.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { casesOfPaper, hasFailed, judge, runComparison } from '../../bench/lib/comparison.mjs';
import { printComparison, printTally } from '../../bench/lib/comparison-table.mjs';
import { outputOf, requireBuild, root, run, temporaryFolder } from '../support/package';

const folder = temporaryFolder();
const label = 'steps';

function compare(rows) {
  const [one] = casesOfPaper({ authors: 'Author', title: 'Title', cases: [{ name: 'Table 1', rows }] }, 'author.mjs');
  return runComparison(one, { backend: 'wasm', threads: 1 });
}

test.each([
  [{ within: 0 }, [-100], [-101, -99]],
  [{ within: 0.1 }, [-110, -90], [-111, -89]],
  [{ above: 0.1 }, [-1e9, -90], [-89]],
  [{ below: 0.1 }, [-110, 1e9], [-111]],
  [{ absolute: 0.5 }, [-100.5, -99.5], [-101, -99]],
])('judges by the rule %o', (rule, good, bad) => {
  const verdictOn = (ours) => judge({ label, printed: -100, ours, ...rule }).verdict;
  for (const ours of good) expect(verdictOn(ours)).toBe('agrees');
  for (const ours of [...bad, NaN, Infinity, -Infinity]) expect(verdictOn(ours)).toBe('DIFFERS');
});

test('a reason excuses another figure or none, but not a breakdown', () => {
  const row = { label, printed: 6, within: 0, unreproduced: 'no data' };
  for (const ours of [4, undefined]) {
    expect(judge({ ...row, ours })).toMatchObject({ verdict: 'not reproduced', why: 'no data' });
  }
  expect(judge({ ...row, ours: 6 }).verdict).toBe('agrees');
  expect(judge({ ...row, ours: NaN }).verdict).toBe('DIFFERS');
});

test.each([
  [{ ours: 1, within: 0 }, /exactly one of printed/],
  [{ ours: 1, printed: 1, exact: 1, within: 0 }, /exactly one of printed/],
  [{ ours: 1, proved: Infinity, above: 0 }, /finite number/],
  [{ ours: 1, printed: 1 }, /exactly one of within/],
  [{ printed: 1, within: 0 }, /a number in ours/],
  [{ ours: 1, printed: 1, withn: 0 }, /the field withn/],
  [{ ours: 2, exact: 1, within: 0, unreproduced: 'no data' }, /never excuses missing an exact value/],
  [{ ours: 2, printed: 1, within: 0, unreproduced: '' }, /must give a reason/],
])('refuses the row %o', (row, message) => {
  expect(() => judge({ label, ...row })).toThrow(message);
});

test('a difference, an error or an empty case fails the run, and a malformed file is named', () => {
  const row = { label, printed: 6, ours: 4, within: 0 };
  expect(hasFailed(compare(() => [{ ...row, ours: 6 }]))).toBe(false);
  expect(hasFailed(compare(() => [{ ...row, unreproduced: 'no data' }]))).toBe(false);
  for (const rows of [() => [row], () => [], () => JSON.parse('')]) expect(hasFailed(compare(rows))).toBe(true);
  expect(() => compare([row])).toThrow(/author\.mjs must export/);
});

test("only what a paper prints or proves stands in the paper's column", () => {
  const sources = ['printed', 'proved', 'exact', 'independent'];
  const measured = compare(() => [
    ...sources.map((source) => ({ label, [source]: 7, ours: 7, within: 0 })),
    { label, printed: 8, unreproduced: 'no data' },
  ]);
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  printComparison(measured);
  printTally([measured]);
  const [paper, heading, name, ...lines] = log.mock.calls.map(([line]) => line);
  log.mockRestore();
  expect([paper.trim(), name.trim()]).toEqual(['Author, "Title"', 'Table 1']);
  const endOf = (line, text) => line.indexOf(text) + text.length;
  const [theirs, others] = [endOf(heading, "the paper's"), endOf(heading, "not the paper's")];
  expect(sources.map((source, k) => endOf(lines[k], `${source} 7`))).toEqual([theirs, theirs, others, others]);
  expect(lines.join('\n')).toMatch(/not reproduced\n +Why: no data\n.*4 agree, 1 not reproduced, 0 differ/s);
});

test('the command finds the papers, and runs only the cases asked for', () => {
  requireBuild();
  const file = join(folder, 'report.json');
  const command = (text) => ['bench/run.mjs', 'papers', '--json', file, '--case', text];
  const table = outputOf(process.execPath, command('Manipulations": Chapter 6'), root);
  expect(table).toMatch(/Shi, "Tensor Computations.*printed 3 +3 +equal +agrees/s);
  const { cases } = JSON.parse(readFileSync(file, 'utf8'));
  expect(cases).toMatchObject([{ rows: [{ source: 'printed', reference: 3, ours: 3, verdict: 'agrees' }] }]);
  expect(run(process.execPath, command('no such paper'), root).status).toBe(2);
});
