// The heat equation by steps in time: the choice of a grid and its caps.

import type { Extent } from '../../box';
import { costlyFrom, type Evolution, type Ladder, solveEvolution } from '../../evolution/solve';
import { uniformCaps } from '../../evolution/uniform-sizes';
import type { SpectralField } from '../../field';
import { type Caps, readResolution } from '../../series/resolution';
import { kssHeat } from './kss';
import { findCuts, layeredLadder } from './layers';
import { readSteppedHeat, type SteppedHeat, type SteppedHeatProblem, type SteppedHeatResult } from './problem';
import { rationalHeat } from './rational';

type Cost = (n: readonly number[]) => number;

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

/** The unknowns with which a run takes about a second. KSS also needs more steps on finer grids. */
const costOf = ({ method, box }: SteppedHeat): Cost =>
  costlyFrom(method === 'kss' ? ([96, 2 ** 10][box.length - 1] ?? 2 ** 12) : ([256, 1500][box.length - 1] ?? 2500));

/** Unless it is asked for, no grid of this cost is tried for the sake of an error below this. Corners make that common. */
const THRIFT = { cost: 4, error: 1e-4 };

function thrifty(ladder: Ladder, cost: Cost, tol: number): Ladder {
  const next: Ladder['next'] = (n, growing, factor, caps, errors) => {
    const grown = ladder.next(n, growing, factor, caps, errors);
    const error = Math.hypot(...errors);
    const isEnough = Array.isArray(grown) && cost(grown) > THRIFT.cost && error > tol / 2 && error <= THRIFT.error;
    return isEnough ? 'a finer grid would take long; give tol or maxN' : grown;
  };
  return { ...ladder, next };
}

type Grids = Pick<Evolution<{ u: SpectralField }, string>, 'discretize' | 'caps' | 'ladder' | 'impliedSizes'>;

function galerkinGrids(setup: SteppedHeat, isFree: boolean): Grids {
  const { box, shape, schedule } = setup;
  const caps = rationalCaps(box.length);
  const cuts = findCuts(setup, caps);
  const ladder = isFree ? thrifty(layeredLadder(cuts), costOf(setup), schedule.tol) : layeredLadder(cuts);
  return { discretize: rationalHeat(setup, cuts), caps, ladder, impliedSizes: readResolution({}, box, shape).n };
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
    method === 'kss'
      ? { discretize: kssHeat(setup), caps: kssCaps(box), impliedSizes: shape }
      : galerkinGrids(setup, !schedule.hasTol && problem.maxN === undefined);
  const fixed = [setup.initial, ...setup.diffusion, setup.reaction].map(({ source }) => source);
  const data = { box, fixed, varying: [problem.f ?? 0] };
  return solveEvolution({ method, dimension, schedule, data, cost: costOf(setup), ...own }, problem);
}
