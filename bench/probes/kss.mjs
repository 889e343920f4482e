// Times single KSS steps of the heat equation on two periodic grids, in turns, and prints the medians.
import { configure } from 'kronsolve';
import { solveHeat } from 'kronsolve/pde';
import { median } from '../lib/figures.mjs';

configure(JSON.parse(process.argv[2]));
const [dimension, ...sizes] = process.argv.slice(3).map(Number);
const { sin, cos, exp, PI } = Math;
const [ROUNDS, STEPS] = [3, 8];

/**
 * The mean processor time of a step, with the loop's checks and the collection of garbage but without the setting up. Each
 * grid does the same work in all, so that a small one is as warm as a large one.
 */
function stepTime(n) {
  const steps = 1 + STEPS * (Math.max(...sizes) / n) ** dimension;
  const stamps = [];
  const onProgress = () => {
    const { user, system } = process.cpuUsage();
    stamps.push((user + system) / 1e6);
  };
  // Coefficients as values, so that no time goes into probing functions.
  const shape = new Array(dimension).fill(n);
  const values = (formula) => ({
    shape,
    data: new Float64Array(n ** dimension).map((_, i) =>
      formula((2 * PI * (i % n)) / n, (2 * PI * Math.floor(i / n ** (dimension - 1))) / n),
    ),
  });
  solveHeat({
    domain: shape.map(() => [0, 2 * PI]),
    boundary: 'periodic',
    diffusion: values((x, y) => 1 + (sin(x) * cos(y)) / 4),
    reaction: values((x, y) => 1 + sin(x + y) / 2),
    initial: values((x, y) => exp(sin(x) * cos(y))),
    method: 'kss',
    time: steps / n ** 2,
    steps,
    check: false,
    onProgress,
  });
  return (stamps.at(-1) - stamps[0]) / (steps - 1);
}

const times = sizes.map(() => []);
// The first round only warms the compiler.
for (let round = 0; round <= ROUNDS; round++) {
  for (const [k, n] of sizes.entries()) {
    const own = stepTime(n);
    if (round > 0) times[k].push(own);
  }
}
console.log(JSON.stringify({ times: times.map(median) }));
