// The eigenfunctions of −Δ on a box: products of those of its Galerkin axes.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { newDoubles } from '../../core/limits';
import { polishInverse } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled } from '../../tensor/arithmetic';
import type { Operand } from '../../tensor/input';
import { multiplyModes } from '../../tensor/mode-product';
import { countEntries } from '../../tensor/shape';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import type { Extent } from '../box';
import { basesOf, forEachLine, fromModes, isHomogeneous } from '../galerkin/axes';
import { addWeakLaplacian, lift, loadPerUnit, sideInfluences } from '../galerkin/boundary';
import { feeding, modalInverse } from '../galerkin/inverse';
import { expand } from '../series/expansion';
import { expandSides } from '../series/sides';
import { type Eigenspace, type Lifting, NO_LIFTING, type Range } from './eigenspace';

export const spectraOf = (axes: readonly GalerkinAxis[]): Float64Array[] => axes.map((axis) => axis.modes().values);

/** The error for a −Δ whose powers are not real. */
export function indefinite(cause: string): KronsolveError {
  return new KronsolveError('OPTION', `(−Δ)^s needs a positive −Δ, but ${cause}; make a/b positive in boundary`);
}

/** Throws `OPTION` if Robin ends make an eigenvalue negative, or zero to rounding. */
export function rangeOf(axes: readonly GalerkinAxis[]): Range {
  const spectra = spectraOf(axes);
  const greatest = spectra.reduce((sum, values) => sum + Math.max(...values), 0);
  if (axes.every((axis) => axis.isFloating)) {
    // With nothing but the constant, any range will do.
    return greatest === 0 ? [1, 1] : [Math.min(...spectra.map((values) => values[1] ?? Infinity)), greatest];
  }
  const least = spectra.reduce((sum, values) => sum + Math.min(...values), 0);
  if (least > 64 * EPSILON * axes.reduce((sum, axis) => sum + feeding(axis), 0)) return [least, greatest];
  throw indefinite(`its Robin sides give it the eigenvalue ${describeScalar(least)}`);
}

/**
 * The matrices from coefficients to modes. The modes are orthogonal only to ε·n². Division by λ hides that, but a small
 * power of λ does not, so their transposes are corrected.
 */
export function projectionsOf(axes: readonly GalerkinAxis[]): Operand[] {
  const projections: Operand[] = [];
  for (const [k, axis] of axes.entries()) {
    const { vectors } = axis.modes();
    const twin = axes.indexOf(axis);
    if (twin < k) projections.push(projections[twin]);
    else projections.push(vectors instanceof Tensor ? polishInverse(transpose(vectors), vectors) : vectors);
  }
  return projections;
}

/** The second pass removes what the modes' lack of orthogonality left; see `projectionsOf`. */
const LIFTING_PASSES = 2;

function harmonicLifting(box: readonly Extent[], axes: readonly GalerkinAxis[]): Lifting {
  if (isHomogeneous(box)) return NO_LIFTING;
  const inverse = modalInverse(axes, 0);
  const { sides, warnings } = expandSides(box, basesOf(axes));
  const coefficients = lift(sides, axes);
  let flux = 0;
  for (let pass = 0; pass < LIFTING_PASSES; pass++) {
    const defect = zeroTensor(coefficients.shape);
    addWeakLaplacian(coefficients, axes, sides, defect);
    if (inverse.isFloating) flux = defect.data[0];
    addScaled(1, inverse.apply(defect).solution, coefficients);
  }
  const inputs = sideInfluences(sides, axes, inverse.gain);
  const fluxInputs = inputs.map((input, i) => ({ ...input, gain: loadPerUnit(sides[i], axes) }));
  return { coefficients, flux, inputs, fluxInputs, warnings };
}

/** Costs O(n³) per axis, and 2·d·n flops per unknown for each change of basis. Throws as `rangeOf` does. */
export function boxEigenspace(box: readonly Extent[], axes: readonly GalerkinAxis[]): Eigenspace {
  const range = rangeOf(axes);
  const bases = basesOf(axes);
  const projections = projectionsOf(axes);
  const eigenvalues = newDoubles(countEntries(axes.map(({ size }) => size)), 'the solution');
  forEachLine(spectraOf(axes), 0, (partial, last, offset) => {
    for (let i = 0; i < last.length; i++) eigenvalues[offset + i] = partial + last[i];
  });
  return {
    bases,
    isFloating: axes.every((axis) => axis.isFloating),
    range,
    eigenvalues,
    lifting: harmonicLifting(box, axes),
    expand: (source, name) => ({ expansion: expand(source, name, bases), source, name }),
    toModes: (coefficients) => multiplyModes(coefficients, projections),
    fromModes: (modal) => fromModes(modal, axes),
  };
}
