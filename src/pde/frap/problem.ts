// The photobleaching problem as users state it, and its checked form.

import { KronsolveError } from '../../core/errors';
import { checkKeys, choice, finiteNumber, rejectOption } from '../../core/options';
import { readSchedule, runOf, type Schedule, timeSlack } from '../../evolve/schedule';
import type { Interval } from '../../spectral/axis';
import type { Derivatives } from '../../spectral/uniform/grid';
import type { TensorInput } from '../../tensor/input';
import { isList } from '../../tensor/shape';
import { type Boundary, type Domain, type Extent, type Formula, readBox } from '../box';
import type { EvolvingField } from '../evolution/field';
import { EVOLUTION_KEYS, type EvolutionOptions, type EvolutionReport } from '../evolution/solve';
import { checkStatic } from '../evolution/survey';
import type { SpectralField } from '../field';
import { readSource, type Source } from '../sampling';

export type FrapMethod = 'exponential' | 'kss';

/** Fluorescent molecules that diffuse, bind, come free and are bleached. */
export interface FrapProblem extends EvolutionOptions {
  readonly domain: Domain;
  /** For each axis `'periodic'`, or closed walls `{ neumann: 0 }`, which are the default. */
  readonly boundary?: Boundary;
  /** Of the free molecules, or of `[free, bound]`. The bound ones stand still by default. */
  readonly diffusion: number | readonly number[];
  /** The rates at which a free molecule binds, and a bound one comes free. Both are 0 by default. */
  readonly binding?: { readonly on: number; readonly off: number };
  /** The rate at which the beam bleaches a molecule at each point; 0 by default. */
  readonly bleach?: Formula | TensorInput;
  /** When the beam goes off, or `[on, off]`. By default it is on throughout. */
  readonly bleachTime?: number | readonly number[];
  /** The concentration of both kinds together at the start; 1 by default. */
  readonly initial?: Formula | TensorInput;
  /** The share of `initial` that is bound. By default that of equilibrium, on/(on + off), or 0 without binding. */
  readonly boundFraction?: number;
  /** `'auto'` is `'exponential'`, which is exact in time to `tol`. `'kss'` takes steps of the first order. */
  readonly method?: 'auto' | FrapMethod;
  readonly derivatives?: Derivatives;
}

/** The concentrations in space and time. */
export interface FrapResult extends EvolutionReport<FrapMethod> {
  /** What a microscope sees: the sum of `free` and `bound`. */
  readonly u: EvolvingField<SpectralField>;
  readonly free: EvolvingField<SpectralField>;
  readonly bound: EvolvingField<SpectralField>;
  /** The recovery curve: at each of `times`, the mean of u weighted by `bleach`, or the plain mean without a beam. */
  readonly signal: readonly number[];
}

/** The constants of the two species, free first. */
export interface Kinetics {
  readonly diffusion: readonly [number, number];
  readonly on: number;
  readonly off: number;
}

/** A checked `FrapProblem`. The times at which the beam is switched are among the snapshots, so no step spans one. */
export interface Frap {
  readonly box: readonly Extent[];
  readonly kinetics: Kinetics;
  readonly bleach: Source;
  readonly lit: Interval;
  readonly initial: Source;
  readonly boundFraction: number;
  readonly method: FrapMethod;
  readonly derivatives: Derivatives;
  readonly schedule: Schedule;
}

const KEYS = [
  ...['domain', 'boundary', 'diffusion', 'binding', 'bleach', 'bleachTime', 'initial', 'boundFraction'],
  ...['method', 'derivatives', ...EVOLUTION_KEYS],
];

/** Keeps products of rates inside the range of doubles. */
const FASTEST = 1e100;

function readRate(value: unknown, name: string): number {
  const rate = finiteNumber(value, name);
  return rate >= 0 && rate <= FASTEST ? rate : rejectOption(name, `from 0 to ${FASTEST}`, value);
}

function readKinetics({ diffusion, binding = { on: 0, off: 0 } }: FrapProblem): Kinetics {
  const isPair = isList(diffusion) && diffusion.length === 2;
  if (!isPair && typeof diffusion !== 'number') rejectOption('diffusion', 'a number or [free, bound]', diffusion);
  checkKeys(binding, ['on', 'off'], 'binding');
  return {
    diffusion: isPair
      ? [readRate(diffusion[0], 'diffusion[0]'), readRate(diffusion[1], 'diffusion[1]')]
      : [readRate(diffusion, 'diffusion'), 0],
    on: readRate(binding.on, 'binding.on'),
    off: readRate(binding.off, 'binding.off'),
  };
}

function readClosedBox({ domain, boundary = { neumann: 0 } }: FrapProblem): Extent[] {
  const box = readBox(domain, boundary);
  const leaking = box.findIndex(
    ({ ends, data }) => ends !== 'periodic' && ends.some(({ value }, side) => value !== 0 || data[side].formula !== 0),
  );
  if (leaking < 0) return box;
  const cause = `boundary must be 'periodic' or { neumann: 0 } on each axis, but is neither on axis ${leaking}`;
  throw new KronsolveError('OPTION', cause);
}

/** The part of the run in which the beam is on. */
function readLit(bleachTime: unknown, run: Interval): Interval {
  if (bleachTime === undefined) return run;
  const isPair = isList(bleachTime) && bleachTime.length === 2;
  if (!isPair && typeof bleachTime !== 'number') rejectOption('bleachTime', 'a time or [on, off]', bleachTime);
  const [on, off] = isPair
    ? [0, 1].map((k) => finiteNumber(bleachTime[k], `bleachTime[${k}]`))
    : [run[0], finiteNumber(bleachTime, 'bleachTime')];
  const lit: Interval = [Math.max(on, run[0]), Math.min(off, run[1])];
  // A snapshot within the slack stands in for a switch, which must not change the dose.
  if (lit[1] - lit[0] > 1e3 * timeSlack(run)) return lit;
  const cause = `bleachTime, from ${on} to ${off}, covers no part of the run from ${run[0]} to ${run[1]}, or too little`;
  throw new KronsolveError('OPTION', cause);
}

function withSwitches(schedule: Schedule, run: Interval, lit: Interval): Schedule {
  const isNew = (t: number): boolean => schedule.times.every((own) => Math.abs(own - t) > timeSlack(run));
  return { ...schedule, times: [...schedule.times, ...lit.filter(isNew)].sort((a, b) => a - b) };
}

function readBoundFraction(given: unknown, { on, off }: Kinetics): number {
  if (given === undefined) return on && on / (on + off);
  const share = finiteNumber(given, 'boundFraction');
  return share >= 0 && share <= 1 ? share : rejectOption('boundFraction', 'from 0 to 1', given);
}

/** Throws `OPTION`, `SHAPE` and `NOT_FINITE`. */
export function readFrap(problem: FrapProblem): Frap {
  checkKeys(problem, KEYS, 'problem');
  const box = readClosedBox(problem);
  const kinetics = readKinetics(problem);
  const schedule = readSchedule(problem.time, problem);
  const run = runOf(schedule);
  const lit = readLit(problem.bleachTime, run);
  const method = choice(problem.method ?? 'auto', 'method', ['auto', 'exponential', 'kss']);
  const bleach = readSource(problem.bleach ?? 0, 'bleach', box.length);
  checkStatic([{ source: bleach, name: 'bleach' }], box, run, 'switch the beam with bleachTime');
  return {
    box,
    kinetics,
    bleach,
    lit,
    initial: readSource(problem.initial ?? 1, 'initial', box.length),
    boundFraction: readBoundFraction(problem.boundFraction, kinetics),
    method: method === 'auto' ? 'exponential' : method,
    derivatives: choice(problem.derivatives ?? 'spectral', 'derivatives', ['spectral', 'differences']),
    schedule: withSwitches(schedule, run, lit),
  };
}
