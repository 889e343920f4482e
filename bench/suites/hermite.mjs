// The peak memory of solveSchrodinger on hyperbolic crosses in six dimensions, each in a process of its own.
import { probe } from '../lib/figures.mjs';

/** The full basis would have 32⁶ functions, and take 17 GB for each state. */
const PER_AXIS = 32;
const BOUNDS = [64, 128, 256, 512];

function memory(setup) {
  // A cross of one function leaves the runtime, and the search for the data.
  const base = probe('hermite', setup, PER_AXIS, 1).peakBytes;
  const runs = BOUNDS.map((bound) => ({ bound, ...probe('hermite', setup, PER_AXIS, bound) }));
  const wrong = runs.find(({ drift }) => !(drift <= 1e-10));
  if (wrong) throw new Error(`the norm drifted by ${wrong.drift} at cross ${wrong.bound}`);
  const each = runs.map(({ peakBytes, unknowns }) => (peakBytes - base) / unknowns);
  return [
    { label: 'one function: peak memory', value: base / 1e6, unit: 'MB' },
    ...runs.flatMap(({ bound, unknowns, peakBytes, errorEstimate, time }, i) => [
      { label: `cross ${bound}: functions`, value: unknowns },
      { label: '  peak memory', value: peakBytes / 1e6, unit: 'MB' },
      { label: '  added, per function', value: each[i] / 1e3, unit: 'kB' },
      { label: '  processor time', value: time, unit: 's' },
      { label: '  error estimate', value: errorEstimate },
    ]),
    { label: 'per function, last over first', value: each.at(-1) / each[0], atMost: 1.25 },
  ];
}

export default [{ name: 'Hénon–Heiles in 6 dimensions', figures: memory }];
