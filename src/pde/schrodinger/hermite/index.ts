// The Schrödinger equation in all of space, on Hermite functions: the full tensor basis, or a hyperbolic cross.

import { KronsolveError } from '../../../core/errors';
import { integer, rejectOption } from '../../../core/options';
import type { Run } from '../../../evolve/run';
import { runOf } from '../../../evolve/schedule';
import { briefMoments } from '../../../evolve/timing';
import type { Interval } from '../../../spectral/axis';
import { scaledCopy } from '../../../tensor/arithmetic';
import { frobeniusNorm } from '../../../tensor/norms';
import { countEntries } from '../../../tensor/shape';
import { type Tensor, zeroTensor } from '../../../tensor/tensor';
import { type Formula, isFormula } from '../../box';
import type { Surveyed } from '../../evolution/survey';
import { describeUnseen, readScales, unreached } from '../../open/placement';
import type { Caps } from '../../series/resolution';
import type {
  HermiteReport,
  SchrodingerBasis,
  SchrodingerEvolution,
  SchrodingerLevel,
  SchrodingerProblem,
  SchrodingerSetup,
} from '../problem';
import { changeBetween, checkedCross, crossSpace, type Fits, type Fitting, fitData } from './cross';
import { auditedFlow, readStepping, type Stepping } from './flow';
import { fullSpace } from './full';
import { Cross } from './index-set';
import { crossLadder } from './ladder';
import { placeOscillators, surveyInitial } from './placement';
import { basisOf, type HermiteSpace, type Placed } from './space';
import { FINEST } from './train';

/** The most dimensions in which the full basis is the default. */
const MOST_FULL = 3;

/** An axis has dense matrices of its order. */
const LONGEST_AXIS = 2048;

const LARGEST_BOUND = 2 ** 24;

const fullCaps = (dimension: number): Caps => ({
  perAxis: dimension === 1 ? 512 : 256,
  total: 2 ** 18,
  largest: LONGEST_AXIS,
  start: [24, 16][dimension - 1] ?? 12,
});

const CROSS_CAPS: Caps = { perAxis: 128, total: 2 ** 16, largest: LONGEST_AXIS, start: 7 };

/** The shares of `tol` for the fits of the data on a cross. That of `initial` leaves noise in the highest functions. */
const POTENTIAL_SHARE = 1e-2;
const INITIAL_SHARE = 1e-4;

/** The fewest and most times at which a potential is sampled for its shapes. */
const TIME_SAMPLES = [32, 1024] as const;

/** A space checks its own start as far out as this many more functions reach. The profiles of `initial` show the rest. */
const CHECKED_BEYOND = 8;

function readCross(cross: unknown, dimension: number): boolean | number {
  if (cross === undefined) return dimension > MOST_FULL;
  if (typeof cross === 'boolean') return cross;
  if (typeof cross !== 'number') rejectOption('cross', 'true, false or a bound', cross);
  return integer(cross, 'cross', 1, LARGEST_BOUND);
}

function rejectValues(name: string): never {
  throw new KronsolveError('OPTION', `${name} must be a function on an unbounded domain, but is given by its values`);
}

function place({ box, kinetic, initial, potential }: SchrodingerSetup, scale: unknown, run: Interval): Placed {
  if (typeof initial !== 'function') rejectValues('initial');
  if (!isFormula(potential.at(run[0]))) rejectValues('potential');
  const scales = readScales(scale, box);
  const data = {
    initial,
    profiles: surveyInitial(initial, box),
    potentialAt: (t: number) => ({ formula: potential.at(t) as Formula, name: 'potential' }),
  };
  return {
    ...data,
    isStatic: potential.isStatic,
    run,
    axes: placeOscillators({ ...data, box, scales, kinetic, run }),
  };
}

/** Times that are close enough to follow a potential, with one between each two of its jumps. */
function sampleTimes(potential: Surveyed, [start, end]: Interval): number[] {
  const { isStatic, firstStep } = potential;
  if (isStatic) return [start];
  const count = Math.min(TIME_SAMPLES[1], Math.max(TIME_SAMPLES[0], Math.ceil((4 * (end - start)) / firstStep)));
  const even = Array.from({ length: count }, (_, i) => start + ((end - start) * (i + 0.5)) / count);
  return [...even, ...briefMoments(potential, [start, end], TIME_SAMPLES[1])];
}

/** What both kinds of basis do with their space. `n` are the sizes of its axes, and `own` its fields of the result. */
function levelOf(
  placed: Placed,
  space: HermiteSpace,
  n: readonly number[],
  stepping: Stepping,
  own: Pick<HermiteReport, 'cross'>,
): SchrodingerLevel {
  const { axes, profiles } = placed;
  const { flow, errors } = auditedFlow(space, stepping, Math.max(...axes.map(({ quantum }) => quantum)));
  const outside = unreached(
    axes.map((axis, k) => basisOf(axis, n[k] + CHECKED_BEYOND)),
    profiles,
  );
  const positionOf = (state: Tensor): number[] => {
    const inverse = 1 / frobeniusNorm(state);
    const means = space.meanOf(scaledCopy(Number.isFinite(inverse) ? inverse : 0, state));
    return axes.map(({ centre, unit }, k) => centre + unit * means[k]);
  };
  return {
    flow,
    start: space.start,
    views: { u: space.view },
    errors: () => errors().map((error, k) => Math.min(1, error + 2 * (outside[k] ?? 0))),
    warnings:
      profiles.every(({ length }) => length === 0) && frobeniusNorm(space.start) === 0
        ? [describeUnseen('initial')]
        : [],
    hamiltonian(state, t) {
      const image = zeroTensor(state.shape, true);
      space.hamiltonian(t)(state, image);
      return image;
    },
    report: ({ states }: Run): HermiteReport & { n: number[] } => ({
      ...own,
      n: [...n],
      unknowns: countEntries(space.start.shape),
      scale: axes.map(({ unit }) => 1 / unit),
      centre: axes.map(({ centre }) => centre),
      positions: states.map(positionOf),
    }),
  };
}

function checkAxes(n: readonly number[]): void {
  if (Math.max(...n) <= LONGEST_AXIS) return;
  throw new KronsolveError(
    'TOO_LARGE',
    `n is ${Math.max(...n)}, but a Hermite axis has at most ${LONGEST_AXIS} unknowns`,
  );
}

function prepare(setup: SchrodingerSetup, problem: SchrodingerProblem): SchrodingerEvolution {
  const { box, potential, schedule } = setup;
  const dimension = box.length;
  const run = runOf(schedule);
  const stepping = readStepping(setup, problem);
  const given = readCross(problem.cross, dimension);
  const placed = place(setup, problem.scale, run);
  const common = { method: stepping.method, dimension, schedule };
  if (given === false) {
    const discretize = (n: readonly number[]): SchrodingerLevel => {
      checkAxes(n);
      return levelOf(placed, fullSpace(placed, n), n, stepping, {});
    };
    return { ...common, caps: fullCaps(dimension), discretize };
  }

  const tol = Math.min(schedule.tol, 1e-4);
  const fitting: Fitting = {
    times: sampleTimes(potential, run),
    potential: (POTENTIAL_SHARE * tol) / (run[1] - run[0]),
    initial: Math.max(FINEST, INITIAL_SHARE * tol),
  };
  let fits: Fits | undefined;
  const discretize = (sizes: readonly number[]): SchrodingerLevel => {
    const bound = sizes[dimension] ?? (given === true ? Math.max(...sizes) : given);
    const n = sizes.slice(0, dimension).map((size) => Math.min(size, bound));
    checkAxes(n);
    const cross = checkedCross(n, bound);
    if (!fits || n.some((size, k) => size !== fits?.n[k])) fits = fitData(placed, n, fitting);
    return {
      ...levelOf(placed, crossSpace(placed, cross, fits), n, stepping, { cross: bound }),
      change: (states, before, coarse) =>
        changeBetween(cross, states, new Cross(coarse.slice(0, -1), coarse[dimension]), before),
    };
  };
  const implied = given === true ? {} : { impliedSizes: box.map(() => Math.min(given, CROSS_CAPS.perAxis)) };
  return { ...common, ...implied, caps: CROSS_CAPS, ladder: crossLadder(dimension, schedule.tol), discretize };
}

/** The basis for a domain whose axes are all whole lines. */
export const hermiteBasis: SchrodingerBasis = {
  name: 'hermite',
  keys: ['scale', 'cross', 'degree'],
  serves: (box) => box.every(({ open }) => open === 'both'),
  prepare,
};
