// The operators of the tensor Sylvester and Stein equations.
import { checkKeys } from '../../core/options';
import { checkModeLists, type Operand, readShaped, readSquare, type TensorInput } from '../input';
import { type BuiltInOperator, toOperator } from '../operator';
import { termsMap } from './terms';

export interface SylvesterOperatorOptions {
  /** One matrix Mⱼ per mode, applied in every term but its own mode's; null is the identity. */
  mass?: readonly (TensorInput | null | undefined)[] | undefined;
}

function readSquares(As: unknown, mass?: unknown): Operand[] {
  checkModeLists(As, mass);
  return Array.from(As, (A, k) => readSquare(A, `As[${k}]`));
}

/** Each mode's coefficient and mass matrix, of any size and with their structure. No mass means the identity. */
export function readPencils(
  As: unknown,
  masses: SylvesterOperatorOptions['mass'],
): { a: Operand; mass?: Operand | undefined }[] {
  return readSquares(As, masses).map((a, k) => {
    const given = masses?.[k];
    return given === undefined || given === null
      ? { a }
      : { a, mass: readShaped(given, `mass[${k}]`, a.shape, `As[${k}]`) };
  });
}

const sizesOf = (matrices: readonly Operand[]): number[] => matrices.map(({ shape }) => shape[0]);

/**
 * The operator X ↦ Σₖ X ×ₖ Aₖ, with the mass matrices in the other modes if given. Applying it costs, per entry of X, two
 * flops for each nonzero in a row of each factor. Throws `SHAPE`, `NOT_FINITE` and `OPTION`.
 */
export function sylvesterOperator(As: readonly TensorInput[], options: SylvesterOperatorOptions = {}): BuiltInOperator {
  checkKeys(options, ['mass']);
  const modes = readPencils(As, options.mass);
  const [coefficients, masses] = [modes.map(({ a }) => a), modes.map(({ mass }) => mass)];
  const terms = coefficients.map((a, k) => ({ weight: 1, factors: masses.map((mass, j) => (j === k ? a : mass)) }));
  return toOperator(termsMap(sizesOf(coefficients), terms));
}

/** The operator X ↦ X − X ×₀ A₀ ×₁ A₁ …. Costs one mode product per factor. Throws `SHAPE` and `NOT_FINITE`. */
export function steinOperator(As: readonly TensorInput[]): BuiltInOperator {
  const factors = readSquares(As);
  const identity = { weight: 1, factors: factors.map(() => undefined) };
  return toOperator(termsMap(sizesOf(factors), [identity, { weight: -1, factors }]));
}
