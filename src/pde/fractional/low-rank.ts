// (−Δ)^s u = f for a low-rank f on a box. In the modes, each term of an exponential sum only scales the cores of a train.
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { addAt, scaleParts } from '../../lowrank/algebra';
import { formatOf } from '../../lowrank/convert';
import { addCores, type Cores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import type { LowRank } from '../../lowrank/format';
import { tuckerArrays } from '../../lowrank/hosvd';
import { mapModes, type Parts } from '../../lowrank/parts';
import { roundCores, trainCores } from '../../lowrank/round';
import { Truncation } from '../../lowrank/truncate';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { scaleMode } from '../../tensor/arithmetic';
import type { Operand } from '../../tensor/input';
import { multiplyMode } from '../../tensor/mode-product';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { basesOf } from '../galerkin/axes';
import { train } from '../low-rank/right-side';
import { roundingError } from '../series/accuracy';
import { projectionsOf, rangeOf, spectraOf } from './box';
import type { Range } from './eigenspace';
import { type Exponential, exponentialSum } from './exponential-sum';
import type { FractionalLevel } from './power';

export interface LowRankLevel extends FractionalLevel<LowRank> {
  readonly terms: number;
}

/** Rounding errors leave about this much, whatever is asked. */
const LEAST_TOL = 1e-14;

const alongModes = (x: Parts, matrices: readonly Operand[]): Parts =>
  mapModes(x, (array, mode, k) => multiplyMode(array, matrices[k], mode));

const normOf = (cores: Cores): number => formatOf(train(cores)).norm();

/** Σ weight·exp(−rate·λ)·x, within `tol`. All terms have the signs of x, so no partial sum exceeds the whole. */
function applySum(x: Cores, spectra: readonly Float64Array[], terms: readonly Exponential[], tol: number): Cores {
  const termOf = ({ weight, rate }: Exponential): Cores => {
    const damped = x.map((core, k) => {
      // A Robin end can make one axis's eigenvalues negative. The sum of the least ones is not.
      const factors = spectra[k].map((lambda) => Math.exp(-rate * (lambda - lows[k])));
      return scaleMode(copyTensor(core), factors, 1);
    });
    return scaleParts(train(damped), weight * Math.exp(-rate * lowest));
  };
  const lows = spectra.map((values) => Math.min(...values));
  const lowest = lows.reduce((sum, low) => sum + low);
  const share = tol / terms.length > EPSILON * x.length ? tol / terms.length : 0;
  return terms.slice(1).reduce((sum, term) => roundCores(addCores(sum, termOf(term)), share), termOf(terms[0]));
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

/** ‖λˢ·u − load‖ / ‖load‖, with λˢ as λ^(s − 1)·λ. It is good to about `tol`. */
function residualOf(
  u: Cores,
  load: Cores,
  spectra: readonly Float64Array[],
  s: number,
  range: Range,
  tol: number,
): number {
  const size = normOf(load);
  if (size === 0) return 0;
  const stiff = roundCores(timesEigenvalues(u, spectra), 0);
  const image = applySum(stiff, spectra, exponentialSum(1 - s, range, tol / 2), tol / 2);
  return normOf(addCores(image, load, -1)) / size;
}

/** The modal coefficients without the first, which is `mean`. */
function lessMean(modal: Cores, mean: number): Cores {
  const constant = modal.map(({ shape }): Tensor => {
    const core = zeroTensor([1, shape[1], 1]);
    core.data[0] = 1;
    return core;
  });
  return roundCores(addCores(modal, constant, -mean), 0);
}

/**
 * u as a train, or a Tucker tensor for a Tucker f, within `asked` of the discrete solution. The boundary data must be zero.
 * Costs O(d·n·r³) per term, of which there are about a hundred. Throws as `rangeOf` does, and `NOT_FINITE`.
 */
export function solveLowRankPower(axes: readonly GalerkinAxis[], s: number, f: Parts, asked: number): LowRankLevel {
  const tol = Math.max(asked, LEAST_TOL * axes.length);
  const [bases, spectra, range] = [basesOf(axes), spectraOf(axes), rangeOf(axes)];
  const projections = projectionsOf(axes);
  const toModes = (x: Parts): Cores => asTrain(alongModes(x, projections)).arrays;
  const analyses = bases.map((basis) => basis.analysis());
  const parts = alongModes(f, analyses);
  const input = { expansion: { bases, coefficients: formatOf(parts) }, name: 'f' };

  const mean = input.expansion.coefficients.get(bases.map(() => 0));
  const balance = axes.every((axis) => axis.isFloating) ? { mean, inputs: [{ ...input, gain: 1 }] } : undefined;
  const load = balance ? lessMean(toModes(parts), mean) : roundCores(toModes(parts), 0);
  const terms = exponentialSum(s, range, tol / 4);
  const modal = train(applySum(load, spectra, terms, tol / 4));

  const vectors = axes.map((axis) => axis.modes().vectors);
  const kind = f.kind === 'tucker' ? f.kind : 'tt';
  const truncation = new Truncation(kind === 'tucker' ? axes.length : axes.length - 1, tol / 2);
  const u = alongModes({ kind, arrays: (kind === 'tucker' ? tuckerArrays : trainCores)(modal, truncation) }, vectors);
  const coefficients = formatOf(u);
  const size = coefficients.norm();
  if (size < 1e-300 && normOf(load) > 0) {
    throw new KronsolveError('NOT_FINITE', 'the solution underflows double precision; scale the input');
  }
  const inputs = [{ ...input, gain: range[0] ** -s }];
  return {
    fields: [{ bases, coefficients }],
    inputs,
    noise: size === 0 ? 0 : tol + roundingError(inputs, size),
    methodError: 0,
    balance,
    warnings: [],
    terms: terms.length,
    residual: () => residualOf(toModes(u), load, spectra, s, range, tol),
  };
}
