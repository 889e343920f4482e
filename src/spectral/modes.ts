// The eigenfunctions of a Galerkin discretization in one coordinate.
import { KronsolveError } from '../core/errors';
import { addScaled, leadingRange, scaleMode } from '../tensor/arithmetic';
import type { Operand } from '../tensor/input';
import { multiplyMode } from '../tensor/mode-product';
import { frobeniusNorm } from '../tensor/norms';
import { transposeOperand } from '../tensor/operand';
import type { Tensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import { definitePencil } from './pencil';

/** The eigenfunctions of −d²/dx² in a trial space, which make its mass the identity and its stiffness diagonal. */
export interface Modes {
  /** The eigenvalues, ascending but for rounding. */
  readonly values: Float64Array;
  /** The functions' coefficients, as orthonormal columns. */
  readonly vectors: Operand;
}

/** Trial functions with an energy; see `TrialSpace`. */
export interface EnergySpace {
  /** Their coefficients on an orthonormal basis, as columns. */
  readonly functions: Operand;
  /** The matrix of the energy, in new memory. */
  stiffness(): Tensor;
  /** The energy of one combination, free of cancellation. */
  energy(weights: Float64Array): number;
}

/** The trial weights of the modes, as rows of any length. */
function modeWeights(space: EnergySpace, shift: number): Tensor {
  const mass = multiplyMode(space.functions.toDense(), transposeOperand(space.functions), 0);
  const stiffness = space.stiffness();
  addScaled(shift, mass, stiffness);
  const pencil = definitePencil(mass, stiffness);
  if (pencil) return pencil.vectors;
  throw new KronsolveError('SINGULAR', 'a Robin side with a/b far below zero is singular to working precision');
}

/**
 * The modes of a space whose lengths are in this `unit`. Adding `shift` times the mass must make the stiffness definite.
 * Costs O(n³).
 */
export function findModes(
  space: EnergySpace,
  shift: number,
  unit: number,
  isFloating: boolean,
): Modes & { readonly vectors: Tensor } {
  const [length, size] = space.functions.shape;
  const weights = modeWeights(space, shift);
  const functions = multiplyMode(weights, space.functions, 1);
  const norms = new Float64Array(size).map((_, m) => frobeniusNorm(leadingRange(functions, m, m + 1)));
  // A Rayleigh quotient has the square of its vector's error.
  const values = norms.map((norm, m) => space.energy(leadingRange(weights, m, m + 1).data) / (norm * unit) ** 2);
  const inverseNorms = norms.map((norm) => 1 / norm);
  const vectors = transpose(scaleMode(functions, inverseNorms, 0));
  if (isFloating) {
    // The first mode is the constant, exactly: solvers recognize it by its eigenvalue.
    values[0] = 0;
    for (let k = 0; k < length; k++) vectors.data[k * size] = 0;
    vectors.data.fill(0, 0, size)[0] = 1;
  }
  return { values, vectors };
}
