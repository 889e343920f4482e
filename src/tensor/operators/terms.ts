// A sum of Kronecker products of matrices of any kind, as a map that iterations can run on.
import type { Operand } from '../input';
import { isComplex } from '../mode-product';
import type { Action, FullMap } from '../operator';
import { planesOf } from '../tensor';
import { adjointFactor, holdFactor, type OperandTerm } from './factor';
import { passAction, Workspace } from './passes';
import { sweepAction } from './sweep';

export type { OperandTerm };

/** The terms with each factor replaced. One that occurs several times stays shared. */
function replaceFactors(terms: readonly OperandTerm[], change: (a: Operand) => Operand): OperandTerm[] {
  const changed = new Map<Operand, Operand>();
  for (const a of terms.flatMap(({ factors }) => factors)) if (a && !changed.has(a)) changed.set(a, change(a));
  return terms.map(({ weight, factors }) => ({ weight, factors: factors.map((a) => a && changed.get(a)) }));
}

/** An action that is prepared at its first use. */
function deferred(prepare: () => Action): Action {
  let action: Action | undefined;
  return (x, y) => {
    action ??= prepare();
    action(x, y);
  };
}

const vanish: Action = (_, y) => {
  for (const plane of planesOf(y)) plane.fill(0);
};

/**
 * The map X ↦ Σ terms on tensors of this shape, for one or more terms whose checked factors fit it and agree on the shape
 * of the result. It holds copies of them. Its actions go by the number of entries, so they take any reshaping of X.
 */
export function termsMap(shape: readonly number[], given: readonly OperandTerm[]): FullMap {
  const rangeShape = shape.map((size, k) => given[0].factors[k]?.shape[0] ?? size);
  const traits = { shape, rangeShape, isComplex: given.some(({ factors }) => factors.some((a) => a && isComplex(a))) };
  if (shape.includes(0) || rangeShape.includes(0)) return { ...traits, forward: vanish, adjoint: vanish };
  const terms = replaceFactors(given, holdFactor);
  const workspace = new Workspace();
  const actionOf = (from: readonly number[], to: readonly number[], sum: readonly OperandTerm[]): Action =>
    sweepAction(from, to, sum) ?? passAction(from, sum, workspace);
  return {
    ...traits,
    terms,
    forward: deferred(() => actionOf(shape, rangeShape, terms)),
    adjoint: deferred(() => actionOf(rangeShape, shape, replaceFactors(terms, adjointFactor))),
  };
}
