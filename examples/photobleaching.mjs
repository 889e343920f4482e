// A spot in a cell is bleached for 50 ms, and fills again: quickly with free molecules, slowly as the bound ones exchange.
// Writes spot-0.png to spot-2.png and recovery.png.
import { writeFileSync } from 'node:fs';
import { plotField, plotLines } from 'kronsolve/io';
import { solveFrap } from 'kronsolve/pde';

// Micrometres and seconds.
const experiment = {
  domain: [
    [-8, 8],
    [-6, 6],
  ],
  diffusion: 10,
  bleach: (x, y) => 40 * Math.exp((-2 * ((x - 2) ** 2 + y ** 2)) / 2 ** 2),
  bleachTime: 0.05,
  time: 8,
  snapshots: Array.from({ length: 24 }, (_, i) => 0.05 + 7.95 * ((i + 1) / 24) ** 2),
  tol: 1e-3,
};
const free = solveFrap(experiment);
const binding = solveFrap({ ...experiment, binding: { on: 0.6, off: 0.3 } });

const cells = experiment.domain.map(([a, b]) => Array.from({ length: 10 * (b - a) + 1 }, (_, i) => a + i / 10));
for (const [i, time] of [0.05, 1, 8].entries()) {
  const options = { grid: cells, range: [0, 1], title: `t = ${time} s`, xLabel: 'x', yLabel: 'y' };
  writeFileSync(`spot-${i}.png`, plotField(binding.u.at(time).sample(cells), options));
}
const curves = Object.entries({ free, binding }).map(([label, { times, signal }]) => ({ label, x: times, y: signal }));
writeFileSync('recovery.png', plotLines(curves, { xLabel: 't', yLabel: 'fluorescence in the spot' }));
for (const { label, y } of curves) console.log(`${label}: down to ${y[1].toFixed(3)}, back to ${y.at(-1).toFixed(3)}`);
