// The Galerkin axes of a box, and the modal basis of their product, in which −Δ is diagonal.
import type { Basis } from '../../spectral/basis';
import { type GalerkinAxis, galerkinAxis, type TrialAxis } from '../../spectral/galerkin-axis';
import { OpenAxis } from '../../spectral/open-axis';
import { multiplyModes } from '../../tensor/mode-product';
import { transposeOperand } from '../../tensor/operand';
import type { Tensor } from '../../tensor/tensor';
import type { Extent } from '../box';

/** Two arrays that each hold a field's coefficients; see `multiplyModes`. */
export type Buffers = readonly [Float64Array, Float64Array];

export const basesOf = (axes: readonly TrialAxis[]): Basis[] => axes.map(({ basis }) => basis);

/** Whether all boundary data are the number 0. */
export const isHomogeneous = (box: readonly Extent[]): boolean =>
  box.every(({ data }) => data.every(({ formula }) => formula === 0));

/** Gives the axes of a box at any sizes. Equal axes are one object, across calls too, so their modes are found once. */
export function axisMaker(
  box: readonly Extent[],
  homogeneous: boolean = isHomogeneous(box),
): (n: readonly number[]) => GalerkinAxis[] {
  const made = new Map<string, GalerkinAxis>();
  return (n) =>
    box.map(({ interval, ends, open }, k) => {
      const key = JSON.stringify([interval, ends, open, n[k]]);
      const axis =
        made.get(key) ??
        (open && ends !== 'periodic'
          ? new OpenAxis(interval, open, ends, n[k])
          : galerkinAxis(interval, ends, n[k], homogeneous));
      made.set(key, axis);
      return axis;
    });
}

/** The means of an expansion's products with the modes. For a function in the trial space, its modal coefficients. */
export function toModes(x: Tensor, axes: readonly GalerkinAxis[], buffers?: Buffers): Tensor {
  const matrices = axes.map((axis) => transposeOperand(axis.modes().vectors));
  return multiplyModes(x, matrices, buffers);
}

/** The expansion that has these modal coefficients. */
export function fromModes(x: Tensor, axes: readonly GalerkinAxis[], buffers?: Buffers): Tensor {
  const matrices = axes.map((axis) => axis.modes().vectors);
  return multiplyModes(x, matrices, buffers);
}

/**
 * Walks the eigenvalues `start` + μᵢ + μⱼ + … of a Kronecker sum, a line of the last mode at a time. `visit` gets the sum
 * without its last term, the last list, and where the line begins in a tensor of modal coefficients.
 */
export function forEachLine(
  spectra: readonly Float64Array[],
  start: number,
  visit: (partial: number, last: Float64Array, offset: number) => void,
): void {
  const descend = (k: number, sum: number, position: number): void => {
    const values = spectra[k];
    if (k === spectra.length - 1) visit(sum, values, position * values.length);
    else for (let i = 0; i < values.length; i++) descend(k + 1, sum + values[i], position * values.length + i);
  };
  descend(0, start, 0);
}
