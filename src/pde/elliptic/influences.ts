// How much u depends on each input, for the error estimate.
import { weighted } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { Tensor } from '../../tensor/tensor';
import { sideInfluences } from '../galerkin/boundary';
import { valueAt } from '../sampling';
import type { Influence } from '../series/accuracy';
import { type Expansion, interpolate, sizeOf } from '../series/expansion';
import type { SideData } from '../series/sides';
import { type Coefficients, notPositive } from './coefficients';
import { onSide, sideFlux, type WeakForm } from './form';
import { meanSize } from './iteration';
import type { EllipticSetup, Input } from './problem';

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
function logarithmOf({ source, name }: Input, { shape, data }: Tensor): [Input, Tensor] {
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

/** The inputs, with f first. Constant coefficients are left out, as no resolution misses anything of them. */
export function influences(setup: EllipticSetup, { coefficients, form, f, sides, u, gain }: Solved): Influence[] {
  const { diffusion, convection, reaction, cancelling } = coefficients;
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

  const ofDiffusion = [...new Set(setup.diffusion)].filter(varies).map((input) => {
    const root = Math.hypot(...energyRoots.filter((_, k) => setup.diffusion[k] === input));
    // The first factor holds for a definite operator, the second near a resonance.
    const own = root * Math.max(Math.sqrt(gain), gain * Math.sqrt(cancelling));
    return influence(...logarithmOf(input, diffusion[setup.diffusion.indexOf(input)]), own);
  });
  // A function that vanishes at every node may still not vanish between them.
  const lowerOrder = (input: Input, values: Tensor | undefined, factor: number): Influence[] =>
    varies(input)
      ? [influence(input, values ?? new Tensor(f.shape, new Float64Array(f.data.length)), gain * factor)]
      : [];
  const ofSides = sides.flatMap((side) => {
    const onIt = onSide(diffusion[side.mode], side);
    const axes = form.grid.map(({ axis }) => axis);
    return sideInfluences([side], axes, (gain * frobeniusNorm(onIt)) / Math.sqrt(onIt.data.length));
  });
  return [
    influence(setup.f, f, gain),
    ...ofSides,
    ...ofDiffusion,
    ...setup.convection.flatMap((input, k) => lowerOrder(input, convection[k], meanSize(form, slopes[k]))),
    ...lowerOrder(setup.reaction, reaction, size),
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
