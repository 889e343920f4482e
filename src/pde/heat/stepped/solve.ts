// The heat equation by steps in time: the choice of a grid and its caps.

import type { Extent } from '../../box';
import { type Evolution, solveEvolution } from '../../evolution/solve';
import { uniformCaps } from '../../evolution/uniform-sizes';
import type { SpectralField } from '../../field';
import { type Caps, readResolution } from '../../series/resolution';
import { kssHeat } from './kss';
import { findCuts, layeredLadder } from './layers';
import { readSteppedHeat, type SteppedHeat, type SteppedHeatProblem, type SteppedHeatResult } from './problem';
import { rationalHeat } from './rational';

/** The default `maxIterations`. A step of either method costs dozens of products with the operator. */
const MOST_STEPS = 2 ** 13;

/** A run costs hundreds of elliptic solves, so it gives up far sooner than one of those does. */
const rationalCaps = (dimension: number): Caps => ({
  perAxis: dimension === 1 ? 512 : 192,
  total: dimension < 3 ? 2 ** 14 : 2 ** 16,
  start: [32, 22, 14][dimension - 1] ?? 6,
});

const kssCaps = (box: readonly Extent[]): Caps =>
  uniformCaps(box, {
    start: [32, 16, 12][box.length - 1] ?? 6,
    perAxis: box.length === 1 ? 1024 : 256,
    total: 2 ** 17,
  });

function onLayers(
  setup: SteppedHeat,
): Omit<Evolution<{ u: SpectralField }, string>, 'method' | 'dimension' | 'schedule'> {
  const { box, shape } = setup;
  const caps = rationalCaps(box.length);
  const cuts = findCuts(setup, caps);
  const impliedSizes = readResolution({}, box, shape).n;
  return { discretize: rationalHeat(setup, cuts), caps, ladder: layeredLadder(cuts), impliedSizes };
}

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
    method === 'kss' ? { discretize: kssHeat(setup), caps: kssCaps(box), impliedSizes: shape } : onLayers(setup);
  const fixed = [setup.initial, ...setup.diffusion, setup.reaction].map(({ source }) => source);
  const data = { box, fixed, varying: [problem.f ?? 0] };
  return solveEvolution({ method, dimension, schedule, data, ...own }, problem);
}
