// Between Zernike coefficients and values on polar grids. Radii are shares of the disk's.
import { FourierBasis, frequencyOf } from '../../spectral/fourier';
import { gaussRule, type Rule } from '../../spectral/quadrature';
import { mapFrequencies, zernikeMatrix } from '../../spectral/zernike';
import { addScaled, scaleMode } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode } from '../../tensor/mode-product';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import type { Datum } from '../box';
import { type Grid, valueAt } from '../sampling';
import { type Circle, pointAt } from './disk';

export const angularBasis = (size: number): FourierBasis => new FourierBasis([0, 2 * Math.PI], size);

/** The Gauss rule in r², with enough nodes for the products of all functions of a matrix of coefficients of this shape. */
function radialRule([size, width]: readonly number[]): Rule {
  const { nodes, weights } = gaussRule(size + Math.floor(frequencyOf(width - 1) / 2));
  return { nodes: nodes.map((t) => Math.sqrt((1 + t) / 2)), weights };
}

/** The radii and the angles at which `fitValues` expects values, for coefficients of this shape. */
export const polarGrid = (shape: readonly number[]): Float64Array[] => [
  radialRule(shape).nodes,
  angularBasis(shape[1]).nodes(),
];

/** A formula in x and y as one in the radius and the angle. It throws as `valueAt` does, naming x and y. */
export const inPolar = (circle: Circle, datum: Datum): Datum => ({
  name: datum.name,
  formula: typeof datum.formula === 'number' ? datum.formula : (r, angle) => valueAt(datum, pointAt(circle, r, angle)),
});

/** The coefficients of the functions of the angle, with a row for each radius. */
export function profiles(coefficients: Tensor, radii: Float64Array): Tensor {
  const [size] = coefficients.shape;
  return mapFrequencies(coefficients, radii.length, (columns, m) =>
    multiplyMode(columns, zernikeMatrix(radii, m, size), 0),
  );
}

/** The values on a grid of radii and angles. */
export function polarValues(coefficients: Tensor, [radii, angles]: Grid): Tensor {
  return multiplyMode(profiles(coefficients, radii), angularBasis(coefficients.shape[1]).evaluation(angles), 1);
}

/** The coefficients of this shape for values on its `polarGrid`. Costs O(n³). Throws `NOT_FINITE` on overflow. */
export function fitValues(values: Tensor, shape: readonly number[], name: string): Tensor {
  const { nodes, weights } = radialRule(shape);
  const rings = multiplyMode(values, angularBasis(shape[1]).analysis(), 1);
  const coefficients = mapFrequencies(rings, shape[0], (columns, m) => {
    const atNodes = zernikeMatrix(nodes, m, shape[0]);
    const quadrature = scaleMode(transpose(atNodes), weights, 1);
    const fit = multiplyMode(columns, quadrature, 0);
    // A second pass removes what the rounding of nodes and weights left.
    const missed = copyTensor(columns);
    addScaled(-1, multiplyMode(fit, atNodes, 0), missed);
    addScaled(1, multiplyMode(missed, quadrature, 0), fit);
    return fit;
  });
  return checkOverflow(coefficients, name);
}
