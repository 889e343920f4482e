// How much u depends on each input, for the error estimate.
import { halfLength, PointBasis } from '../../spectral/basis';
import { frobeniusNorm } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { logarithmOf } from '../elliptic/influences';
import type { Input } from '../elliptic/problem';
import { hiddenMisfit, type Influence } from '../series/accuracy';
import { bandNorm, type Expansion, interpolate, resized, sizesOf } from '../series/expansion';
import type { Equations } from './iteration';
import type { CurlCurlSetup } from './problem';

export type DenseInfluence = Influence & { readonly expansion: Expansion };

/** The root mean square of a field, from the coefficients of its components. */
export const fieldSize = (components: readonly Tensor[]): number => Math.hypot(...components.map(frobeniusNorm));

/** An input with no more coefficients than u has, so that what u cannot answer counts as unresolved. */
function shortened(input: DenseInfluence, bases: Expansion['bases']): Influence {
  return { ...input, expansion: { bases, coefficients: resized(input.expansion.coefficients, sizesOf(bases)) } };
}

/** An input of which only a root mean square is known, which no coefficient shows. */
function unseen(input: DenseInfluence, ownMisfit: () => number): Influence {
  const { bases } = input.expansion;
  const points = bases.map(({ interval }) => new PointBasis(interval[0]));
  return { ...input, expansion: { bases: points, coefficients: zeroTensor(bases.map(() => 1)) }, ownMisfit };
}

/** A component of f counts twice: its aliases can reach any mode, and the part that u is too short for only rough ones. */
export function loadInfluences(input: DenseInfluence, { form, gain }: Equations): Influence[] {
  const { axes } = form.space;
  const { expansion } = input;
  const beyond = (): number => {
    const responses = axes.map(({ basis }, k) => {
      const n = basis.size - 2;
      const ofRough = Math.min(gain, ((2 * halfLength(basis.interval)) / n) ** 2 / form.medium.diffusion.least);
      return ofRough * bandNorm(expansion, k, n, expansion.bases[k].size - n);
    });
    return Math.hypot(...responses);
  };
  // The estimate goes by the worst input, but the errors of the components add up.
  return [{ ...input, gain: gain * axes.length }, unseen({ ...input, gain: axes.length }, beyond)];
}

/** An f that is all gradient gives u = 0, unless something hides between the nodes. */
export const hiddenOnly = (input: DenseInfluence): Influence => unseen(input, () => hiddenMisfit(input));

/** The coefficients that are functions, each as a list of one or none. */
export function mediumInfluences(
  setup: CurlCurlSetup,
  { form, gain }: Equations,
  u: readonly Tensor[],
  curl: readonly Tensor[],
): { ofDiffusion: Influence[]; ofReaction: Influence[] } {
  const { axes } = form.space;
  const { diffusion, reaction, cancelling } = form.medium;
  const [bases, fine] = [axes.map((axis) => axis.basis), axes.map((axis) => axis.fine)];
  const influence = ({ source, name }: Input, values: Tensor, own: number): Influence[] => [
    shortened({ expansion: interpolate(values, fine, name), gain: own, source, name }, bases),
  ];
  const [ofDiffusion, ofReaction] = [setup.diffusion, setup.reaction].map(({ formula, name }) => ({
    source: formula,
    name,
  }));
  // The first factor holds for a definite operator, the second near a resonance.
  const perEnergy = Math.max(Math.sqrt(gain), gain * Math.sqrt(cancelling));
  const energyRoot = Math.sqrt(diffusion.mean) * fieldSize(curl);
  return {
    ofDiffusion: diffusion.values
      ? influence(...logarithmOf(ofDiffusion, diffusion.values), energyRoot * perEnergy)
      : [],
    ofReaction: reaction.values ? influence(ofReaction, reaction.values, gain * fieldSize(u)) : [],
  };
}
