// A wave packet meets a wall with two slits, and interferes with itself behind them. Writes double-slit-0.png to
// double-slit-2.png to the current folder.
import { writeFileSync } from 'node:fs';
import { plotField } from 'kronsolve/io';
import { solveSchrodinger } from 'kronsolve/pde';

const momentum = 4;

const bump = (s, width) => Math.exp(-((s / width) ** 2));

const { density, times, drift, energyDrift } = solveSchrodinger({
  domain: [
    [-12, 12],
    [-10, 10],
  ],
  boundary: 'periodic',
  n: [128, 80],
  potential: (x, y) => 25 * bump(x, 0.5) * (1 - bump(y - 1.6, 0.9) - bump(y + 1.6, 0.9)) ** 2,
  initial: (x, y) => {
    const size = bump(x + 4.5, 1.6) * bump(y, 3);
    return { re: size * Math.cos(momentum * x), im: size * Math.sin(momentum * x) };
  },
  time: 2.4,
  snapshots: 2,
  // Enough for a picture. Leave these out for ten digits in time, and an estimate of the error.
  method: 'strang',
  steps: 100,
  check: false,
});

for (const [i, t] of times.entries()) {
  const { values, grid } = density.at(t);
  writeFileSync(`double-slit-${i}.png`, plotField(values, { grid, title: `t = ${t}`, xLabel: 'x', yLabel: 'y' }));
}
const [norm, energy] = [drift, energyDrift].map((share) => share.toExponential(0));
console.log(`the norm drifted by ${norm} and the energy by ${energy}`);
