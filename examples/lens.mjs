// A front in a channel with open ends meets a round patch of slow medium, which bends and focuses it.
// Writes lens-0.png to lens-2.png to the current folder.
import { writeFileSync } from 'node:fs';
import { plotField } from 'kronsolve/io';
import { solveWave } from 'kronsolve/pde';

const domain = [
  [-1, 1],
  [-0.75, 0.75],
];
const front = (x) => Math.exp(-30 * (x + 0.5) ** 2);
const { u, times, errorEstimate } = solveWave({
  domain,
  density: (x, y) => 1 + 1.5 * Math.exp(-12 * (x * x + y * y)),
  // A front that moves to the right at speed 1, between two walls that it slides along.
  initial: front,
  velocity: (x) => 60 * (x + 0.5) * front(x),
  boundary: [
    ['absorbing', 'absorbing'],
    [{ neumann: 0 }, { neumann: 0 }],
  ],
  time: 1.3,
  snapshots: [0.5, 0.9],
  n: [44, 20],
  tol: 1e-3,
});

const grid = domain.map(([a, b]) => Array.from({ length: 121 }, (_, i) => a + ((b - a) * i) / 120));
for (const [i, t] of times.slice(1).entries()) {
  const options = { grid, range: [-1.5, 1.5], colorMap: 'diverging', title: `t = ${t}`, xLabel: 'x', yLabel: 'y' };
  writeFileSync(`lens-${i}.png`, plotField(u.at(t).sample(grid), options));
}
console.log(
  `u at the focus: ${u.evaluate([0.57, 0, 1.3]).toFixed(2)}; estimated error ${errorEstimate.toExponential(0)}`,
);
