// A pulse of sound is echoed and bent by a slow layer, and a Klein–Gordon wave spreads round a ring.
// Writes echo-0.png to echo-2.png and klein-gordon.png.
import { writeFileSync } from 'node:fs';
import { plotField } from 'kronsolve/io';
import { solveWave } from 'kronsolve/pde';

const evenly = (a, b, count) => Array.from({ length: count + 1 }, (_, i) => a + ((b - a) * i) / count);

// Below y = 0.8 the speed is 0.6 and not 1. The top is a hard wall, and waves leave through the other sides.
const sound = solveWave({
  domain: [
    [0, 2],
    [0, 2],
  ],
  density: (_, y) => (y < 0.8 ? 1 / 0.6 ** 2 : 1),
  boundary: [
    ['absorbing', 'absorbing'],
    ['absorbing', { neumann: 0 }],
  ],
  initial: (x, y) => Math.exp(-((x - 1) ** 2 + (y - 1.3) ** 2) / 0.13 ** 2),
  time: 1.2,
  snapshots: 3,
  degree: 5,
  n: [42, 48],
  steps: 144,
  check: false,
});
const pixels = [evenly(0, 2, 150), evenly(0, 2, 150)];
for (const [i, time] of sound.times.slice(1).entries()) {
  const options = { grid: pixels, range: [-0.15, 0.15], title: `t = ${time.toFixed(1)}`, xLabel: 'x', yLabel: 'y' };
  writeFileSync(`echo-${i}.png`, plotField(sound.u.at(time).sample(pixels), options));
}

// uₜₜ − uₓₓ + u + u³ = 0.
const ring = solveWave({
  domain: [[-10, 10]],
  boundary: 'periodic',
  reaction: 1,
  cubic: 1,
  initial: (x) => 1.5 * Math.exp(-x * x),
  time: 15,
  snapshots: 75,
  n: 128,
  steps: 300,
  check: false,
});
writeFileSync('klein-gordon.png', plotField(ring.u.values, { grid: ring.u.grid, xLabel: 'x', yLabel: 't' }));
console.log(`the energy of the Klein–Gordon wave drifts by ${ring.drift.toExponential(1)}`);
