import { checkOverflow } from '../../../tensor/entries';
import { Tensor } from '../../../tensor/tensor';
import type { SpectralField } from '../../field';
import { Series } from '../../series/series';
import { applyTo, type Line } from './line';

function fieldOf(series: SpectralField, line: Line, coefficients: Float64Array, taken: number): SpectralField {
  let values: Tensor | undefined;
  const atNodes = (): Float64Array => applyTo(line.synthesis, line.differentiate(coefficients, taken));
  return {
    grid: series.grid,
    get values(): Tensor {
      values ??= checkOverflow(new Tensor([coefficients.length], atNodes()), 'the field');
      return values;
    },
    evaluate: (point) => series.evaluate(point),
    sample: (grids) => series.sample(grids),
    derivative: (axis, order = 1) => fieldOf(series.derivative(axis, order), line, coefficients, taken + order),
    integral: () => series.integral(),
  };
}

/** A `Series` whose values at the nodes come from a fast transform. */
export function lineField(line: Line, coefficients: Tensor): SpectralField {
  return fieldOf(new Series({ bases: [line.basis], coefficients }), line, coefficients.data, 0);
}
