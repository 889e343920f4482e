// Solving again on longer bases until the solution is as accurate as asked.
import { unconverged } from '../../core/iteration';
import { describeModes } from '../../lowrank/parts';
import { countEntries } from '../../tensor/shape';
import type { Level } from './accuracy';
import { firstSizes, grownSizes, type Resolution, type SpectralReport } from './resolution';
import { errorOf, type Step, takeStep, withHiddenError } from './step';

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

/** `Caps.settling` for a direct solver. */
const SETTLING = { unknowns: 2 ** 18, share: 0.1 };

/** An error this small that has not halved in two growths is rounding in the inputs. */
const PLATEAU = 1e-11;

/** Whether more unknowns are not worth their cost. `tails` are those of the earlier solves. */
function isSettled(
  { n, tail, estimate, noise }: Step<Level>,
  tails: readonly number[],
  resolution: Resolution,
): boolean {
  if (estimate <= Math.max(resolution.aim, noise)) return true;
  if (tails.length >= 2 && estimate < PLATEAU && tail > tails[tails.length - 2] / 2) return true;
  const isSlow = tails.length >= 1 && tail > tails[tails.length - 1] / SPECTRAL_GAIN;
  const { total, settling = SETTLING } = resolution.caps;
  const isCostly = total < Infinity && countEntries(n) > settling.unknowns;
  return isSlow && isCostly && estimate <= resolution.accepted * settling.share;
}

function nextSizes({ n, errors, noise }: Step<Level>, { aim, caps }: Resolution): number[] | undefined {
  // An axis at its cap sets a floor, and the others need only get below that.
  const floor = Math.max(aim, noise, ...errors.map((error, k) => (n[k] >= caps.perAxis ? error / 4 : 0)));
  // The error of the worst axis spills into the tails of the others, so those that are far better wait.
  const spilled = Math.max(...errors) * SPILL;
  const unresolved = errors.map((error) => error > Math.max(floor, spilled));
  return grownSizes(n, unresolved, GROWTH, caps);
}

const describeSizes = (n: readonly number[]): string => (n.length === 1 ? `${n[0]}` : describeModes(n));

function describeCause({ level, estimate, noise }: Step<Level>, isCapped: boolean): string {
  if (!isCapped || estimate <= noise) return 'rounding allows no better; raise tol';
  if (!level.missedWaves?.includes(true) && level.fields[0].bases.some(({ open }) => open)) {
    return 'refinement reached its cap, as it does on rough data, slow decay and features of very different widths; raise tol or maxN, or try another scale';
  }
  return level.missedWaves?.includes(true)
    ? 'refinement reached its cap before it could hold the waves of this equation; raise maxN'
    : 'refinement reached its cap, as it does on rough data, thin layers and singular corners; raise tol or maxN';
}

function conclude<L extends Level>(step: Step<L>, accepted: number, end: 'settled' | 'capped' | 'stopped'): Refined<L> {
  const { level, n } = step;
  const errorEstimate = errorOf(step);
  const report = { n, errorEstimate, converged: errorEstimate <= accepted };
  if (report.converged || end === 'stopped') return { level, report };
  const missed = `the estimated error is ${errorEstimate.toExponential(1)} at n = ${describeSizes(n)}, above ${accepted}`;
  return { level, report, shortfall: `${missed}: ${describeCause(step, end === 'capped')}` };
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
    const errorEstimate = errorOf(withHiddenError(takeStep(level, resolution.n, aim)));
    return { level, report: { n: [...resolution.n], errorEstimate, converged: true } };
  }
  const tails: number[] = [];
  let previous: Step<L> | undefined;
  for (let n = firstSizes(resolution); ; ) {
    let step = takeStep(solveAt(n, previous?.level), n, aim, previous);
    if (isSettled(step, tails, resolution) || !nextSizes(step, resolution)) step = withHiddenError(step);
    const settled = isSettled(step, tails, resolution);
    const progress = { iteration: tails.length + 1, residual: errorOf(step), n: [...n] };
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
 * The result of a refinement, with a warning if it is accepted well short of the aim or a given n is of no use. Throws
 * `NO_CONVERGENCE`, carrying it, if there is a shortfall that the user did not allow.
 */
export function deliver<Result extends SpectralReport & { readonly warnings: readonly string[] }>(
  result: Result,
  shortfall: string | undefined,
  { n, aim, allowUnconverged }: Resolution,
): Result {
  const { converged, errorEstimate, warnings } = result;
  if (n && converged && errorEstimate >= 0.1) {
    const remark = `u may have no correct digit: n = ${describeSizes(n)} is too small for its waves or data, or rounding swamps it`;
    return { ...result, warnings: [...warnings, remark] };
  }
  if (!n && converged && errorEstimate > 100 * aim) {
    const remark = `u is good to about ${errorEstimate.toExponential(0)} only: corners, the data or rounding keep it from ${aim}`;
    return { ...result, warnings: [...warnings, remark] };
  }
  if (shortfall === undefined) return result;
  return unconverged(result, [...warnings.slice(0, 1), shortfall].join('; '), { allowUnconverged }, 'solution');
}
