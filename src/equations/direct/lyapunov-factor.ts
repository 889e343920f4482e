// The Lyapunov solve that returns a Cholesky factor: scaling, the test of stability, and the checks on the answer.
import { ONE, scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { rejectOption } from '../../core/options';
import { adjoint, scaledCopy, scaleMode } from '../../tensor/arithmetic';
import { normBound, residualOf } from '../../tensor/kronecker-sum';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { multiplyMatrices } from '../../tensor/products';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { type Equation, isComplexEquation, moderated, moderateEquation, sumOf } from '../equation';
import type { Solution } from '../solution';
import { balanceEquation } from './balance';
import { factor } from './choose';
import type { Settings } from './driver';
import { factorModes } from './factor-modes';
import type { Form } from './form';
import { choleskyOfSolution, decay, type Time } from './hammarling';
import { ACCEPTABLE } from './refine';
import { describeEigenvalue, entryOf } from './spectrum';
import { checkRegular } from './transform-solver';
import { type Answer, assess } from './trust';

function checkStable(time: Time, { modes: [mode] }: Equation, form: Form, gain: number): void {
  const { a, mass } = form.values;
  for (let i = 0; i < a.data.length; i++) {
    if (decay(time, scaled(entryOf(a, i), gain), mass ? entryOf(mass, i) : ONE) > 0) continue;
    const region = time === 'continuous' ? 'the left half-plane' : 'the unit circle';
    const cause = `the eigenvalue ${describeEigenvalue(form, i, mode)} is not inside ${region}`;
    throw new KronsolveError('OPTION', `cholesky: true needs a stable system, but A is unstable: ${cause}`);
  }
}

/** The factor for a nonempty equation and a B that is not zero. */
function findFactor(time: Time, given: Equation, input: Tensor, real: boolean): Tensor {
  const { scaled: equation, exponent } = moderateEquation(given);
  const b = moderated(input);
  const forms = factorModes(equation.modes, 'schur');
  // Scaling leaves the discrete equation as w₁·AXAᴴ − w₀·EXEᴴ; the continuous one has equal weights.
  const [w0, w1] = equation.terms.map(({ weight }) => Math.abs(weight));
  const gain = Math.sqrt(w1 / w0) || 0;
  checkStable(time, equation, forms[0], time === 'continuous' ? 1 : gain);
  checkRegular(equation, forms);
  const l = choleskyOfSolution(time, forms[0], gain, b.scaled, real);
  if (b.isZero) return l;
  return restoreScale(scaledCopy(Math.sqrt(2 ** (exponent & 1) / w0), l), (exponent >> 1) - b.exponent);
}

/** X, Q and the residual for a factor, in units where none overflows. Undefined if B is zero. */
function squared(time: Time, equation: Equation, b: Tensor, root: Tensor): Answer | undefined {
  const input = moderated(b);
  if (input.isZero) return undefined;
  const { scaled: moderate, exponent } = moderateEquation(equation);
  const l = scaledCopy(2 ** (input.exponent - exponent / 2), root);
  const x = multiplyMatrices(l, adjoint(l));
  const f = scaledCopy(time === 'continuous' ? -1 : 1, multiplyMatrices(input.scaled, adjoint(input.scaled)));
  return { x, f, residual: residualOf(sumOf(moderate), x, f) };
}

/** The factor by way of the balanced equation, or of the one given if that falls short. Undefined if it needs no balancing. */
function balancedFactor(
  time: Time,
  equation: Equation,
  b: Tensor,
  real: boolean,
): { x: Tensor; answer?: Answer | undefined } | undefined {
  const { scaled: moderate, exponent } = moderateEquation(equation);
  const found = balanceEquation(moderate);
  const scaling = found?.scalings[0];
  if (!found || !scaling) return undefined;
  try {
    const l = findFactor(time, found.balanced, scaleMode(copyTensor(b), scaling.left, 0), real);
    const x = scaledCopy(2 ** (exponent / 2), scaleMode(l, scaling.right, 0));
    const answer = squared(time, equation, b, x);
    const unit = EPSILON * normBound(sumOf(moderate));
    if (!answer || frobeniusNorm(answer.residual) / (unit * frobeniusNorm(answer.x)) <= ACCEPTABLE)
      return { x, answer };
    throw new KronsolveError('NO_CONVERGENCE', 'the Cholesky factor loses too many digits, with and without balancing');
  } catch (error) {
    if (!(error instanceof KronsolveError) || error.code === 'OPTION' || error.code === 'TOO_LARGE') throw error;
    try {
      return { x: findFactor(time, equation, b, real) };
    } catch (second) {
      // The balanced eigenvalues, which are the more accurate, were found stable.
      throw second instanceof KronsolveError && second.code === 'OPTION' ? error : second;
    }
  }
}

/** Solves the Lyapunov equation with Q = B·Bᴴ for the lower triangular L with X = L·Lᴴ. */
export function solveForFactor<Check extends boolean>(
  time: Time,
  equation: Equation,
  b: Tensor,
  settings: Settings,
): Solution<Check> {
  if (settings.method !== 'auto' && settings.method !== 'schur')
    rejectOption('method', "'auto' or 'schur' with cholesky: true", settings.method);
  if (settings.refine) rejectOption('refine', 'false with cholesky: true', true);
  const n = b.shape[0];
  const real = !b.imag && !isComplexEquation(equation);
  const balanced = settings.balance ? balancedFactor(time, equation, b, real) : undefined;
  const x = balanced?.x ?? (n > 0 ? findFactor(time, equation, b, real) : zeroTensor([n, n], !real));
  if (!settings.check && !settings.estimate) return { x, method: 'schur' } as Solution<Check>;
  const answer = balanced?.answer ?? squared(time, equation, b, x);
  return {
    x,
    ...(settings.check && { residual: answer ? frobeniusNorm(answer.residual) / frobeniusNorm(answer.f) : 0 }),
    method: 'schur',
    ...(settings.estimate && assess(factor(equation, 'schur', settings.balance), [n, n], answer)),
  } as Solution<Check>;
}
