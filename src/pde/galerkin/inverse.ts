// The inverse of −Δ + shift on the trial space of a box: into the modes, one division each, and back.
import { EPSILON } from '../../core/floats';
import { halfLength } from '../../spectral/basis';
import { endRatio, feedingBound, type GalerkinAxis, type TrialAxis } from '../../spectral/galerkin-axis';
import { frobeniusNorm } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import { cancelsSomeSum, resonance } from '../solvability';
import { type Buffers, forEachLine, fromModes, toModes } from './axes';

export interface ModalInverse {
  /** Whether constants solve the homogeneous problem. The inverse then ignores a load's mean, and gives u none. */
  readonly isFloating: boolean;
  /** The norm of the inverse: one over the eigenvalue nearest zero. */
  readonly gain: number;
  /** The solution for a load, and the norm of the part of that load that the trial space sees. */
  apply(load: Tensor, buffers?: Buffers): { solution: Tensor; loadNorm: number };
}

/** The modes' eigenvalues are good to a few units of rounding. */
export const RESONANT = 64 * EPSILON;

function leastMagnitude(spectra: readonly Float64Array[], shift: number, skipsFirst: boolean): number {
  let least = Infinity;
  forEachLine(spectra, shift, (partial, last, offset) => {
    for (let i = skipsFirst && offset === 0 ? 1 : 0; i < last.length; i++) {
      least = Math.min(least, Math.abs(partial + last[i]));
    }
  });
  return least;
}

/** About the most that Robin ends with a/b < 0, which feed u, take from an eigenvalue of their axis. */
export function feeding({ ends, interval, basis }: TrialAxis): number {
  const ratios = ends === 'periodic' ? [] : ends.map((end) => endRatio(end, interval));
  return feedingBound(ratios, basis.size) / halfLength(interval) ** 2;
}

/** Few unknowns can miss a resonance that the differential equation has. */
function isExactlyResonant(axes: readonly GalerkinAxis[], shift: number): boolean {
  const spectra = axes.flatMap((axis) => axis.exactEigenvalues() ?? []);
  return shift < 0 && spectra.length === axes.length && cancelsSomeSum(shift, spectra);
}

/** Costs O(n³) per axis, and 4·d·n flops per unknown to apply. Throws `SINGULAR` for a shift at an eigenvalue. */
export function modalInverse(axes: readonly GalerkinAxis[], shift: number): ModalInverse {
  const spectra = axes.map((axis) => axis.modes().values);
  const isFloating = shift === 0 && axes.every((axis) => axis.isFloating);
  const cancelling = axes.reduce((sum, axis) => sum + feeding(axis), Math.max(0, -shift));
  const least = leastMagnitude(spectra, shift, isFloating);
  if (least <= RESONANT * cancelling || isExactlyResonant(axes, shift)) throw resonance(shift, 'box');
  return {
    isFloating,
    gain: 1 / least,
    apply(load, buffers) {
      const modal = toModes(load, axes, buffers);
      const loadNorm = frobeniusNorm(modal);
      const { data } = modal;
      forEachLine(spectra, shift, (partial, last, offset) => {
        for (let i = 0; i < last.length; i++) data[offset + i] /= partial + last[i];
      });
      if (isFloating) data[0] = 0;
      return { solution: fromModes(modal, axes, buffers), loadNorm };
    },
  };
}
