// The way in and out of every Krylov solver: arguments, scaling and the result.
import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import {
  ITERATION_KEYS,
  type IterationOptions,
  type IterationReport,
  type Progress,
  readIterationOptions,
  unconverged,
} from '../core/iteration';
import { checkKeys } from '../core/options';
import { readSeed } from '../core/random';
import { splitScale } from '../lowrank/scaling';
import type { TensorInput } from '../tensor/input';
import { largestEntry, rescale, restoreScale } from '../tensor/norms';
import { inField, type LinearMap, type Operator, readOfShape, readOperator, requireAdjoint } from '../tensor/operator';
import { sameShape } from '../tensor/shape';
import { copyTensor, type Tensor, zeroTensor } from '../tensor/tensor';
import { Run } from './loop';
import type { KrylovMethod, Method } from './method';
import { System } from './system';

/** The state of a Krylov solver after one step. */
export interface KrylovProgress extends Progress {
  /** A copy of the current iterate, formed when it is read. Read it before `onProgress` returns. */
  readonly x: Tensor;
}

/** Settings of every Krylov solver. `tol` is 1e-10 and `maxIterations` 10 000 unless given. */
export interface KrylovOptions extends IterationOptions<KrylovProgress> {
  /** Where to start; zero unless given. */
  x0?: TensorInput | undefined;
  /** A linear operator that applies an approximate inverse. */
  preconditioner?: Operator | undefined;
  /** Of the random tensors that follow a breakdown. */
  seed?: number;
}

/** The answer of a Krylov solver to L(X) = F. */
export interface KrylovSolution extends IterationReport {
  x: Tensor;
  /** ‖F − L(x)‖ / ‖F‖ in the Frobenius norm, computed from x; 0 for F = 0. */
  residual: number;
  method: KrylovMethod;
}

/** Throws `OPTION` unless the keys are those of `KrylovOptions` and `own`. */
export function checkKrylovKeys(options: unknown, own: readonly string[] = []): void {
  checkKeys(options, [...ITERATION_KEYS, 'x0', 'preconditioner', 'seed', ...own]);
}

/** Reads an operator that maps tensors of `shape`, or else of its own shape, to others like them. */
function readSquareMap(
  input: unknown,
  name: 'operator' | 'preconditioner',
  method: Method,
  shape?: readonly number[],
): LinearMap {
  const map = readOperator(input, name);
  const wanted = shape ?? map.shape;
  if (!sameShape(map.shape, wanted) || !sameShape(map.rangeShape, wanted)) {
    const [expected, from, to] = [wanted, map.shape, map.rangeShape].map((sizes) => describeShape(sizes));
    throw new KronsolveError('SHAPE', `${name} must map ${expected} to ${expected}, but maps ${from} to ${to}`);
  }
  if (method.needsAdjoint) requireAdjoint(map, name, method.name, 'tcors, gmres and qgmres need none');
  return map;
}

/** Solves L(X) = F by `method`. The caller has checked the keys of `options`. */
export function solveBy(method: Method, operator: unknown, F: unknown, options: KrylovOptions): KrylovSolution {
  const settings = readIterationOptions(options, { tol: 1e-10, maxIterations: 10_000 });
  const seed = readSeed(options.seed);
  const map = readSquareMap(operator, 'operator', method);
  const { shape } = map;
  const inverse =
    options.preconditioner === undefined
      ? undefined
      : readSquareMap(options.preconditioner, 'preconditioner', method, shape);
  const { value: f, exponent, isZero } = splitScale(readOfShape(F, 'F', shape));
  const x0 = options.x0 === undefined ? undefined : readOfShape(options.x0, 'x0', shape);

  return inField(Boolean(map.isComplex || inverse?.isComplex || f.imag || x0?.imag), (complex) => {
    if (isZero) {
      const x = zeroTensor(shape, complex);
      return { x, residual: 0, method: method.name, iterations: 0, converged: true, history: [] };
    }
    const run = new Run(method, new System(map, inverse, complex, seed), {
      operator: map.forward,
      // A copy, since the user's code runs between the steps and could change F.
      f: copyTensor(f, complex),
      x0: x0 && rescale(copyTensor(x0, complex), -exponent),
      tol: settings.tol,
      maxIterations: settings.maxIterations,
      observe: (progress, iterate) =>
        withIterate(progress, () => rescale(copyTensor(iterate()), exponent), settings.onProgress) !== false,
    });
    const failure = run.finish();
    const { residual, history } = run;
    const result: KrylovSolution = {
      x: largestEntry(run.x) === 0 ? run.x : restoreScale(run.x, exponent),
      residual,
      method: method.name,
      iterations: history.length,
      converged: residual <= settings.tol,
      history,
    };
    return failure === undefined ? result : unconverged(result, failure, settings, 'best iterate');
  });
}

/** Calls `listener` with `progress.x` on offer. It is not enumerable, so printing or copying the progress costs nothing. */
function withIterate(progress: Progress, form: () => Tensor, listener: (progress: KrylovProgress) => unknown): unknown {
  let x: Tensor | undefined;
  let isCurrent = true;
  const get = (): Tensor => {
    if (!x && !isCurrent) throw new KronsolveError('OPTION', 'progress.x must be read before onProgress returns');
    x ??= form();
    return x;
  };
  try {
    return listener(Object.defineProperty(progress, 'x', { get }) as KrylovProgress);
  } finally {
    isCurrent = false;
  }
}
