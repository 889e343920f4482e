// The arguments of `expmv` that are not matrices.
import { type Complex, modulus } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import {
  ITERATION_KEYS,
  type IterationOptions,
  type IterationSettings,
  type Progress,
  readIterationOptions,
} from '../../core/iteration';
import { checkKeys, choice, finiteNumber, integer, rejectOption } from '../../core/options';
import { isComplexNumber } from '../../tensor/entries';
import type { TensorInput } from '../../tensor/input';
import type { Operator } from '../../tensor/operator';
import { isList } from '../../tensor/shape';
import { readSnapshots } from '../schedule';
import type { Bounds } from './bounds';
import { EXPONENTIAL_METHODS } from './choice';
import { DEFAULT_TOL } from './propagator';

const METHODS = [...EXPONENTIAL_METHODS, 'kronecker'] as const;

export type ExpmvMethod = Exclude<(typeof METHODS)[number], 'auto'>;

/** The state of `expmv`. `iteration` counts products and solves, and `residual` is the error allowed so far. */
export interface ExpmvProgress extends Progress {
  /** How far this pass has come, on the scale of `snapshots`. */
  time: number;
  /** The largest relative change so far of the norm, if exp(t·A) keeps it. */
  drift: number | undefined;
}

/** Settings of `expmv`. `tol` is 1e-10 by default, and `maxIterations` limits the products and solves. */
export interface ExpmvOptions extends IterationOptions<ExpmvProgress> {
  /** `'auto'`, the default, goes by the structure of A, and changes method if A proves stiff. */
  method?: ExpmvMethod | 'auto' | undefined;
  /** A Hermitian positive definite M, for exp(t·M⁻¹A)·v: a matrix, or a `kroneckerOperator` of one term. */
  mass?: TensorInput | Operator | undefined;
  /** The times at which to keep the state, or into how many equal parts they cut t. For a complex t they run from 0 to |t|. */
  snapshots?: number | ArrayLike<number> | undefined;
  /** For `'chebyshev'`: an interval that holds the eigenvalues, or their imaginary parts if A is skew. */
  bounds?: readonly [number, number] | undefined;
  /** For `'lanczos'`, `'arnoldi'` and `'rational'`: the most tensors in a Krylov basis. */
  dimension?: number | undefined;
}

/** Checked arguments. */
export interface Request extends IterationSettings<ExpmvProgress> {
  readonly t: Complex;
  /** From 0 to t, or to |t| if t is complex. */
  readonly times: readonly number[];
  readonly method: ExpmvMethod | 'auto';
  readonly hasTol: boolean;
  readonly maxProducts: number | undefined;
  readonly bounds: Bounds | undefined;
  readonly dimension: number | undefined;
}

const OWNERS = { bounds: ['chebyshev'], dimension: ['lanczos', 'arnoldi', 'rational'] };

/** Larger spaces cost more in their own exponentials than they save. */
const MOST_DIMENSION = 500;

function readTime(t: unknown): Complex {
  if (typeof t === 'number') return { re: finiteNumber(t, 't'), im: 0 };
  if (!isComplexNumber(t)) rejectOption('t', 'a number or { re, im }', t);
  return { re: finiteNumber(t.re, 't.re'), im: finiteNumber(t.im, 't.im') };
}

function readTimes(t: Complex, snapshots: unknown): number[] {
  const end = t.im === 0 ? t.re : modulus(t);
  return end < 0 ? readSnapshots(snapshots, [end, 0]).reverse() : readSnapshots(snapshots, [0, end]);
}

function readBounds(bounds: unknown): Bounds {
  if (!isList(bounds) || bounds.length !== 2) rejectOption('bounds', '[least, greatest]', bounds);
  const [least, greatest] = [0, 1].map((k) => finiteNumber(bounds[k], `bounds[${k}]`));
  return least <= greatest ? [least, greatest] : rejectOption('bounds[1]', `at least bounds[0], ${least}`, greatest);
}

/** Throws `OPTION` and `NOT_FINITE`. */
export function readRequest(time: unknown, options: ExpmvOptions): Request {
  const t = readTime(time);
  checkKeys(options, ['method', 'mass', 'snapshots', 'bounds', 'dimension', ...ITERATION_KEYS]);
  const method = choice(options.method, 'method', METHODS);
  for (const key of ['bounds', 'dimension'] as const) {
    if (options[key] === undefined || OWNERS[key].includes(method)) continue;
    const owners = OWNERS[key].map((name) => `'${name}'`).join(' or ');
    throw new KronsolveError('OPTION', `${key} belongs to method ${owners}, but method is '${method}'`);
  }
  const settings = readIterationOptions(options, { tol: DEFAULT_TOL, maxIterations: 1 });
  return {
    ...settings,
    t,
    times: readTimes(t, options.snapshots ?? 1),
    method,
    hasTol: options.tol !== undefined,
    maxProducts: options.maxIterations === undefined ? undefined : settings.maxIterations,
    bounds: options.bounds === undefined ? undefined : readBounds(options.bounds),
    dimension: options.dimension === undefined ? undefined : integer(options.dimension, 'dimension', 8, MOST_DIMENSION),
  };
}
