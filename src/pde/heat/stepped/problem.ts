// What `solveHeat` takes and returns when it steps in time, as it does for coefficients that vary in space.

import { KronsolveError } from '../../../core/errors';
import { checkKeys, choice, rejectOption } from '../../../core/options';
import { readSchedule, runOf, type Schedule } from '../../../evolve/schedule';
import type { TensorInput } from '../../../tensor/input';
import { type Boundary, type Domain, type Extent, type Formula, readDatum, readOpenBox } from '../../box';
import { type Input, readDiffusion, readInput } from '../../elliptic/problem';
import type { EvolvingField } from '../../evolution/field';
import { EVOLUTION_KEYS, type EvolutionOptions, type EvolutionReport } from '../../evolution/solve';
import { checkStatic } from '../../evolution/survey';
import type { SpectralField } from '../../field';
import { sourceShape } from '../../sampling';
import { checkLengths } from '../../series/resolution';
import { readOrder, STEPPED_METHODS } from '../problem';
import { type Drive, surveyDrive } from './drive';

export type SteppedHeatMethod = (typeof STEPPED_METHODS)[number];

/** A number, a function of space, or values on the nodes. */
type Given = Formula | TensorInput;

/** ∂u/∂t − ∇·(diffusion ∇u) + reaction·u = f. Time is the last argument of f and of the boundary data. */
export interface SteppedHeatProblem extends EvolutionOptions {
  readonly domain: Domain;
  /** u at the first time; 0 by default. */
  readonly initial?: Given;
  /** 0 by default. */
  readonly f?: Formula;
  /** Neumann and Robin data are of ∂u/∂n, not of the flux. u = 0 by default. */
  readonly boundary?: Boundary;
  /** Positive, and constant in time; 1 by default. With `'rational'`, a list gives each axis its own. */
  readonly diffusion?: Given | readonly Given[];
  /** Constant in time; 0 by default. A negative one feeds u. */
  readonly reaction?: Given;
  /** `'auto'` is `'rational'`. `'kss'` works on a uniform grid, with periodic sides or zero Dirichlet or Neumann data. */
  readonly method?: 'auto' | SteppedHeatMethod;
  /** The order of accuracy of `'kss'`; 3 by default. */
  readonly kssOrder?: 1 | 3;
  /** Of the derivative in time. */
  readonly order?: 1;
}

export interface SteppedHeatResult extends EvolutionReport<SteppedHeatMethod> {
  readonly u: EvolvingField<SpectralField>;
}

/** A checked problem. */
export interface SteppedHeat {
  readonly method: SteppedHeatMethod;
  readonly kssOrder: 1 | 3;
  readonly box: readonly Extent[];
  readonly schedule: Schedule;
  readonly initial: Input;
  /** One for each axis. They are one object if the user gave one. */
  readonly diffusion: readonly Input[];
  readonly reaction: Input;
  readonly drive: Drive;
  /** Of the first input that is given by its values. */
  readonly shape: readonly number[] | undefined;
}

const KEYS = ['domain', 'initial', 'f', 'boundary', 'diffusion', 'reaction', 'method', 'kssOrder', 'order'];

const varies = (value: unknown): boolean =>
  typeof value === 'function' || (typeof value === 'object' && value !== null);

/** Whether a problem names a stepping method, or has what only those take. */
export function isStepped(problem: unknown): problem is SteppedHeatProblem {
  if (typeof problem !== 'object' || problem === null) return false;
  const { method = 'auto', diffusion, reaction, dt, snapshots, kssOrder } = problem as SteppedHeatProblem;
  if (varies(diffusion) || varies(reaction) || STEPPED_METHODS.some((own) => own === method)) return true;
  return method === 'auto' && (dt ?? snapshots ?? kssOrder) !== undefined;
}

function readMethod({ method: asked, kssOrder, order }: SteppedHeatProblem): SteppedHeatMethod {
  if (['spectral', 'implicit-euler'].includes(asked as string)) {
    const advice = "leave method out, or use 'rational' or 'kss'";
    throw new KronsolveError('OPTION', `method '${asked}' needs numbers for diffusion and reaction; ${advice}`);
  }
  const method = choice(asked, 'method', ['auto', ...STEPPED_METHODS]) === 'kss' ? 'kss' : 'rational';
  if (method === 'kss' && (order as number) > 1) {
    throw new KronsolveError('OPTION', "order is that of the derivative in time; that of 'kss' is kssOrder");
  }
  if (readOrder(order) < 1) {
    const needs = "numbers for diffusion and reaction, and method 'spectral'; or give mass and stiffness matrices";
    throw new KronsolveError('OPTION', `an order below 1 needs ${needs}`);
  }
  if (kssOrder !== undefined && method !== 'kss') {
    throw new KronsolveError('OPTION', `kssOrder belongs to method 'kss', but the method is '${method}'`);
  }
  return method;
}

/** Throws `OPTION`, `SHAPE` and `NOT_FINITE`. */
export function readSteppedHeat(problem: SteppedHeatProblem): SteppedHeat {
  const method = readMethod(problem);
  const box = readOpenBox(problem.domain, problem.boundary);
  const open = box.findIndex((extent) => extent.open);
  if (open >= 0) {
    const needs = "numbers for diffusion and reaction, and method 'spectral' or 'implicit-euler'";
    throw new KronsolveError('OPTION', `domain[${open}] is unbounded, which needs ${needs}`);
  }
  checkKeys(problem, [...KEYS, ...EVOLUTION_KEYS], 'problem');
  checkLengths(box);
  const { kssOrder = 3, initial: givenInitial = 0, reaction: givenReaction = 0, f = 0 } = problem;
  if (kssOrder !== 1 && kssOrder !== 3) rejectOption('kssOrder', '1 or 3', kssOrder);
  const schedule = readSchedule(problem.time, problem);
  const run = runOf(schedule);
  const initial = readInput(givenInitial, 'initial', box.length);
  const diffusion = readDiffusion(problem.diffusion, box.length);
  const reaction = readInput(givenReaction, 'reaction', box.length);
  checkStatic([...diffusion, reaction], box, run);
  const shape = [initial, ...diffusion, reaction].map(({ source }) => sourceShape(source)).find(Boolean);
  const drive = surveyDrive(readDatum(f, 'f'), box, run);
  return { method, kssOrder, box, schedule, initial, diffusion, reaction, drive, shape };
}
