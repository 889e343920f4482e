// Prints the papers' figures beside ours.
import { AGREES, DIFFERS, FROM_PAPER, NOT_REPRODUCED } from './comparison.mjs';

function printLine(label, paper, other, ours, rule, verdict) {
  const figures = `${paper.padStart(17)}${other.padStart(23)}${ours.padStart(11)}`;
  console.log(`${label.padEnd(46)}${figures}  ${rule.padEnd(18)}${verdict}`.trimEnd());
}

function formatFigure(x) {
  if (x === undefined) return '';
  if (Number.isSafeInteger(x)) return String(x);
  const rounded = Number(x.toPrecision(Math.abs(x) < 1e-3 ? 3 : 4));
  return Math.abs(x) < 1e-3 || Math.abs(x) >= 1e6 ? rounded.toExponential() : String(rounded);
}

/** Prints the rows of a case, under its paper unless the case before it had the same. */
export function printComparison({ paper, heading, results, rows }, before) {
  if (paper !== before?.paper) {
    console.log(`\n${paper}`);
    printLine('', "the paper's", "not the paper's", 'ours', 'must be', 'verdict');
  }
  console.log(`  ${heading}`);
  for (const { error } of results) console.log(`    failed: ${error}`);
  for (const [k, { label, source, reference, ours, rule = '', verdict, why }] of rows.entries()) {
    const figure = `${source} ${formatFigure(reference)}`;
    const [inPaper, other] = FROM_PAPER.includes(source) ? [figure, ''] : ['', figure];
    printLine(`    ${label}`, inPaper, other, formatFigure(ours), rule, verdict);
    if (why && why !== rows[k + 1]?.why) console.log(`      Why: ${why}`);
  }
}

export function printTally(cases) {
  const count = (wanted) => cases.flatMap(({ rows }) => rows).filter(({ verdict }) => verdict === wanted).length;
  const failed = cases.filter(({ results }) => results.length > 0).length;
  const rows = `${count(AGREES)} agree, ${count(NOT_REPRODUCED)} not reproduced, ${count(DIFFERS)} differ`;
  console.log(`\nRows of the papers: ${rows}.${failed > 0 ? ` Cases that failed to run: ${failed}.` : ''}`);
}
