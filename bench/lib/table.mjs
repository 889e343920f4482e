const HEADINGS = ['time', 'ratio', 'unchecked', 'residual', ''];

function printRow(name, cells) {
  console.log(`${name.padEnd(34)}${cells.map((cell = '') => cell.padStart(11)).join('')}`.trimEnd());
}

const threeDigits = (x) => x && String(Number(x.toPrecision(3)));

function formatTime(seconds) {
  if (seconds < 1e-3) return `${threeDigits(seconds * 1e6)} µs`;
  return seconds < 1 ? `${threeDigits(seconds * 1e3)} ms` : `${threeDigits(seconds)} s`;
}

function remark({ gflops, peakMultiple }) {
  if (gflops) return `  ${threeDigits(gflops)} GFLOP/s`;
  return peakMultiple ? `  peak memory ${threeDigits(peakMultiple)} × right-hand side` : '';
}

export function printHeading(suite) {
  console.log();
  printRow(suite, HEADINGS);
}

export function printCase({ name, results }) {
  console.log(`  ${name}`);
  for (const result of results) {
    const { solver, skipped, error, seconds, ratio, ratioUnchecked, residual } = result;
    const ratios = [ratio, ratioUnchecked].map(threeDigits);
    if (skipped) printRow(`    ${solver}`, ['skipped']);
    else if (error) printRow(`    ${solver}`, [` failed: ${error}`]);
    else printRow(`    ${solver}`, [formatTime(seconds), ...ratios, residual.toExponential(1), remark(result)]);
  }
}
