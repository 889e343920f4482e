// A drop of dye spreads through a periodic medium, along a winding channel and around two tight grains. Writes medium.png
// and dye-0.png to dye-2.png to the current folder.
import { writeFileSync } from 'node:fs';
import { plotField } from 'kronsolve/io';
import { solveHeat } from 'kronsolve/pde';

const { sin, cos, exp, PI } = Math;

/** A periodic bump of height 1 about (a, b). */
const bump = (x, y, a, b, sharpness) => exp(sharpness * (cos(x - a) + cos(y - b) - 2));

function diffusion(x, y) {
  const channel = exp(5 * (cos(y - PI - sin(x)) - 1));
  const grains = bump(x, y, 2.8, 5, 5) + bump(x, y, 3.5, 1.3, 5);
  return 0.15 * exp(2 * channel - 2.5 * grains);
}

const { u, times, steps, drift } = solveHeat({
  domain: [
    [0, 2 * PI],
    [0, 2 * PI],
  ],
  boundary: 'periodic',
  diffusion,
  initial: (x, y) => bump(x, y, PI, PI, 4),
  time: 3,
  snapshots: [0.3, 1],
  n: 32,
  method: 'kss',
  steps: 60,
  check: false,
});
console.log(`${steps} steps: the amount of dye changed by ${drift.toExponential(0)}`);

const line = Array.from({ length: 160 }, (_, i) => (2 * PI * (i + 0.5)) / 160);
const axes = { grid: [line, line], xLabel: 'x', yLabel: 'y' };
const medium = line.map((x) => line.map((y) => Math.log10(diffusion(x, y))));
writeFileSync('medium.png', plotField(medium, { ...axes, title: 'log10 of the diffusion' }));
for (const [k, t] of times.slice(1).entries()) {
  writeFileSync(`dye-${k}.png`, plotField(u.at(t).sample(axes.grid), { ...axes, title: `t = ${t}` }));
}
