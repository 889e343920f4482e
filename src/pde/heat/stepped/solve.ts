// The heat equation by steps in time: the choice of a grid and its caps.
import { solveEvolution } from '../../evolution/solve';
import { type Caps, readResolution } from '../../series/resolution';
import { kssHeat } from './kss';
import { readSteppedHeat, type SteppedHeatProblem, type SteppedHeatResult } from './problem';
import { rationalHeat } from './rational';

/** The default `maxIterations`. A step of either method costs dozens of products with the operator. */
const MOST_STEPS = 2 ** 13;

/** A run costs hundreds of elliptic solves, so it gives up far sooner than one of those does. */
const rationalCaps = (dimension: number): Caps => ({
  perAxis: dimension === 1 ? 512 : 192,
  total: dimension < 3 ? 2 ** 14 : 2 ** 16,
  start: [32, 22, 14][dimension - 1] ?? 6,
});

/** Lengths with no prime factor above 3, for the transforms. */
function fastLength(n: number): number {
  const above = (odd: number): number => odd * 2 ** Math.max(0, Math.ceil(Math.log2(n / odd)));
  return Math.min(above(1), above(3), above(9));
}

const kssCaps = (dimension: number): Caps => ({
  perAxis: dimension === 1 ? 1024 : 256,
  total: 2 ** 17,
  start: [32, 16, 12][dimension - 1] ?? 6,
  fit: fastLength,
});

/** Throws as `solveHeat` does. */
export function solveSteppedHeat(problem: SteppedHeatProblem): SteppedHeatResult {
  const setup = readSteppedHeat(problem);
  const { method, box, shape } = setup;
  const schedule = {
    ...setup.schedule,
    maxSteps: setup.schedule.maxSteps ?? Math.max(MOST_STEPS, 4 * setup.schedule.times.length),
  };
  const dimension = box.length;
  const own =
    method === 'kss'
      ? { discretize: kssHeat(setup), caps: kssCaps(dimension), impliedSizes: shape }
      : {
          discretize: rationalHeat(setup),
          caps: rationalCaps(dimension),
          impliedSizes: readResolution({}, box, shape).n,
        };
  return solveEvolution({ method, dimension, schedule, ...own }, problem);
}
