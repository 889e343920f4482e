// How much u depends on each input, for the error estimate.
import { EPSILON } from '../../core/floats';
import { PointBasis } from '../../spectral/basis';
import { weighted } from '../../tensor/arithmetic';
import { frobeniusNorm, innerProduct } from '../../tensor/norms';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { sideInfluences } from '../galerkin/boundary';
import { valueAt } from '../sampling';
import { hiddenMisfit, type Influence } from '../series/accuracy';
import { type Expansion, interpolate, sizeOf, tailNorms } from '../series/expansion';
import type { SideData } from '../series/sides';
import { type Coefficients, notPositive } from './coefficients';
import { onSide, sideFlux, type WeakForm } from './form';
import { meanSize } from './iteration';
import type { EllipticSetup, Input } from './problem';
import { conductanceMiss } from './resistance';

/** A problem at one resolution, with its solution. */
export interface Solved {
  readonly coefficients: Coefficients;
  readonly form: WeakForm;
  readonly f: Tensor;
  readonly sides: readonly SideData[];
  readonly u: Expansion;
  /** About the most that u changes per unit of f. */
  readonly gain: number;
}

/**
 * It is the relative change of a diffusion that counts, so the input is its logarithm. Comparing that with its interpolant
 * also finds a diffusion that is positive at the nodes only.
 */
export function logarithmOf({ source, name }: Input, { shape, data }: Tensor): [Input, Tensor] {
  const relative = (value: number): number => Math.log(value / data[0]);
  const values = new Tensor(shape, data.map(relative));
  if (typeof source !== 'function') return [{ source, name }, values];
  const logarithm = (...point: number[]): number => {
    const value = valueAt({ formula: source, name }, point);
    if (value > 0) return relative(value);
    throw notPositive(name, value, point);
  };
  return [{ source: logarithm, name }, values];
}

/** A step in u is at most about this many times the tail that it leaves. */
const STEP_PER_TAIL = 100;

/** A tail below this share of u is no trace of anything. */
const ROUNDING = 64 * EPSILON;

/** What layers across axis k do to u beyond the first order, given the logarithm of that axis's diffusion as an input. */
function layerInfluence(logarithm: Influence, { form, u }: Solved, slope: Tensor, k: number): Influence[] {
  const { source: formula, name } = logarithm;
  if (typeof formula !== 'function') return [];
  const ownMisfit = (): number => {
    const rise = form.grid[k].length * innerProduct(form.weights, new Tensor(slope.shape, slope.data.map(Math.abs))).re;
    // A layer that the nodes see, and that leaves u smooth, has no flux through it.
    const trace = tailNorms(u)[k] + rise * hiddenMisfit(logarithm);
    if (trace <= ROUNDING * sizeOf(u)) return 0;
    return Math.min(rise, STEP_PER_TAIL * trace) * conductanceMiss({ formula, name }, form.grid, k);
  };
  const bases = u.bases.map(({ interval }) => new PointBasis(interval[0]));
  return [{ expansion: { bases, coefficients: zeroTensor(bases.map(() => 1)) }, gain: 1, name, ownMisfit }];
}

/** The inputs, with f first. Constant coefficients are left out, as no resolution misses anything of them. */
export function influences(setup: EllipticSetup, solved: Solved): Influence[] {
  const { coefficients, form, f, sides, u, gain } = solved;
  const { diffusion, convection, reaction, cancelling, anchor } = coefficients;
  const influence = ({ source, name }: Input, values: Tensor, own: number): Influence => ({
    expansion: interpolate(values, u.bases, name),
    gain: own,
    source,
    name,
  });
  const varies = ({ source }: Input): boolean => typeof source !== 'number';
  const size = sizeOf(u);
  const { slopes } = form.jetOf(u.coefficients);
  const energyRoots = slopes.map((slope, k) => meanSize(form, weighted(slope, diffusion[k].data.map(Math.sqrt))));

  const ofDiffusion = [...new Set(setup.diffusion)].filter(varies).flatMap((input) => {
    const root = Math.hypot(...energyRoots.filter((_, k) => setup.diffusion[k] === input));
    // The first factor holds for a definite operator, the second near a resonance.
    const own = root * Math.max(Math.sqrt(gain), gain * Math.sqrt(cancelling));
    const logarithm = influence(...logarithmOf(input, diffusion[setup.diffusion.indexOf(input)]), own);
    const ofLayers = slopes.flatMap((slope, k) =>
      setup.diffusion[k] === input ? layerInfluence(logarithm, solved, slope, k) : [],
    );
    return [logarithm, ...ofLayers];
  });
  // A function that vanishes at every node may still not vanish between them.
  const lowerOrder = (input: Input, values: Tensor | undefined, own: number): Influence[] =>
    varies(input) ? [influence(input, values ?? new Tensor(f.shape, new Float64Array(f.data.length)), own)] : [];
  const ofSides = sides.flatMap((side) => {
    const onIt = onSide(diffusion[side.mode], side);
    const axes = form.grid.map(({ axis }) => axis);
    return sideInfluences([side], axes, (gain * frobeniusNorm(onIt)) / Math.sqrt(onIt.data.length));
  });
  return [
    influence(setup.f, f, gain),
    ...ofSides,
    ...ofDiffusion,
    ...setup.convection.flatMap((input, k) => lowerOrder(input, convection[k], gain * meanSize(form, slopes[k]))),
    // Any reaction at all would fix the constant that a floating problem leaves free.
    ...lowerOrder(setup.reaction, reaction, anchor > 0 ? Number.MAX_VALUE : gain * size),
    // Where terms cancel, what rounding and truncation do to the operator is magnified.
    { expansion: u, gain: Math.max(1, gain * cancelling), name: 'u' },
  ];
}

/** The fluxes through the sides, as inputs. Without convection, they and f alone decide whether a floating problem balances. */
export function fluxInfluences({ coefficients, form, sides, gain }: Solved): Influence[] {
  const axes = form.grid.map(({ axis }) => axis);
  const fluxes = sides.map((side) => {
    const flux = sideFlux(coefficients, side);
    return { ...side, expansion: interpolate(flux, side.expansion.bases, side.datum.name) };
  });
  return sideInfluences(fluxes, axes, gain).map((input) => ({ ...input, source: undefined }));
}
