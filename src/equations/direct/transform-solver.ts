// Transform each mode, solve per entry or by back-substitution, transform back: the method of Bartels and Stewart,
// "Solution of the matrix equation AX + XB = C", and its diagonal case.
import { EPSILON } from '../../core/floats';
import { withScratch } from '../../kernel/scratch';
import { addScaled, adjoint } from '../../tensor/arithmetic';
import { normBound } from '../../tensor/kronecker-sum';
import { multiplyMode, streamModeProduct } from '../../tensor/mode-product';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { loadMatrix } from '../../tensor/transfer';
import { type Equation, factorsOf, isComplexEquation, mapPencil, shapeOf, sumOf } from '../equation';
import { type FormMethod, factorModes } from './factor-modes';
import { type Form, relatedForm, UNDERFLOW } from './form';
import { estimateNorm, isNearlySingular, randomProbe } from './norm-estimate';
import { type LinearMap, type Solver, singularError } from './solver';
import { closestClash, describeClash, divideBySpectrum } from './spectrum';
import { solveTriangularEquation } from './triangular-solve';

/** Solves Σ weight·X ×ₖ Aₖ = F from the forms qₖᴴ·Aₖ·zₖ = Tₖ. Costs O(Σₖ nₖ) per entry. */
export function solveFromForms(equation: Equation, forms: readonly Form[], f: Tensor): Tensor {
  const complex = f.imag !== undefined || isComplexEquation(equation);
  const diagonal = forms.every(({ t }) => !t);
  const x = zeroTensor(f.shape, complex || forms.some(({ q, z }) => q?.imag || z?.imag));
  let source = f;
  for (const [k, { q }] of forms.entries()) {
    if (!q) continue;
    withScratch(() => streamModeProduct(1, source, loadMatrix(q).h, k, 0, x));
    source = x;
  }
  if (source === f) addScaled(1, f, x);
  (diagonal ? divideBySpectrum : solveTriangularEquation)(equation, forms, x);
  for (const [k, { z }] of forms.entries()) if (z) withScratch(() => streamModeProduct(1, x, loadMatrix(z), k, 0, x));
  return complex ? x : new Tensor(x.shape, x.data);
}

function solvers(equation: Equation, forms: readonly Form[]): [LinearMap, LinearMap] {
  let adjoints: Form[] | undefined;
  const adjointForms = (): Form[] =>
    (adjoints ??= forms.map((form) => relatedForm(form, { transposed: true, conjugated: true })));
  return [(f) => solveFromForms(equation, forms, f), (f) => solveFromForms(equation, adjointForms(), f)];
}

function spectralNorm(a: Tensor): number {
  const back = adjoint(a);
  return estimateNorm(
    (x) => multiplyMode(x, a, 0),
    (x) => multiplyMode(x, back, 0),
    randomProbe([a.shape[0]]),
    6,
  );
}

/** How far the rounding errors of the factorizations may have moved L: each factor's, times the norms of the others. */
function roundingLevel({ modes, terms }: Equation, forms: readonly Form[]): number {
  const norms = modes.map((mode) => mapPencil(mode, spectralNorm));
  return terms.reduce((sum, term) => {
    const errors = factorsOf(
      term,
      forms.map(({ noise }) => noise),
    );
    let [size, error] = [Math.abs(term.weight), 0];
    for (const [k, norm = 1] of factorsOf(term, norms).entries())
      [size, error] = [size * norm, error * norm + size * (errors[k] ?? 0)];
    return sum + error;
  }, 0);
}

/** Whether the equation is singular to working precision although no computed eigenvalues clash. */
function hidesClash(equation: Equation, forms: readonly Form[]): boolean {
  const isNormal = forms.every(({ t, condition }) => !t && condition === 1);
  if (isNormal || forms.every(({ noise }) => noise.a === UNDERFLOW)) return false;
  // Unitary bases change no norm, so the test can stay in them.
  const inner = forms.map((form) => (form.condition === 1 ? { ...form, q: undefined, z: undefined } : form));
  const noiseBound = 4 * EPSILON * forms.length * normBound(sumOf(equation));
  return isNearlySingular(...solvers(equation, inner), shapeOf(equation), noiseBound, () =>
    roundingLevel(equation, forms),
  );
}

/** Why an equation known to be singular is so. */
export function explainSingularity(equation: Equation): string {
  const forms = factorModes(equation.modes, 'schur');
  return describeClash(equation, forms, closestClash(equation, forms));
}

/** Throws `SINGULAR` if the equation with these forms is so to working precision. */
export function checkRegular(equation: Equation, forms: readonly Form[]): void {
  const clash = closestClash(equation, forms);
  if (clash.margin <= 1 || hidesClash(equation, forms))
    throw singularError(equation, describeClash(equation, forms, clash));
}

/** Then the bases' slight loss of orthogonality, which grows with their order, is large beside ε‖L‖. */
function isMostlyIdentity(equation: Equation): boolean {
  const sum = sumOf(equation);
  return sum.some(({ weight, factors }) => !factors.some(Boolean) && 16 * Math.abs(weight) > normBound(sum));
}

/** Factors each mode. Throws `SINGULAR`. */
export function transformSolver(equation: Equation, method: FormMethod): Solver {
  const forms = factorModes(equation.modes, method);
  checkRegular(equation, forms);
  const [solve, solveAdjoint] = solvers(equation, forms);
  return {
    method: method === 'schur' || forms.some(({ t }) => t) ? 'schur' : 'eigen',
    stable: forms.every(({ condition }) => condition === 1) && !isMostlyIdentity(equation),
    solve,
    solveAdjoint,
  };
}
