// The public exp(t·A)·v: the choice between modes and substeps, and the verdict on the error.
import { type Complex, scaled } from '../../core/complex';
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { unconverged } from '../../core/iteration';
import { checkSize } from '../../core/limits';
import type { ShiftedOperator } from '../../equations/adi/callback';
import { withScratch } from '../../kernel/scratch';
import { checkLowRank, isLowRank, type LowRank } from '../../lowrank/format';
import { readDense, type TensorInput } from '../../tensor/input';
import { inField, type Operator } from '../../tensor/operator';
import { copyTensor, planesOf, reshape, type Tensor } from '../../tensor/tensor';
import type { ModePencil } from '../kronecker-exponential';
import { factorMass, growthRateOf, isComplexMass, rationalCostOf, systemOf } from './analysis';
import { checkBounds } from './bounds';
import { type Generator, readGenerator } from './generator';
import { isUnitary, mayRescue, modalExponential, suitsModes } from './modal';
import { type ExpmvMethod, type ExpmvOptions, type ExpmvProgress, type Request, readRequest } from './options';
import { type Exponential, Propagator } from './propagator';
import { Problem } from './stepper';

export type { ExpmvOptions, ExpmvProgress };

/** What `expmv` returns. A run that was stopped or cut short ends at the last of `times`. */
export interface ExpmvResult<X = Tensor> {
  /** exp(t·A)·v, in the shape and format of v. */
  x: X;
  /** The largest estimated relative error of x and the snapshots; in the norm of `mass` unless the method is `'kronecker'`. */
  errorEstimate: number;
  /** The method that took the last step. */
  method: ExpmvMethod;
  /** Products with A, and shifted solves. */
  iterations: number;
  substeps: number;
  converged: boolean;
  /** The largest relative change of the norm, if exp(t·A) keeps it. */
  drift: number | undefined;
  /** From 0 to t, or to |t| if t is complex. */
  times: number[];
  /** The state at each of `times`: the first equals v, and the last is x. */
  snapshots: X[];
  /** Says so if rounding left x, or a snapshot, accurate only in relation to v. */
  warnings: string[];
}

type State = Tensor | LowRank;

/** A run before its verdict. `shares` and `states` leave out the start. */
interface Outcome extends Omit<Exponential, 'x' | 'states' | 'method'> {
  readonly states: readonly State[];
  readonly method: ExpmvMethod;
}

/** With no `tol`, an error that rounding forces is accepted up to this share of x or of v. */
const FORGIVEN = 1e-6;

/** The relative error that needs no word. */
const acceptedError = ({ hasTol, tol }: Request): number => (hasTol ? tol : FORGIVEN);

const endOf = ({ times }: Request): number => times[times.length - 1];

const sharesOf = (request: Request): number[] =>
  request.times.slice(1).map((time) => (time ? time / endOf(request) : 1));

/** `products` were spent before. */
function byModes(
  modes: readonly ModePencil[],
  { mass }: Generator,
  v: State,
  request: Request,
  products: number = 0,
): Outcome {
  if (mass) withScratch(() => factorMass(mass));
  const shares = sharesOf(request);
  if (!isLowRank(v)) checkSize(shares.length * planesOf(v).length * v.data.length, 'the snapshots', 'ask for fewer');
  const states: State[] = [];
  let [error, lenientError, drift, isStopped] = [0, 0, isUnitary(modes, request.t) ? 0 : undefined, false];
  for (const share of shares) {
    const state = modalExponential(modes, v, scaled(request.t, share), request.tol);
    states.push(state.x);
    [error, lenientError] = [Math.max(error, state.error), Math.max(lenientError, state.lenientError)];
    if (drift !== undefined) drift = Math.max(drift, Math.abs(Math.expm1(state.logSize)));
    const answer = request.onProgress({ iteration: products, residual: error, time: share * endOf(request), drift });
    isStopped = answer === false && states.length < shares.length;
    if (isStopped) break;
  }
  const counts = { products, substeps: states.length, shares: shares.slice(0, states.length) };
  return {
    states,
    error,
    lenientError,
    drift,
    method: 'kronecker',
    end: isStopped ? 'stopped' : 'finished',
    ...counts,
  };
}

function bySubsteps(
  generator: Generator,
  v: Tensor,
  request: Request,
  method: Exponential['method'] | 'auto',
): Outcome {
  const { t, tol, bounds, dimension, maxProducts, onProgress } = request;
  const isComplex = generator.isComplex || isComplexMass(generator.mass) || v.imag !== undefined || t.im !== 0;
  return inField(isComplex, (complex) =>
    withScratch(() => {
      const found = systemOf(generator, complex);
      if (bounds && found.symmetry !== 'none') checkBounds(new Problem(found, t, complex, () => {}), bounds);
      const propagator = new Propagator(bounds ? { ...found, bounds } : found, t, complex, {
        method,
        tol,
        dimension,
        maxProducts,
        hasLooseBounds: !bounds,
        growthRate: growthRateOf(generator, found, t),
        rationalCost: rationalCostOf(generator),
        observe: (iteration, share, residual, drift) =>
          onProgress({ iteration, residual, time: share * endOf(request), drift }),
      });
      return propagator.run(v, sharesOf(request));
    }),
  );
}

/** The better of substeps and dense exponentials, which are blind to bad scaling and keep the digits of small entries. */
function rescued(stepped: Outcome, generator: Generator, v: Tensor, request: Request): Outcome {
  const { modes } = generator;
  if (!modes || !mayRescue(modes, stepped.shares.length)) return stepped;
  try {
    const dense = byModes(modes, generator, v, request, stepped.products);
    return dense.end === 'stopped' || dense.lenientError <= stepped.lenientError ? dense : stepped;
  } catch (error) {
    if (error instanceof KronsolveError && ['NO_CONVERGENCE', 'NOT_FINITE'].includes(error.code)) return stepped;
    throw error;
  }
}

function solve(generator: Generator, v: State, request: Request): Outcome {
  const { modes, shape } = generator;
  const { method, t } = request;
  if (isLowRank(v)) {
    const isModal = modes?.length === v.shape.length && (method === 'auto' || method === 'kronecker');
    if (isModal) return byModes(modes, generator, v, request);
    const message = "a CP, Tucker or TT tensor needs A = sylvesterOperator(As) and method 'kronecker'";
    throw new KronsolveError('OPTION', `${message}; pass v.toDense() for any other`);
  }
  if (method === 'kronecker' && !modes) {
    const message = "method 'kronecker' needs a matrix or a Kronecker sum, with its own mass matrices in mass";
    throw new KronsolveError('OPTION', `${message}; use another method`);
  }
  const start = reshape(v, shape);
  if (v.data.length === 0) {
    const shares = sharesOf(request);
    const idle = {
      error: 0,
      lenientError: 0,
      products: 0,
      substeps: 0,
      drift: undefined,
      end: 'finished',
    } as const;
    return { ...idle, shares, states: shares.map(() => copyTensor(v)), method: method === 'auto' ? 'arnoldi' : method };
  }
  if (method === 'kronecker' || (method === 'auto' && modes && suitsModes(modes, shape, t))) {
    return byModes(modes ?? [], generator, start, request);
  }
  const stepped = bySubsteps(generator, start, request, method);
  const isPoor = stepped.end === 'finished' && stepped.error > acceptedError(request);
  return isPoor && method === 'auto' ? rescued(stepped, generator, start, request) : stepped;
}

/** Why the answer falls short, if it does. */
function shortfall(
  { end, error, lenientError, products, method }: Outcome,
  reached: number,
  request: Request,
): string | undefined {
  if (end === 'exhausted') {
    const cure =
      method === 'rational' ? 'raise maxIterations' : "raise maxIterations, or try method 'rational' if A is stiff";
    return `method '${method}' reached only t = ${describeScalar(reached)} in ${products} products; ${cure}`;
  }
  const isForgiven = !request.hasTol && lenientError <= FORGIVEN;
  if (end === 'stopped' || error <= request.tol || isForgiven) return undefined;
  const cause = 'rounding allows no better, since t·A is large, A is far from normal, or x is far smaller than v';
  return `the estimated error is ${error.toExponential(1)}, above ${request.tol}: ${cause}`;
}

function warningsOf({ end, error, lenientError }: Outcome, request: Request): string[] {
  if (end !== 'finished' || error <= acceptedError(request)) return [];
  const [ofX, ofV] = [error, lenientError].map((share) => share.toExponential(1));
  return [`x has decayed to near the rounding of v: its estimated error is ${ofX} of x, and ${ofV} of v`];
}

/**
 * exp(t·A)·v for a Kronecker sum A, by one dense exponential of O(n³) per mode. A CP, Tucker or TT tensor keeps its format
 * and ranks. Throws as the dense form does.
 */
export function expmv<X extends LowRank>(
  A: Operator,
  v: X,
  t?: number | Complex,
  options?: ExpmvOptions,
): ExpmvResult<X>;
/**
 * x = exp(t·A)·v, which solves y′ = A·y, without forming the exponential. t is 1 by default; { re: 0, im: −τ } gives
 * exp(−i·τ·A)·v. Costs about |t|·‖A‖ products for waves, and the root of that for symmetric decay. Throws `SHAPE`, `OPTION`
 * (also for `bounds` that miss the spectrum), `NOT_FINITE` (also on overflow), `NO_CONVERGENCE` and `TOO_LARGE`.
 */
export function expmv(
  A: TensorInput | Operator | ShiftedOperator,
  v: TensorInput,
  t?: number | Complex,
  options?: ExpmvOptions,
): ExpmvResult;
export function expmv(A: unknown, v: unknown, t: unknown = 1, options: ExpmvOptions = {}): ExpmvResult<State> {
  const request = readRequest(t, options);
  const start = isLowRank(v) ? checkLowRank(v, 'v') : readDense(v, 'v');
  const outcome = solve(readGenerator(A, options.mass, start.shape, { A: 'A', v: 'v' }), start, request);
  const states = outcome.states.map((state) => (isLowRank(state) ? state : reshape(state, [...start.shape])));
  const x = states[states.length - 1];
  const asked = sharesOf(request);
  const times = outcome.shares.map((share, k) => (share === asked[k] ? request.times[k + 1] : share * endOf(request)));
  const cause = shortfall(outcome, times[times.length - 1], request);
  const first = isLowRank(start) ? start : copyTensor(start, !isLowRank(x) && x.imag !== undefined);
  // A run that is stopped at once has only its start.
  const lead = outcome.shares[0] > 0 ? 1 : 0;
  const result = {
    x,
    errorEstimate: outcome.error,
    method: outcome.method,
    iterations: outcome.products,
    substeps: outcome.substeps,
    converged: outcome.end === 'finished' && cause === undefined,
    drift: outcome.drift,
    times: lead ? [0, ...times] : times,
    snapshots: lead ? [first, ...states] : states,
    warnings: cause === undefined ? warningsOf(outcome, request) : [],
  };
  return cause === undefined ? result : unconverged(result, cause, request);
}
