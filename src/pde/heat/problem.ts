// What `solveHeat` takes and returns, and the checks that all its methods share.
import { KronsolveError } from '../../core/errors';
import { checkKeys, choice, finiteNumber, flag, rejectOption } from '../../core/options';
import { readTime } from '../../evolve/schedule';
import type { Interval } from '../../spectral/axis';
import type { TensorInput } from '../../tensor/input';
import { type Boundary, type Datum, type Domain, type Extent, type Formula, readDatum, readOpenBox } from '../box';
import type { SpectralField } from '../field';
import { placeHeatAxes } from '../open/heat';
import type { Profile } from '../open/survey';
import { readSource, type Source } from '../sampling';
import { SPECTRAL_KEYS, type SpectralOptions, type SpectralResult } from '../series/resolution';

const METHODS = ['auto', 'spectral', 'implicit-euler'] as const;

/** These have a problem of their own, and are named here only for messages. */
export const STEPPED_METHODS = ['rational', 'kss'] as const;

export type HeatMethod = Exclude<(typeof METHODS)[number], 'auto'>;

/** ∂ₜᵒʳᵈᵉʳu − diffusion·Δu + reaction·u = f. Time is the last argument of f and of the boundary data. */
export interface HeatProblem<Check extends boolean = boolean> extends SpectralOptions {
  /** The box in space. Ends may be infinite. */
  readonly domain: Domain;
  /** The inverse length on which the functions of an unbounded axis vary: one number, or one per axis. Fitted by default. */
  readonly scale?: number | readonly (number | null)[];
  /** The last time, from 0; or the first and the last. */
  readonly time: number | readonly number[];
  /** u at the first time: a number, a function of space, or values on the nodes. 0 by default. */
  readonly initial?: Formula | TensorInput;
  /** 0 by default. */
  readonly f?: Formula;
  /** u = 0 by default. */
  readonly boundary?: Boundary;
  /** Positive; 1 by default. */
  readonly diffusion?: number;
  /** 0 by default. A negative one feeds u. */
  readonly reaction?: number;
  /** Of the derivative in time, in (0, 1]; 1 by default. */
  readonly order?: number;
  /** For an order below 1: how many singular powers of t join a polynomial basis. `'auto'`, the default, takes them all. */
  readonly enrich?: number | 'auto';
  readonly method?: HeatMethod | 'auto';
  /** The number of equal slabs of time for the spectral method. Without it, their lengths follow the solution. */
  readonly slabs?: number;
  /** The number of equal steps of implicit Euler. */
  readonly steps?: number;
  /** `false` skips the residual. */
  readonly check?: Check;
}

/** A field whose last coordinate is time. */
export interface HeatField extends SpectralField {
  /** The state at one time, as a field of space alone. Throws `OPTION` for a time outside the run. */
  at(time: number): SpectralField;
  derivative(axis: number, order?: number): HeatField;
}

export interface HeatResult<Check extends boolean = true> extends SpectralResult<HeatMethod, Check> {
  readonly u: HeatField;
  /** Where the slabs or steps begin and end, from the first time to the last. */
  readonly times: readonly number[];
  /** `errorEstimate` covers the run from this time on. It is the first time, unless a warning says that u jumps there. */
  readonly resolvedFrom: number;
}

/** A checked problem. Each method reads the options of its resolution from `problem`. */
export interface HeatSetup {
  readonly problem: HeatProblem;
  readonly method: HeatMethod;
  readonly box: readonly Extent[];
  /** Of the data along each unbounded axis. */
  readonly profiles: readonly (readonly Profile[])[];
  readonly time: Interval;
  readonly initial: Source;
  readonly f: Datum;
  readonly diffusion: number;
  readonly reaction: number;
  readonly order: number;
  readonly check: boolean;
}

const KEYS = ['domain', 'time', 'initial', 'f', 'boundary', 'diffusion', 'reaction', 'order', 'method', 'check'];

/** The options that belong to one method. */
const OWNERS = { slabs: 'spectral', steps: 'implicit-euler' } as const;

/** Checks `order`. */
export function readOrder(order: unknown = 1): number {
  const value = finiteNumber(order, 'order');
  return value > 0 && value <= 1 ? value : rejectOption('order', 'in (0, 1]', order);
}

function readMethod(problem: HeatProblem): HeatMethod {
  const asked = choice(problem.method, 'method', [...METHODS, ...STEPPED_METHODS]) as (typeof METHODS)[number];
  const method = asked !== 'auto' ? asked : problem.steps === undefined ? 'spectral' : 'implicit-euler';
  for (const key of ['slabs', 'steps'] as const) {
    if (problem[key] === undefined || OWNERS[key] === method) continue;
    throw new KronsolveError('OPTION', `${key} belongs to method '${OWNERS[key]}', but the method is '${method}'`);
  }
  return method;
}

/** Throws `OPTION`, `SHAPE` and `NOT_FINITE`. */
export function readHeat(problem: HeatProblem): HeatSetup {
  checkKeys(problem, [...KEYS, 'scale', 'enrich', ...Object.keys(OWNERS), ...SPECTRAL_KEYS], 'problem');
  const { initial = 0, f = 0, diffusion = 1, reaction = 0 } = problem;
  const box = readOpenBox(problem.domain, problem.boundary);
  if (finiteNumber(diffusion, 'diffusion') <= 0) rejectOption('diffusion', 'positive', diffusion);
  if (problem.enrich !== undefined && readOrder(problem.order) === 1) {
    throw new KronsolveError('OPTION', 'enrich belongs to an order below 1, but the order is 1');
  }
  const setup = {
    problem,
    method: readMethod(problem),
    box,
    time: readTime(problem.time),
    initial: readSource(initial, 'initial', box.length),
    f: readDatum(f, 'f'),
    diffusion,
    reaction: finiteNumber(reaction, 'reaction'),
    order: readOrder(problem.order),
    check: flag(problem.check, 'check', true),
  };
  return { ...setup, ...placeHeatAxes(setup) };
}
