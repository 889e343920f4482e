// −Δu + shift·u = f at one resolution, with all data and the solution in low-rank formats.
import { EPSILON } from '../../core/floats';
import { multiplyModes } from '../../equations/compressed/right-side';
import { formatOf } from '../../lowrank/convert';
import { addCores, type Cores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import { type LowRank, partsOf } from '../../lowrank/format';
import { type Parts, shapeOf } from '../../lowrank/parts';
import { halfLength } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { type Extent, isFormula } from '../box';
import { basesOf, isHomogeneous } from '../galerkin/axes';
import { checkBalance } from '../galerkin/balance';
import { loadPerUnit, sideInfluences } from '../galerkin/boundary';
import { train } from '../low-rank/right-side';
import { rounded, solutionKind } from '../low-rank/solver';
import type { Source } from '../sampling';
import type { Influence, Level } from '../series/accuracy';
import { type Expansion, sizeOf } from '../series/expansion';
import { compressSides, jumpWarnings, lift, type TrainSide, weakTerms } from './boundary';
import { constantSeries, expandCompressed, rms } from './data';
import { type CompressedInverse, compressedInverse } from './inverse';

/** The part of a problem that f does not enter, at one resolution. */
export interface Discretization {
  readonly axes: readonly GalerkinAxis[];
  readonly shift: number;
  /** The error that compression may leave in u. */
  readonly tol: number;
  readonly sides: readonly TrainSide[];
  readonly warnings: readonly string[];
  readonly inverse: CompressedInverse;
  /** The lift of the boundary data, and all that they add to the load. Each is undefined if it is zero. */
  readonly lifted: Cores | undefined;
  readonly boundaryLoad: Cores | undefined;
}

export interface CompressedLevel extends Level {
  readonly fields: readonly [Expansion<LowRank>];
  readonly warnings: readonly string[];
  /** The mean of the load in a floating problem, and otherwise 0. */
  readonly imbalance: number;
  /** Throws `SINGULAR` if the data of a floating problem do not balance; see `checkBalance`. */
  checkBalance(isFinal: boolean): void;
  /** The relative residual of any u on these bases. */
  residual(u: Parts): number;
}

/** Data are compressed to this share of `tol`. */
const DATA_SHARE = 0.01;

/** The share of `tol` for a solve whose result is u, and for one whose result is added to or converted. */
const [DIRECT_SHARE, INDIRECT_SHARE] = [0.9, 0.25];

/** Constant data that balance in exact arithmetic are trusted to this share of their size. */
const BALANCED = 1e-11;

const plus = (x: Parts, y: Cores | undefined): Parts => (y ? train(addCores(asTrain(x).arrays, y)) : x);

/** Throws as `compressedInverse` and `compressSides` do. */
export function discretize(
  box: readonly Extent[],
  axes: readonly GalerkinAxis[],
  shift: number,
  tol: number,
): Discretization {
  const inverse = compressedInverse(axes, shift, isHomogeneous(box));
  const sides = compressSides(box, axes, DATA_SHARE * tol);
  const lifted = lift(sides, axes, DATA_SHARE * tol);
  const boundaryLoad = weakTerms(lifted, axes, sides, shift);
  return { axes, shift, tol, sides, warnings: jumpWarnings(box, axes, sides), inverse, lifted, boundaryLoad };
}

/** As the dense method measures it: the defect's products with the test functions, over those of the load. */
function relativeResidual(problem: Discretization, f: Parts, imbalance: number, u: Parts): number {
  const { axes, sides, shift, lifted, boundaryLoad } = problem;
  const tests = axes.map((axis) => axis.tests());
  const tested = (x: Parts): number => rms(multiplyModes(x, tests), 'the residual');
  const weight = Math.max(...axes.map(({ interval }) => halfLength(interval) ** -2));
  const whole = Math.hypot(tested(plus(f, boundaryLoad)), lifted ? weight * rms(train(lifted), 'the lift') : 0);
  if (whole === 0) return 0;
  const balanced = plus(f, imbalance === 0 ? undefined : constantSeries(-imbalance, shapeOf(f)));
  return tested(plus(balanced, weakTerms(asTrain(u).arrays, axes, sides, shift))) / whole;
}

/** A solve that holds f's compression and the Sylvester equation to `strictness` times their usual errors. */
function attempt(
  problem: Discretization,
  source: Source | Parts,
  strictness: number,
): CompressedLevel & { isCurable: boolean } {
  const { axes, tol, sides, inverse, lifted, warnings } = problem;
  const { gain } = inverse;
  const bases = basesOf(axes);
  const { expansion, error: errorOfF } = expandCompressed(source, 'f', bases, strictness * DATA_SHARE * tol);
  const f = partsOf(expansion.coefficients);
  const load = plus(f, problem.boundaryLoad);

  // A constant side has no error to estimate, and in many dimensions measuring them all would take longer than the solve.
  const varying = sides.filter(({ datum }) => typeof datum.formula === 'function');
  const own: Influence = { expansion, gain, name: 'f', ...(isFormula(source) && { source }) };
  const inputs = [own, ...sideInfluences(varying, axes, gain)];
  const errors = [errorOfF, ...varying.map(({ error }) => error)];
  const ofData = Math.hypot(...inputs.map((input, i) => (errors[i] + EPSILON) * sizeOf(input.expansion) * input.gain));

  const imbalance = inverse.isFloating ? formatOf(load).get(axes.map(() => 0)) : 0;
  const balance = (isFinal: boolean): void => {
    if (imbalance === 0) return;
    const fluxes = sides.reduce((sum, side) => sum + loadPerUnit(side, axes) * sizeOf(side.expansion), 0);
    if (Math.abs(imbalance) > BALANCED * fluxes + (8 * ofData) / gain) checkBalance(imbalance, inputs, isFinal);
  };
  balance(false);

  const kind = solutionKind(f);
  const isDirect = !lifted && !inverse.splits && solutionKind(load) === kind;
  const asked = strictness * (isDirect ? DIRECT_SHARE : INDIRECT_SHARE) * tol;
  const found = inverse.apply(load, asked, lifted ? rms(train(lifted), 'the lift') : 0);
  const whole = plus(found.x, lifted);
  const size = rms(whole, 'the solution');
  const ofLoad = load === f ? 0 : EPSILON * gain * rms(load, 'the load');
  const error = size === 0 ? 0 : (ofData + found.error + ofLoad) / size + EPSILON * inverse.cancellation;
  const { x: u, error: noise } = isDirect
    ? { x: whole, error }
    : rounded({ x: whole, error }, kind, DIRECT_SHARE * tol);
  return {
    fields: [{ bases, coefficients: formatOf(u) }],
    inputs,
    noise,
    warnings,
    imbalance,
    checkBalance: balance,
    residual: (x) => relativeResidual(problem, f, imbalance, x),
    isCurable: found.isMet,
  };
}

/**
 * Solves within the problem's `tol` of the Galerkin solution, if rounding errors allow it. Where u proves much smaller than
 * its lift, or than f could make it, their errors count for more, and a second solve is stricter.
 */
export function solveLevel(problem: Discretization, source: Source | Parts): CompressedLevel {
  const first = attempt(problem, source, 1);
  if (first.noise <= problem.tol || !first.isCurable) return first;
  const second = attempt(problem, source, problem.tol / first.noise / 4);
  return second.noise < first.noise ? second : first;
}
