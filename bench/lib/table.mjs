import { RATIOS } from './solvers.mjs';

function printRow(name, cells) {
  console.log(`${name.padEnd(34)}${cells.map((cell = '') => cell.padStart(11)).join('')}`.trimEnd());
}

const threeDigits = (x) => (x === undefined ? '' : String(Number(x.toPrecision(3))));

function formatTime(seconds) {
  if (seconds < 1e-3) return `${threeDigits(seconds * 1e6)} µs`;
  return seconds < 1 ? `${threeDigits(seconds * 1e3)} ms` : `${threeDigits(seconds)} s`;
}

function remark({ gflops, peakMultiple }) {
  if (gflops) return `  ${threeDigits(gflops)} GFLOP/s`;
  return peakMultiple ? `  peak memory ${threeDigits(peakMultiple)} × right-hand side` : '';
}

/** Prints the heading for these cases of one suite, and returns the columns of ratios that they need. */
export function printHeading(cases) {
  const names = cases.flatMap(({ solvers = [] }) => solvers.map((solver) => solver?.name));
  const columns = RATIOS.filter(({ solver }) => names.includes(solver));
  console.log();
  printRow(cases[0].suite, columns.length > 0 ? ['time', ...columns.map(({ heading }) => heading), 'residual'] : []);
  return columns;
}

function printFigure({ label, value, unit = '', atMost, atLeast }) {
  const [bound, isMet] = atMost !== undefined ? [`≤ ${atMost}`, value <= atMost] : [`≥ ${atLeast}`, value >= atLeast];
  const target = (atMost ?? atLeast) !== undefined ? `  target ${bound}: ${isMet ? 'met' : 'missed'}` : '';
  console.log(`${`    ${label}`.padEnd(34)}${threeDigits(value).padStart(11)} ${unit}${target}`.trimEnd());
}

function printTargets(targets, peerRow, columns) {
  const cell = ({ field }) => {
    if (!targets[field] || !peerRow[field]) return '';
    return `${peerRow[field] <= targets[field] ? 'met' : 'missed'} ${targets[field]}`;
  };
  printRow('    target', ['', ...columns.map(cell)]);
}

export function printCase({ name, results, figures = [], targets }, columns) {
  console.log(`  ${name}`);
  for (const result of results) {
    const { solver, skipped, error, seconds, residual } = result;
    const ratios = columns.map(({ field }) => threeDigits(result[field]));
    if (skipped) printRow(`    ${solver}`, ['skipped']);
    else if (error) printRow(`    ${solver}`, [` failed: ${error}`]);
    else printRow(`    ${solver}`, [formatTime(seconds), ...ratios, residual.toExponential(1), remark(result)]);
  }
  for (const figure of figures) printFigure(figure);
  const peerRow = results.find(({ peer }) => peer);
  if (targets) printTargets(targets, peerRow, columns);
}

export function printVerdicts(verdicts) {
  console.log();
  printRow('our time over', ['stored', 'now', '']);
  for (const [k, { where, solver, stored, ratio, verdict, note }] of verdicts.entries()) {
    if (where !== verdicts[k - 1]?.where) console.log(`  ${where}`);
    printRow(`    ${solver}`, [threeDigits(stored), threeDigits(ratio), verdict, note && `  (${note})`]);
  }
}
