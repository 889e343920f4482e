// Solving again on longer bases until the solution is as accurate as asked.
import { KronsolveError } from '../../core/errors';
import { describeModes } from '../../lowrank/parts';
import { countEntries } from '../../tensor/shape';
import { axisErrors, change, hiddenError, type Level } from './accuracy';
import { firstSizes, grownSizes, type Resolution, type SpectralReport } from './resolution';

/** Where a refinement ended. */
export interface Refined<L extends Level> {
  readonly level: L;
  readonly report: SpectralReport;
  /** Why `tol` was missed, unless it was met or the user stopped the run. */
  readonly shortfall?: string;
}

const GROWTH = 1.5;

/** A first solve that looks resolved is confirmed by a second one, on other nodes. */
const CONFIRMING_GROWTH = 1.125;

const SPILL = 1e-2;

/** Smooth data gain far more than this from one growth. Corners and kinks gain less. */
const SPECTRAL_GAIN = 200;

/** Above this many unknowns, a slow convergence settles for a tenth of the accepted error. */
const COSTLY = 2 ** 18;

/** An error this small that has not halved in two growths is rounding in the inputs. */
const PLATEAU = 1e-11;

/** One solve of a refinement. */
interface Step<L extends Level> {
  readonly n: readonly number[];
  readonly level: L;
  /** The error of each axis, and the largest of them. */
  readonly errors: readonly number[];
  readonly tail: number;
  /** The error that more unknowns could remove. */
  readonly estimate: number;
}

function takeStep<L extends Level>(level: L, n: readonly number[], aim: number, previous?: Step<L>): Step<L> {
  let errors = axisErrors(level);
  const tail = Math.max(...errors);
  // The change is the error of the previous solution. This one's is smaller as its tail is.
  const carried = previous ? change(level, previous.level.fields) * Math.min(1, tail / previous.tail || 0) : 0;
  if (carried > Math.max(tail, aim)) errors = errors.map((error) => error * (carried / tail));
  return { n, level, errors, tail, estimate: Math.max(tail, carried) };
}

/** Features between the nodes could lie along any axis. */
function withHiddenError<L extends Level>(step: Step<L>): Step<L> {
  const hidden = hiddenError(step.level);
  if (hidden <= step.estimate) return step;
  return { ...step, errors: step.errors.map(() => hidden), estimate: hidden };
}

/** Whether more unknowns are not worth their cost. `tails` are those of the earlier solves. */
function isSettled(
  { n, level, tail, estimate }: Step<Level>,
  tails: readonly number[],
  resolution: Resolution,
): boolean {
  if (estimate <= Math.max(resolution.aim, level.noise)) return true;
  if (tails.length >= 2 && estimate < PLATEAU && tail > tails[tails.length - 2] / 2) return true;
  const isSlow = tails.length >= 1 && tail > tails[tails.length - 1] / SPECTRAL_GAIN;
  return isSlow && estimate <= resolution.accepted / 10 && resolution.caps.total < Infinity && countEntries(n) > COSTLY;
}

function nextSizes({ n, level, errors }: Step<Level>, { aim, caps }: Resolution): number[] | undefined {
  // An axis at its cap sets a floor, and the others need only get below that.
  const floor = Math.max(aim, level.noise, ...errors.map((error, k) => (n[k] >= caps.perAxis ? error / 4 : 0)));
  // The error of the worst axis spills into the tails of the others, so those that are far better wait.
  const spilled = Math.max(...errors) * SPILL;
  const unresolved = errors.map((error) => error > Math.max(floor, spilled));
  return grownSizes(n, unresolved, GROWTH, caps);
}

function conclude<L extends Level>(step: Step<L>, accepted: number, end: 'settled' | 'capped' | 'stopped'): Refined<L> {
  const { level, n } = step;
  const errorEstimate = Math.min(1, Math.max(step.estimate, level.noise));
  const report = { n, errorEstimate, converged: errorEstimate <= accepted };
  if (report.converged || end === 'stopped') return { level, report };
  const missed = `the estimated error is ${errorEstimate.toExponential(1)} at n = ${n.length === 1 ? n[0] : describeModes(n)}, above ${accepted}`;
  const cause =
    end === 'capped' && step.estimate > level.noise
      ? 'refinement reached its cap, as it does on rough data, thin layers and singular corners; raise tol or maxN'
      : 'rounding allows no better; raise tol';
  return { level, report, shortfall: `${missed}: ${cause}` };
}

/**
 * Calls `solveAt` for the given n, or for growing sizes until the estimated error meets the aim. Only unresolved axes grow,
 * so the last solve is most of the cost. `previous` can start an iteration. Throws what `solveAt` throws.
 */
export function refine<L extends Level>(
  solveAt: (n: readonly number[], previous?: L) => L,
  resolution: Resolution,
): Refined<L> {
  const { aim, accepted, caps } = resolution;
  if (resolution.n) {
    const level = solveAt(resolution.n);
    const errorEstimate = Math.min(1, Math.max(level.noise, ...axisErrors(level)));
    return { level, report: { n: [...resolution.n], errorEstimate, converged: true } };
  }
  const tails: number[] = [];
  let previous: Step<L> | undefined;
  for (let n = firstSizes(resolution); ; ) {
    let step = takeStep(solveAt(n, previous?.level), n, aim, previous);
    if (isSettled(step, tails, resolution) || !nextSizes(step, resolution)) step = withHiddenError(step);
    const settled = isSettled(step, tails, resolution);
    const progress = { iteration: tails.length + 1, residual: Math.max(step.estimate, step.level.noise), n: [...n] };
    if (resolution.onProgress(progress) === false) return conclude(step, accepted, 'stopped');
    if (settled && previous) return conclude(step, accepted, 'settled');
    const everyAxis = n.map(() => true);
    const next = settled ? grownSizes(n, everyAxis, CONFIRMING_GROWTH, caps) : nextSizes(step, resolution);
    if (!next) return conclude(step, accepted, settled ? 'settled' : 'capped');
    tails.push(step.tail);
    [previous, n] = [step, next];
  }
}

/**
 * The result of a refinement, with a warning if it is accepted well short of the aim. Throws `NO_CONVERGENCE`, carrying
 * it, if there is a shortfall that the user did not allow.
 */
export function deliver<Result extends SpectralReport & { readonly warnings: readonly string[] }>(
  result: Result,
  shortfall: string | undefined,
  { n, aim, allowUnconverged }: Resolution,
): Result {
  const { converged, errorEstimate, warnings } = result;
  if (!n && converged && errorEstimate > 100 * aim) {
    const remark = `u is good to about ${errorEstimate.toExponential(0)} only: corners, the data or rounding keep it from ${aim}`;
    return { ...result, warnings: [...warnings, remark] };
  }
  if (shortfall === undefined || allowUnconverged) return result;
  const advice = 'the solution is in error.result, and allowUnconverged: true returns it';
  throw new KronsolveError('NO_CONVERGENCE', [...warnings.slice(0, 1), shortfall, advice].join('; '), { result });
}
