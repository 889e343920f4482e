// The heat equation on the user's own matrices: what it takes and returns.

import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkKeys, choice, finiteNumber, flag, rejectOption } from '../../core/options';
import { readTime } from '../../evolve/schedule';
import type { Interval } from '../../spectral/axis';
import type { Enrichment } from '../../spectral/caputo-axis';
import { type Operand, readDense, readShaped, readSquare, type TensorInput } from '../../tensor/input';
import { isComplex } from '../../tensor/mode-product';
import type { Tensor } from '../../tensor/tensor';
import { type HeatProblem, readOrder } from '../heat/problem';
import { SPECTRAL_KEYS, type SpectralOptions, type SpectralResult } from '../series/resolution';
import { readEnrichment } from './history';

/** mass·∂ₜᵒʳᵈᵉʳu + (diffusion·stiffness + reaction·mass)·u = f for a vector u. `n` counts the unknowns in time. */
export interface MatrixHeatProblem<Check extends boolean = boolean>
  extends SpectralOptions,
    Pick<HeatProblem<Check>, 'time' | 'diffusion' | 'reaction' | 'order' | 'enrich' | 'check'> {
  /** Real and square: dense, banded or sparse. */
  readonly stiffness: TensorInput;
  /** The identity by default. */
  readonly mass?: TensorInput;
  /** A vector, or one number for all entries. 0 by default. */
  readonly initial?: number | TensorInput;
  /** The load vector, one number for all entries, or a function of time that gives either. 0 by default. */
  readonly f?: number | TensorInput | ((time: number) => number | TensorInput);
  readonly method?: 'auto' | 'spectral';
}

/** A vector that depends on time. Both methods throw `OPTION` for a time outside the run. */
export interface Trajectory {
  at(time: number): Tensor;
  /** The vectors at these times, as columns. */
  sample(times: ArrayLike<number>): Tensor;
}

export interface MatrixHeatResult<Check extends boolean = true> extends Omit<SpectralResult<'spectral', Check>, 'u'> {
  readonly u: Trajectory;
}

/** A checked problem. The vectors may share the user's memory. */
export interface MatrixSetup {
  readonly stiffness: Operand;
  readonly mass: Operand | undefined;
  readonly time: Interval;
  readonly initial: Float64Array;
  readonly f: Float64Array | ((time: number) => Float64Array);
  readonly diffusion: number;
  readonly reaction: number;
  readonly order: number;
  readonly enrichment: Enrichment;
  readonly check: boolean;
}

const KEYS = [
  'stiffness',
  'mass',
  'time',
  'initial',
  'f',
  'diffusion',
  'reaction',
  'order',
  'enrich',
  'method',
  'check',
];

/** Whether a problem gives matrices in place of a domain. */
export const hasMatrices = (problem: unknown): problem is MatrixHeatProblem =>
  typeof problem === 'object' &&
  problem !== null &&
  ((problem as MatrixHeatProblem).stiffness ?? (problem as MatrixHeatProblem).mass) !== undefined;

function checkReal<A extends Operand>(a: A, name: string): A {
  if (isComplex(a)) throw new KronsolveError('SHAPE', `${name} must be real`);
  return a;
}

function readVector(value: unknown, name: string, size: number): Float64Array {
  if (typeof value === 'number') return new Float64Array(size).fill(finiteNumber(value, name));
  if (typeof value !== 'object' || value === null) rejectOption(name, 'a number or a vector', value);
  const { shape, data } = checkReal(readDense(value, name), name);
  if (shape[0] === size && data.length === size) return data;
  throw new KronsolveError(
    'SHAPE',
    `${name} must have ${size} entries to match stiffness, but is ${describeShape(shape)}`,
  );
}

/** Throws `OPTION`, `SHAPE` and `NOT_FINITE`. */
export function readMatrixHeat(problem: MatrixHeatProblem): MatrixSetup {
  if ((problem as Partial<HeatProblem>).domain !== undefined)
    throw new KronsolveError('OPTION', 'give either domain, or stiffness and mass, but not both');
  checkKeys(problem, [...KEYS, 'domain', ...SPECTRAL_KEYS], 'problem');
  const { initial = 0, f = 0, diffusion = 1, reaction = 0 } = problem;
  choice(problem.method, 'method', ['auto', 'spectral']);
  if (problem.stiffness === undefined) rejectOption('stiffness', 'a square matrix', undefined);
  const stiffness = checkReal(readSquare(problem.stiffness, 'stiffness'), 'stiffness');
  const size = stiffness.shape[0];
  if (size === 0) throw new KronsolveError('SHAPE', 'stiffness must have at least one row');
  if (finiteNumber(diffusion, 'diffusion') <= 0) rejectOption('diffusion', 'positive', diffusion);
  const mass = problem.mass === undefined ? undefined : readShaped(problem.mass, 'mass', stiffness.shape, 'stiffness');
  return {
    stiffness,
    mass: mass && checkReal(mass, 'mass'),
    time: readTime(problem.time),
    initial: readVector(initial, 'initial', size),
    f: typeof f === 'function' ? (t) => readVector(f(t), `f(${t})`, size) : readVector(f, 'f', size),
    diffusion,
    reaction: finiteNumber(reaction, 'reaction'),
    order: readOrder(problem.order),
    enrichment: readEnrichment(problem.enrich),
    check: flag(problem.check, 'check', true),
  };
}
