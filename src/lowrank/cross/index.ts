// A tensor train from a function of the indices: sweeps in alternating directions, each followed by a sampled check.
import { describeScalar, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import {
  ITERATION_KEYS,
  type IterationOptions,
  type IterationReport,
  readIterationOptions,
  unconverged,
} from '../../core/iteration';
import { checkKeys, integer, rejectOption } from '../../core/options';
import { readSeed } from '../../core/random';
import { readShape } from '../../tensor/shape';
import { mirroredCores } from '../cores';
import { trainCores } from '../round';
import { spread } from '../scaling';
import { TensorTrain } from '../train';
import { Truncation } from '../truncate';
import { check, probe, type Sample } from './check';
import { Source } from './source';
import { type Interpolant, type Pivot, type SweepPlan, sweep } from './sweep';

/** Settings of `crossTT`. `tol` is 1e-10 and `maxIterations`, which counts sweeps, 30 unless given. */
export interface CrossOptions extends IterationOptions {
  /** The largest rank of the result; 100 unless given. */
  maxRank?: number;
  /** Picks the random samples. */
  seed?: number;
}

/** A train and how it was found. `history` has the estimated error of each sweep, before rounding. */
export interface CrossResult extends IterationReport {
  x: TensorTrain;
  /** ‖f − x‖ / ‖f‖ in the Frobenius norm, from samples that x was not built on. */
  errorEstimate: number;
  /** Calls of f. */
  evaluations: number;
}

/** The parts of `tol` for the sampled error, which is uncertain, and for the final rounding, which is not. */
const SAMPLED_SHARE = 0.25;
const ROUNDING_SHARE = 0.5;
/** Fibres that every sweep adds at each bond: random ones, and those through the worst samples. */
const LEAST_RANDOM = 3;
const MISSED = 4;
/** Singular values below this are the rounding errors of the samples. */
const FINEST_ACCURACY = 4 * EPSILON;
/** An error below this that more sweeps do not lower is taken for rounding noise. */
const NOISE = 1e-11;

const missedPoints = (witnesses: readonly Sample[]): SweepPlan['missed'] =>
  witnesses.slice(0, MISSED).map(({ point }) => point);

/** The sweep back. Bonds whose rank grew get more random fibres; where none did, it was the truncation that held them. */
function nextPlan(plan: SweepPlan, found: Pivot[][], witnesses: readonly Sample[], shortfall: number): SweepPlan {
  const growth = found.map(({ length }, k) => length - plan.bonds[k].pivots.length);
  const tightening = growth.some((added) => added >= LEAST_RANDOM) ? 1 : Math.max(1, Math.min(100, 4 * shortfall));
  const bonds = found.map((pivots, k) => {
    return { pivots, randomCount: Math.max(LEAST_RANDOM, Math.min(growth[k], plan.maxRank - pivots.length)) };
  });
  return {
    modes: [...plan.modes].reverse(),
    bonds: bonds.reverse(),
    missed: missedPoints(witnesses),
    accuracy: Math.max(FINEST_ACCURACY, plan.accuracy / tightening),
    maxRank: plan.maxRank,
  };
}

/** Whether the last three sweeps have failed to halve the error. */
function hasStalled(history: readonly number[]): boolean {
  return 2 * Math.min(...history.slice(-3)) > Math.min(...history.slice(0, -3));
}

/** The rounded train with its modes in order, and the truncation that made it. */
function rounded({ modes, cores, exponent }: Interpolant, tol: number, maxRank: number): [TensorTrain, Truncation] {
  const truncation = new Truncation(modes.length - 1, tol, () => maxRank);
  const arrays = trainCores({ kind: 'tt', arrays: modes[0] === 0 ? cores : mirroredCores(cores) }, truncation);
  return [new TensorTrain(spread(arrays, exponent, modes.length - 1)), truncation];
}

function readSizes(shape: unknown): number[] {
  const sizes = readShape(shape, 'shape');
  if (sizes.length > 0 && !sizes.includes(0)) return sizes;
  const found = sizes.length > 0 ? `shape[${sizes.indexOf(0)}] is 0` : `is ${describeValue(shape)}`;
  throw new KronsolveError('SHAPE', `shape must have at least one mode and no empty one, but ${found}`);
}

/**
 * The tensor train of the real tensor with entries f(index), by cross approximation: each sweep calls f about d·n·r²
 * times. The error is estimated from samples, so a spike that no sample hits goes unseen. Throws `NO_CONVERGENCE` if
 * `tol` is missed, `NOT_FINITE` or `OPTION` naming the index where f gives no finite number, `SHAPE` and `TOO_LARGE`.
 */
export function crossTT(
  f: (index: number[]) => number,
  shape: ArrayLike<number>,
  options: CrossOptions = {},
): CrossResult {
  if (typeof f !== 'function') rejectOption('f', 'a function of a list of indices', f);
  const sizes = readSizes(shape);
  checkKeys(options, [...ITERATION_KEYS, 'maxRank', 'seed']);
  const settings = readIterationOptions(options, { tol: 1e-10, maxIterations: 30 });
  const { tol, maxIterations, onProgress } = settings;
  const { maxRank = 100 } = options;
  if (maxRank !== Infinity) integer(maxRank, 'maxRank', 1);
  const source = new Source(f, sizes, readSeed(options.seed));

  let witnesses = probe(source);
  let plan: SweepPlan = {
    modes: sizes.map((_, k) => k),
    bonds: sizes.slice(1).map(() => ({ pivots: [], randomCount: LEAST_RANDOM })),
    missed: missedPoints(witnesses),
    accuracy: Math.max(FINEST_ACCURACY, tol / (30 * Math.sqrt(sizes.length))),
    // Interpolation needs a few more ranks than rounding leaves.
    maxRank: maxRank + 4 + Math.ceil(maxRank / 4),
  };
  const history: number[] = [];
  let best: { interpolant: Interpolant; estimate: number } | undefined;
  let isStopped = false;
  let cause = `maxIterations ${maxIterations} was reached`;
  do {
    const { interpolant, pivots } = sweep(source, plan);
    let checked = check(source, interpolant, witnesses, 1);
    // A pass is confirmed on more samples. A point of few modes has few fibres, and is cheap.
    if (checked.estimate <= tol)
      checked = check(source, interpolant, checked.witnesses, Math.ceil(32 / (sizes.length + 1)));
    const { estimate } = checked;
    witnesses = checked.witnesses;
    history.push(estimate);
    const passes = estimate <= SAMPLED_SHARE * tol;
    if (!best || passes || estimate <= best.estimate) best = { interpolant, estimate };
    isStopped = onProgress({ iteration: history.length, residual: estimate }) === false;
    // The first sweep has pivots on one side only, and can leave ghosts of a peak where no sample looks.
    if (isStopped || (passes && history.length > 1)) break;
    const isFull = pivots.some(({ length }) => length >= plan.maxRank);
    if (hasStalled(history) && (isFull || best.estimate < NOISE)) {
      cause = best.estimate < NOISE ? 'rounding errors allow no less' : `maxRank ${maxRank} is too low`;
      break;
    }
    plan = nextPlan(plan, pivots, witnesses, estimate / (SAMPLED_SHARE * tol));
  } while (history.length < maxIterations);

  const [x, truncation] = rounded(best.interpolant, ROUNDING_SHARE * tol, maxRank);
  const errorEstimate = best.estimate + truncation.error;
  const converged = errorEstimate <= tol && best.estimate <= 2 * SAMPLED_SHARE * tol;
  const result = { x, errorEstimate, evaluations: source.evaluations, iterations: history.length, converged, history };
  if (converged || isStopped) return result;
  if (best.estimate <= SAMPLED_SHARE * tol) cause = `maxRank ${maxRank} is too low`;
  const reached = describeScalar(Number(errorEstimate.toPrecision(2)));
  return unconverged(result, `the train of f has an estimated error of ${reached} for tol ${tol}: ${cause}`, settings);
}
