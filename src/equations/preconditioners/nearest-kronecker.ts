// The preconditioner of Huang, Chen and Yin, "Preconditioned TBiCOR and TCORS algorithms for solving the Sylvester
// tensor equation".

import { over, scaled } from '../../core/complex';
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkKeys, choice } from '../../core/options';
import { splitScale } from '../../lowrank/scaling';
import { banded } from '../../tensor/banded';
import type { Operand, TensorInput } from '../../tensor/input';
import { rescale } from '../../tensor/norms';
import { asSparse } from '../../tensor/operand';
import type { Action, BuiltInOperator } from '../../tensor/operator';
import type { SylvesterOperatorOptions } from '../../tensor/operators/sylvester';
import { SparseMatrix } from '../../tensor/sparse';
import { copyTensor, Tensor } from '../../tensor/tensor';
import { mapPencil, type Pencil } from '../equation';
import { type Combination, FITS, type Fit, fitProduct } from './fit';
import { invertMode } from './mode-inverse';
import { type Inverse, nameOf, preconditionerOf } from './modes';

/** Settings of `nearestKroneckerPreconditioner`. */
export interface NearestKroneckerOptions extends SylvesterOperatorOptions {
  /**
   * `'frobenius'`, the default, takes the product nearest to the operator in that norm. `'mean'` takes the one that is
   * right to first order in each coefficient's departure from its mean, which suits a dominant diagonal.
   */
  fit?: Fit | undefined;
}

/** The user's matrix is 2^exponent times `matrix`, which is a moderate copy. */
interface Held {
  readonly matrix: SparseMatrix;
  readonly exponent: number;
  readonly isZero: boolean;
}

function hold(a: Operand): Held {
  const { shape, rowStart, columns, values, imag } = asSparse(a);
  const { value, exponent, isZero } = splitScale(copyTensor(new Tensor([values.length], values, imag)));
  const matrix = new SparseMatrix([...shape], rowStart.slice(), columns.slice(), value.data, value.imag);
  return { matrix, exponent, isZero };
}

/** The operator as 2^exponent times one of the held matrices, in which coefficient k has the weight `weights[k]`. */
function balanceTerms(modes: readonly Pencil<Held>[]): { weights: number[]; exponent: number } {
  const ratios = modes.map(({ a, mass }) => (a.isZero ? -Infinity : a.exponent - (mass?.exponent ?? 0)));
  const top = ratios.some(Number.isFinite) ? Math.max(...ratios) : 0;
  return {
    weights: ratios.map((ratio) => 2 ** (ratio - top)),
    exponent: modes.reduce((sum, { mass }) => sum + (mass?.exponent ?? 0), top),
  };
}

function rejectSingular({ a, mass }: Pencil<Held>, { alpha, beta }: Combination, k: number): never {
  const clash = scaled(over(beta, alpha), -(2 ** (a.exponent - (mass?.exponent ?? 0))));
  const pencil = nameOf({ a, mass }, k);
  const cause = Number.isFinite(clash.re)
    ? `${pencil} has an eigenvalue at ${describeScalar(clash)}`
    : `so is mass[${k}]`;
  const fault = `the nearest Kronecker product is singular to working precision in mode ${k}, because ${cause}`;
  throw new KronsolveError('SINGULAR', `${fault}; use sylvesterPreconditioner, or none`);
}

function invertProduct(pencils: readonly Pencil<Operand>[], fit: Fit): Inverse {
  const modes = pencils.map((pencil) => mapPencil(pencil, hold));
  const massless = modes.findIndex(({ mass }) => mass?.isZero);
  if (massless >= 0) throw new KronsolveError('SINGULAR', `mass[${massless}] is zero; for the identity, write null`);
  const { weights, exponent } = balanceTerms(modes);
  const matrices = modes.map((mode) => mapPencil(mode, ({ matrix }) => matrix));
  const factors = fitProduct(
    matrices.map(({ a, mass }, k) => ({ weight: weights[k], a, mass: mass ?? asSparse(banded(a.shape[0], { 0: 1 })) })),
    fit,
  );
  const inverses = factors.map((factor, k) => invertMode(matrices[k], factor) ?? rejectSingular(modes[k], factor, k));
  const action =
    (adjoint: boolean): Action =>
    (x, y) => {
      for (const [k, invert] of inverses.entries()) invert(k === 0 ? x : y, y, k, adjoint);
      rescale(y, -exponent);
    };
  return { forward: action(false), adjoint: action(true) };
}

/**
 * The inverse of the Kronecker product ⊗ₖ(aₖAₖ + bₖMₖ) that is nearest to X ↦ Σₖ X ×ₖ Aₖ, where Mₖ is the mass matrix or
 * the identity. Applying it costs one solve per mode: O(1) per entry of X for a narrow band, and O(nₖ) for a full matrix.
 * Throws `SINGULAR` if that product is, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function nearestKroneckerPreconditioner(
  As: readonly TensorInput[],
  options: NearestKroneckerOptions = {},
): BuiltInOperator {
  checkKeys(options, ['mass', 'fit']);
  const fit = choice(options.fit, 'fit', FITS);
  return preconditionerOf(As, options.mass, (modes) => invertProduct(modes, fit));
}
