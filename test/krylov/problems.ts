import { banded, cg, gmres, qgmres, sylvesterOperator, tbicor, tcors, tlb } from '../../src';
import { applyTerms } from '../support/equations';
import { relativeError } from '../support/reference';

export const solvers = { cg, gmres, qgmres, tlb, tbicor, tcors };
export const everySolver = Object.entries(solvers);
export const generalSolvers = everySolver.filter(([name]) => name !== 'cg');

/** Second differences with a drift; symmetric and definite without one. */
export const convection = (n, drift = 0) => banded(n, { '-1': -1 - drift, 0: 2, 1: -1 + drift });

export const matrixOperator = (a) => sylvesterOperator([a]);

/** The relative residual of Σₖ x ×ₖ Aₖ = f, from the definition. */
export function residualOf(As, x, f) {
  const terms = As.map((a, k) => [1, ...new Array(k).fill(null), a.toDense?.() ?? a]);
  return relativeError(applyTerms(terms, x), f);
}
