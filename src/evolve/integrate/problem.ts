// The problem of `integrateLinear`, and the checks that need none of its matrices.
import type { Scalar } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { checkKeys, choice, rejectOption } from '../../core/options';
import type { ShiftedOperator } from '../../equations/adi/callback';
import { readDense, type TensorInput } from '../../tensor/input';
import type { Operator } from '../../tensor/operator';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { readSchedule, type Schedule, STEPPING_KEYS, type SteppingOptions } from '../schedule';

const METHODS = ['auto', 'rk4', 'midpoint', 'gauss3', 'magnus2', 'magnus4', 'strang', 'splitting8'] as const;

export type LinearMethod = Exclude<(typeof METHODS)[number], 'auto'>;

type Constant = TensorInput | Operator | ShiftedOperator;

/** A matrix or an operator, or a function of time that gives one. */
export type Coefficient = Constant | ((t: number) => Constant);

/** A part of a splitting, given by its exact flow. */
export interface Propagating {
  /** exp(dt·M⁻¹A(t))·y, with A held at the time t. y is a copy, and dt may be negative in `'splitting8'`. */
  propagate(y: Tensor, dt: number, t: number): TensorInput;
}

/** M·y′ = A(t)·y + f(t). `tol` is 1e-8 by default. */
export interface LinearProblem extends SteppingOptions {
  readonly A?: Coefficient;
  /** In place of A, two parts whose sum it is. The first takes the half steps. */
  readonly parts?: readonly [Coefficient | Propagating, Coefficient | Propagating];
  /** A constant Hermitian positive definite M: a matrix, or a `kroneckerOperator` of one term. */
  readonly mass?: TensorInput | Operator;
  /** In the shape of `initial`. */
  readonly f?: TensorInput | ((t: number) => TensorInput);
  readonly initial: TensorInput;
  /** The last time, from 0; or the first and the last. */
  readonly time: number | readonly number[];
  readonly method?: LinearMethod | 'auto';
  /** For `'midpoint'` and `'gauss3'`: an approximate inverse of M − shift·A. With it, GMRES solves the stages. */
  readonly preconditioner?: (shift: Scalar) => Operator;
}

/** What is known of a problem before its matrices are read. */
export interface Outline {
  readonly method: LinearMethod | 'auto';
  readonly schedule: Schedule;
  readonly start: Tensor;
  /** A, or the two parts, by the names that errors use. */
  readonly coefficients: readonly (readonly [name: string, given: unknown])[];
}

const KEYS = ['A', 'parts', 'mass', 'f', 'initial', 'time', 'method', 'preconditioner', ...STEPPING_KEYS];

const DEFAULT_TOL = 1e-8;

function readCoefficients({ A, parts }: LinearProblem, method: Outline['method']): Outline['coefficients'] {
  if ((A === undefined) === (parts === undefined)) {
    throw new KronsolveError('OPTION', `give A or parts${A === undefined ? '' : ', not both'}`);
  }
  const isSplitting = method === 'strang' || method === 'splitting8';
  if (parts === undefined) {
    if (isSplitting) throw new KronsolveError('OPTION', `method '${method}' needs parts: [A1, A2] in place of A`);
    return [['A', A]];
  }
  if (!Array.isArray(parts) || parts.length !== 2) rejectOption('parts', 'a list of two', parts);
  if (isSplitting || method === 'auto') return Array.from(parts, (part, k) => [`parts[${k}]`, part]);
  throw new KronsolveError('OPTION', `parts belong to method 'strang' or 'splitting8', but method is '${method}'`);
}

/** Throws `OPTION`, `SHAPE` and `NOT_FINITE`. */
export function readOutline(problem: LinearProblem): Outline {
  checkKeys(problem, KEYS, 'the problem');
  const method = choice(problem.method, 'method', METHODS);
  const coefficients = readCoefficients(problem, method);
  const { preconditioner } = problem;
  if (preconditioner !== undefined) {
    if (typeof preconditioner !== 'function') rejectOption('preconditioner', 'a function of the shift', preconditioner);
    if (problem.parts || !['auto', 'midpoint', 'gauss3'].includes(method)) {
      throw new KronsolveError('OPTION', "preconditioner belongs to method 'midpoint' or 'gauss3'");
    }
  }
  const schedule = readSchedule(problem.time, problem, DEFAULT_TOL);
  const start = copyTensor(readDense(problem.initial, 'initial'));
  if (start.data.length === 0) throw new KronsolveError('SHAPE', 'initial has no entries');
  return { method, schedule, start, coefficients };
}
