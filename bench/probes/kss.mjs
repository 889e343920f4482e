// Times single KSS steps of the heat equation on two periodic grids, in turns, and prints the medians.
import { configure } from 'kronsolve';
import { solveHeat } from 'kronsolve/pde';
import { median } from '../lib/figures.mjs';

configure(JSON.parse(process.argv[2]));
const [dimension, ...sizes] = process.argv.slice(3).map(Number);
const { sin, cos, exp, PI } = Math;
const [ROUNDS, STEPS] = [2, 9];

/** The processor time between reports of progress, which leaves out the setting up. */
function stepTimes(n) {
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
    time: STEPS / n ** 2,
    steps: STEPS,
    check: false,
    onProgress,
  });
  return stamps.slice(1).map((stamp, i) => stamp - stamps[i]);
}

const times = sizes.map(() => []);
// The first round only warms the compiler.
for (let round = 0; round <= ROUNDS; round++) {
  for (const [k, n] of sizes.entries()) {
    const own = stepTimes(n);
    if (round > 0) times[k].push(...own);
  }
}
console.log(JSON.stringify({ times: times.map(median) }));
