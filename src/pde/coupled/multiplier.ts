// A coefficient of a system as an operator on expansions: a number, or a function of the coupled axis.
import { EPSILON, largestIn } from '../../core/floats';
import { PointBasis } from '../../spectral/basis';
import { type GalerkinAxis, galerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled, leadingRange, scaleMode } from '../../tensor/arithmetic';
import { addModeProduct, multiplyMode } from '../../tensor/mode-product';
import { Tensor } from '../../tensor/tensor';
import { type Expansion, interpolate, sizeOf } from '../series/expansion';
import { valuesAt } from '../series/series';

/** A constant, or values at the nodes of the coupled axis. */
export type Profile = number | Float64Array;

export interface Multiplier {
  /** The largest magnitude. */
  readonly size: number;
  /** The constant, or the Galerkin matrix of the function along its axis. */
  readonly factor: number | { readonly axis: number; readonly matrix: Tensor };
  /** The interpolant of a function. */
  readonly expansion?: Expansion;
}

/** Coefficients below this share of a function are rounding. Dropping them keeps its matrix banded. */
const NEGLIGIBLE = 4 * EPSILON;

export const constantMultiplier = (value: number): Multiplier => ({ size: Math.abs(value), factor: value });

/** The exact means of c·pᵢ·pⱼ, for the c that the coefficients up to `degree` make. */
function galerkinMatrix(coefficients: Float64Array, degree: number, { basis, interval, ends }: GalerkinAxis): Tensor {
  const { size } = basis;
  // In a Fourier series, a cosine and its sine have neighbouring indices.
  const reach = basis.isPeriodic ? degree + 2 : degree;
  const fine = galerkinAxis(interval, ends, size + reach + 1, false).basis;
  const nodes = fine.nodes();
  const chopped = new Tensor([size], coefficients.slice().fill(0, degree + 1));
  const products = scaleMode(
    basis.evaluation(nodes),
    valuesAt({ bases: [basis], coefficients: chopped }, [nodes]).data,
    0,
  );
  const matrix = multiplyMode(products, leadingRange(fine.analysis(), 0, size), 0);
  for (let i = 0; i < size; i++) {
    const row = matrix.data.subarray(i * size, (i + 1) * size);
    row.fill(0, 0, Math.max(0, i - reach)).fill(0, i + reach + 1);
  }
  return matrix;
}

/** Multiplication by a profile along axis k. Costs O(n³) unless it is constant. */
export function multiplierOf(profile: Profile, axes: readonly GalerkinAxis[], k: number): Multiplier {
  if (typeof profile === 'number') return constantMultiplier(profile);
  if (profile.every((value) => value === profile[0])) return constantMultiplier(profile[0]);
  const bases = axes.map(({ basis, interval }, j) => (j === k ? basis : new PointBasis(interval[0])));
  const values = new Tensor(
    bases.map(({ size }) => size),
    profile,
  );
  const expansion = interpolate(values, bases, 'a coefficient');
  const { data } = expansion.coefficients;
  const floor = NEGLIGIBLE * sizeOf(expansion);
  const degree = data.reduce((last, value, i) => (Math.abs(value) > floor ? i : last), 0);
  return { size: largestIn(profile), factor: { axis: k, matrix: galerkinMatrix(data, degree, axes[k]) }, expansion };
}

/** target ← target + alpha·c·x, projected on the bases of x. */
export function addProduct(alpha: number, { factor }: Multiplier, x: Tensor, target: Tensor): void {
  if (typeof factor !== 'number') addModeProduct(alpha, x, factor.matrix, factor.axis, target);
  else if (factor !== 0) addScaled(alpha * factor, x, target);
}
