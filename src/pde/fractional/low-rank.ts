// (−Δ)^s u = f for a low-rank f on a box. In the modes, each term of an exponential sum only scales the cores of a train.
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { multiplyModes } from '../../equations/compressed/right-side';
import { addAt, scaleParts } from '../../lowrank/algebra';
import { formatOf } from '../../lowrank/convert';
import { addCores, type Cores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import type { LowRank } from '../../lowrank/format';
import { tuckerArrays } from '../../lowrank/hosvd';
import { type Parts, shapeOf } from '../../lowrank/parts';
import { inner } from '../../lowrank/products';
import { roundCores, trainCores } from '../../lowrank/round';
import { Truncation } from '../../lowrank/truncate';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { scaleMode } from '../../tensor/arithmetic';
import { copyTensor, zeroTensor } from '../../tensor/tensor';
import type { Extent } from '../box';
import { basesOf } from '../galerkin/axes';
import { train } from '../low-rank/right-side';
import { roundingError } from '../series/accuracy';
import { constantSeries } from '../ultraspherical/data';
import { projectionsOf, rangeOf, spectraOf } from './box';
import type { Range } from './eigenspace';
import { type Exponential, exponentialSum } from './exponential-sum';
import { compressedLifting } from './low-rank-lifting';
import type { FractionalLevel } from './power';

/** A box with its axes at one resolution. */
export interface Separated {
  readonly box: readonly Extent[];
  readonly axes: readonly GalerkinAxis[];
}

export interface LowRankLevel extends FractionalLevel<LowRank> {
  readonly terms: number;
}

/** Rounding errors leave about this much, whatever is asked. */
const LEAST_TOL = 1e-14;

/** Terms are added until they bring about this rank, and only then rounded. */
const RANK_PER_ROUNDING = 12;

const normOf = (cores: Cores): number => formatOf(train(cores)).norm();

/** weight·exp(−rate·λ)·x. */
function damped(x: Cores, spectra: readonly Float64Array[], { weight, rate }: Exponential): Cores {
  // A Robin end can make one axis's eigenvalues negative. The sum of the least ones is not.
  const lows = spectra.map((values) => Math.min(...values));
  const cores = x.map((core, k) => {
    const factors = spectra[k].map((lambda) => Math.exp(-rate * (lambda - lows[k])));
    return scaleMode(copyTensor(core), factors, 1);
  });
  return scaleParts(train(cores), weight * Math.exp(-rate * lows.reduce((sum, low) => sum + low)));
}

/** The sum of the damped x, within `tol`. All terms have the signs of x, so no partial sum exceeds the whole. */
function applySum(x: Cores, spectra: readonly Float64Array[], terms: readonly Exponential[], tol: number): Cores {
  const batch = Math.ceil(RANK_PER_ROUNDING / Math.max(...x.map(({ shape }) => shape[0])));
  const share = tol / Math.ceil(terms.length / batch);
  return terms.slice(1).reduce(
    (sum, term, j) => {
      const longer = addCores(sum, damped(x, spectra, term));
      return (j + 1) % batch > 0 ? longer : roundCores(longer, share > EPSILON * x.length ? share : 0);
    },
    damped(x, spectra, terms[0]),
  );
}

/** λ·x, for λ the sum of one eigenvalue per axis. The ranks double. */
function timesEigenvalues(x: Cores, spectra: readonly Float64Array[]): Cores {
  return x.map((core, k) => {
    const [left, size, right] = core.shape;
    const [isFirst, isLast] = [k === 0, k === x.length - 1];
    const result = zeroTensor([isFirst ? 1 : 2 * left, size, isLast ? 1 : 2 * right]);
    addAt(scaleMode(copyTensor(core), spectra[k], 1), [0, 0, isLast ? 0 : right], result);
    if (!isLast) addAt(core, [0, 0, 0], result);
    if (!isFirst) addAt(core, [left, 0, isLast ? 0 : right], result);
    return result;
  });
}

/** ‖λˢ·x‖, roughly. Its square weighs (λ·x)² by λ^(2s − 2), which is a sum of exponentials. */
function poweredNorm(x: Cores, spectra: readonly Float64Array[], s: number, range: Range): number {
  const size = normOf(x);
  if (size < 1e-300) return 0;
  // In units of the least eigenvalue and of x, so that no square leaves the range of doubles.
  const scaled = spectra.map((values) => values.map((lambda) => lambda / range[0]));
  const stiff = timesEigenvalues(roundCores(scaleParts(train(x), 1 / size), 1e-3), scaled);
  const square = exponentialSum(2 - 2 * s, [1, range[1] / range[0]], 0.1).reduce(
    (sum, term) => sum + (inner(formatOf(train(stiff)), formatOf(train(damped(stiff, scaled, term)))) as number),
    0,
  );
  return size * range[0] ** s * Math.sqrt(Math.max(0, square));
}

/** The modal coefficients without the first, which is `mean`. */
function lessMean(modal: Cores, mean: number): Cores {
  return roundCores(addCores(modal, constantSeries(-mean, shapeOf(train(modal)))), 0);
}

/** The sum, its roundings, the lifting and the last compression each get a quarter of `asked`. */
function attempt({ box, axes }: Separated, s: number, f: Parts, asked: number): LowRankLevel {
  const tol = Math.max(asked, LEAST_TOL * axes.length);
  const [bases, spectra, range] = [basesOf(axes), spectraOf(axes), rangeOf(axes)];
  const projections = projectionsOf(axes);
  const toModes = (x: Parts): Cores => asTrain(multiplyModes(x, projections)).arrays;
  const analyses = bases.map((basis) => basis.analysis());
  const parts = multiplyModes(f, analyses);
  const input = { expansion: { bases, coefficients: formatOf(parts) }, name: 'f' };
  const lifting = compressedLifting(box, axes, tol / 4);
  const withLifting = (x: Parts, sign: number): Parts =>
    lifting.coefficients ? train(addCores(asTrain(x).arrays, lifting.coefficients, sign)) : x;

  const mean = input.expansion.coefficients.get(bases.map(() => 0));
  const balance = axes.every((axis) => axis.isFloating)
    ? { mean: mean + lifting.flux, inputs: [{ ...input, gain: 1 }, ...lifting.fluxInputs] }
    : undefined;
  const load = balance ? lessMean(toModes(parts), mean) : roundCores(toModes(parts), 0);
  const terms = exponentialSum(s, range, tol / 4);
  const modal = applySum(load, spectra, terms, tol / 4);

  const vectors = axes.map((axis) => axis.modes().vectors);
  const whole = withLifting(multiplyModes(train(modal), vectors), 1);
  const kind = f.kind === 'tucker' ? f.kind : 'tt';
  const truncation = new Truncation(kind === 'tucker' ? axes.length : axes.length - 1, tol / 4);
  const u: Parts = { kind, arrays: (kind === 'tucker' ? tuckerArrays : trainCores)(whole, truncation) };
  const coefficients = formatOf(u);
  const [size, loadNorm] = [coefficients.norm(), normOf(load)];
  if (size < 1e-300 && loadNorm > 0) {
    throw new KronsolveError('NOT_FINITE', 'the solution underflows double precision; scale the input');
  }

  // Applying λˢ to all of u would cost several solves. The sum misses no mode of the load by over tol/4, so what is
  // left to measure is how far u has moved from the sum.
  const residual = (): number => {
    const scale = Math.hypot(loadNorm, lifting.coefficients ? range[0] ** s * normOf(lifting.coefficients) : 0);
    const moved = addCores(toModes(withLifting(u, -1)), modal, -1);
    return scale === 0 ? 0 : tol / 4 + poweredNorm(moved, spectra, s, range) / scale;
  };
  const inputs = [{ ...input, gain: range[0] ** -s }, ...lifting.inputs];
  const ofParts = (tol / 2) * normOf(modal) + lifting.error;
  return {
    fields: [{ bases, coefficients }],
    inputs,
    noise: size === 0 ? 0 : truncation.error + ofParts / size + roundingError(inputs, size),
    methodError: 0,
    balance,
    warnings: lifting.warnings,
    terms: terms.length,
    residual,
  };
}

/**
 * u as a train, or a Tucker tensor for a Tucker f, within `tol` of the discrete solution if rounding allows it. Costs O(d·n·r³) per term, of which
 * there are about a hundred. Throws as `rangeOf` and `compressedLifting` do, and `NOT_FINITE`.
 */
export function solveLowRankPower(separated: Separated, s: number, f: Parts, tol: number): LowRankLevel {
  const first = attempt(separated, s, f, tol);
  if (first.noise <= tol || tol <= LEAST_TOL * separated.axes.length) return first;
  // Where u proves much smaller than its lifting, their errors count for more.
  const second = attempt(separated, s, f, (tol * (tol / first.noise)) / 2);
  return second.noise < first.noise ? second : first;
}
