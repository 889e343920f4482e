// The Lyapunov solve that returns a Cholesky factor: scaling, the test of stability, and the checks on the answer.
import { ONE, scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { rejectOption } from '../../core/options';
import { adjoint, scaledCopy, scaleMode } from '../../tensor/arithmetic';
import { residualOf } from '../../tensor/kronecker-sum';
import { frobeniusNorm } from '../../tensor/norms';
import { multiplyMatrices } from '../../tensor/products';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { type Equation, isComplexEquation, moderated, moderateEquation, sumOf } from '../equation';
import type { Solution } from '../solution';
import { balanceEquation } from './balance';
import { factor } from './choose';
import { restoreScale, type Settings } from './driver';
import { factorModes } from './factor-modes';
import type { Form } from './form';
import { choleskyOfSolution, decay, type Time } from './hammarling';
import { describeEigenvalue, entryOf } from './spectrum';
import { checkRegular } from './transform-solver';
import { assess } from './trust';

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
  const { scaled: moderate, exponent } = moderateEquation(equation);
  const found = settings.balance ? balanceEquation(moderate) : undefined;
  const scaling = found?.scalings[0];
  let x = zeroTensor([n, n], !real);
  if (found && scaling) {
    const balanced = findFactor(time, found.balanced, scaleMode(copyTensor(b), scaling.left, 0), real);
    x = scaledCopy(2 ** (exponent / 2), scaleMode(balanced, scaling.right, 0));
  } else if (n > 0) {
    x = findFactor(time, equation, b, real);
  }
  if (!settings.check && !settings.estimate) return { x, method: 'schur' } as Solution<Check>;

  // X and Q are formed only here, and in units where neither overflows.
  const input = moderated(b);
  const l = scaledCopy(2 ** (input.exponent - exponent / 2), x);
  const solution = multiplyMatrices(l, adjoint(l));
  const f = scaledCopy(time === 'continuous' ? -1 : 1, multiplyMatrices(input.scaled, adjoint(input.scaled)));
  const residual = residualOf(sumOf(moderate), solution, f);
  const misfit = frobeniusNorm(residual);
  const answer = input.isZero ? undefined : { x: solution, residual, f };
  return {
    x,
    ...(settings.check && { residual: input.isZero ? 0 : misfit / frobeniusNorm(f) }),
    method: 'schur',
    ...(settings.estimate && assess(factor(equation, 'schur', settings.balance), [n, n], answer)),
  } as Solution<Check>;
}
