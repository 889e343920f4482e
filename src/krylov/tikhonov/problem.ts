// The passage between the user's problem and the one that is bidiagonalized, whose right-hand side has norm 1.
import { EPSILON, moderatingExponent, timesPowerOfTwo } from '../../core/floats';
import { checkOverflow } from '../../tensor/entries';
import { frobeniusNorm, largestEntry, rescale } from '../../tensor/norms';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { addMultiple, combine, scale } from '../vectors';
import type { Space } from './bidiagonalization';
import type { Fit } from './projection';

/** An iterate, checked against the operator itself. */
export interface Answer {
  readonly x: Tensor;
  /** ‖F − L(x)‖ / ‖F‖. */
  readonly residual: number;
}

export class Problem {
  /** F − L(prior), scaled to norm 1 unless it is zero. */
  readonly start: Tensor;
  /** The relative residual of the prior, which turns projected residuals into the user's. */
  readonly misfit: number;
  /** Norms are taken of 2^exponent times the data. */
  private readonly exponent: number;
  private readonly startNorm: number;
  private readonly reference: number;

  constructor(
    readonly space: Space,
    private readonly rhs: Tensor,
    readonly prior: Tensor | undefined,
  ) {
    this.start = copyTensor(prior ? this.residualOf(prior) : rhs);
    this.exponent = moderatingExponent(Math.max(largestEntry(rhs), largestEntry(this.start)));
    this.startNorm = frobeniusNorm(rescale(this.start, this.exponent));
    const rhsNorm = frobeniusNorm(this.exponent === 0 ? rhs : rescale(copyTensor(rhs), this.exponent));
    this.reference = rhsNorm || this.startNorm || 1;
    this.misfit = this.startNorm / this.reference;
    if (this.startNorm === 0) return;
    // A prior that fits all but tiny entries leaves a start whose norm has no finite reciprocal.
    rescale(this.start, moderatingExponent(this.startNorm));
    scale(this.start, 1 / frobeniusNorm(this.start), this.start);
  }

  /** The answer if no step is taken. */
  initial(): Answer {
    const { shape, imag } = this.space.domain;
    return { x: this.prior ? copyTensor(this.prior) : zeroTensor(shape, imag !== undefined), residual: this.misfit };
  }

  /** The answer for z = Σ yⱼVⱼ, which it overwrites. */
  answer(z: Tensor, { unit }: Fit): Answer {
    const shift = moderatingExponent(unit);
    scale(z, this.startNorm / timesPowerOfTwo(unit, shift), z);
    rescale(z, shift - this.exponent);
    if (this.prior) addMultiple(z, 1, this.prior);
    const x = checkOverflow(z, 'the solution');
    return { x, residual: frobeniusNorm(rescale(this.residualOf(x), this.exponent)) / this.reference };
  }

  /** Whether the true gradient at z = Σ yⱼVⱼ shows it within about `tol` of the minimizer, or is mere rounding. */
  isMinimizer(z: Tensor, { unit, weight }: Fit, operatorNorm: number, tol: number): boolean {
    const { forward, adjoint, domain, range } = this.space;
    const length = frobeniusNorm(z);
    if (length === 0) return true;
    // Divided by ‖z‖ where that is large, so that an operator of any scale can be applied.
    const shrink = 1 / Math.max(length, 1);
    const [direction, residual] = [copyTensor(z), copyTensor(range)];
    scale(direction, shrink, z);
    forward(direction, residual);
    combine(residual, shrink, this.start, -1 / unit, residual);
    adjoint(residual, domain);
    combine(domain, 1 / unit, domain, -weight, direction);
    const rounding = 1000 * EPSILON * (operatorNorm / unit);
    return frobeniusNorm(domain) <= 2 * tol * weight * length * shrink + rounding;
  }

  /** F − L(x), in the shared tensor. */
  private residualOf(x: Tensor): Tensor {
    const { forward, range } = this.space;
    forward(x, range);
    combine(range, 1, this.rhs, -1, range);
    return checkOverflow(range, 'the residual');
  }
}
