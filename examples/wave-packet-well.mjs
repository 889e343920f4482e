// A wave packet swings in a Hénon–Heiles well, whose cubic terms bend its path and spread it. Nothing bounds the plane.
// Writes well-0.png to well-2.png and well-position.png to the current folder.
import { writeFileSync } from 'node:fs';
import { plotField, plotLines } from 'kronsolve/io';
import { solveSchrodinger } from 'kronsolve/pde';

const coupling = 0.08;
const pictureTimes = [0, 3.5, 8];

const { density, times, positions, unknowns, errorEstimate, drift } = solveSchrodinger({
  domain: [
    [-Infinity, Infinity],
    [-Infinity, Infinity],
  ],
  time: 8,
  snapshots: 32,
  n: 28,
  initial: (x, y) => Math.exp(-((x - 1.5) ** 2 + 1.6 * (y - 1) ** 2) / 2),
  potential: (x, y) => (x * x + y * y) / 2 + coupling * y * (x * x - (y * y) / 3),
});
console.log(`${unknowns} functions, error ${errorEstimate.toExponential(0)}, norm off by ${drift.toExponential(0)}`);

const line = Array.from({ length: 61 }, (_, i) => (i - 30) / 7.5);
const grid = [line, line];
for (const [i, time] of pictureTimes.entries()) {
  const options = { grid, title: `density at t = ${time}`, xLabel: 'x', yLabel: 'y' };
  writeFileSync(`well-${i}.png`, plotField(density.at(time).sample(grid), options));
}
const means = ['x', 'y'].map((label, k) => ({ label, x: times, y: positions.map((position) => position[k]) }));
writeFileSync('well-position.png', plotLines(means, { xLabel: 't', yLabel: 'mean position' }));
