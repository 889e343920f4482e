// A method of a user's operator as an action, also on complex tensors if it was written for real ones.
import { KronsolveError } from '../../core/errors';
import { seededRandom } from '../../core/random';
import { addScaled } from '../arithmetic';
import { frobeniusNorm } from '../norms';
import { copyTensor, planesOf, Tensor, zeroTensor } from '../tensor';

/** The user's method, with a checked result. It gets a copy, which it may keep, change or return. */
type Call = (x: Tensor) => Tensor;

/** How a complex tensor reaches the method: in one piece, or as two parts that are real or have a zero `imag`. */
type Passing = 'whole' | 'real parts' | 'padded parts';

/** Up to this, the relative gap between L(iv) and i·L(v) is the rounding of doubles. */
const ROUNDING = 1e-14;
/** Up to this it may be that of single precision or of an inner iteration. */
const MOST_GAP = 1e-5;

/** Ends a run in real arithmetic when a user's operator turns out to be complex. */
class ComplexResult extends Error {}

/** Runs `work` in complex arithmetic if `complex`, or else in real arithmetic and again if an operator proves complex. */
export function inField<T>(complex: boolean, work: (complex: boolean) => T): T {
  try {
    return work(complex);
  } catch (error) {
    if (error instanceof ComplexResult) return work(true);
    throw error;
  }
}

const hasImaginaryPart = (x: Tensor): boolean => x.imag?.some((entry) => entry !== 0) ?? false;

/** y ← y + i·x, for a complex y. */
function addTimesI({ shape, data, imag }: Tensor, y: Tensor): void {
  addScaled(1, new Tensor(shape, data), new Tensor(shape, y.imag as Float64Array));
  if (imag) addScaled(-1, new Tensor(shape, imag), y);
}

/**
 * Compares L(iv) with i·L(v) for a random real v. A method that leaves `imag` out of one of its terms is still linear over
 * the reals, so a solver would converge, and to the solution of another equation.
 */
function choosePassing(call: Call, shape: readonly number[], name: string, isApproximate: boolean): Passing {
  const random = seededRandom(1);
  const zeros = zeroTensor(shape, false).data;
  const v = zeros.map(() => random.uniform() - 0.5);
  const turned = call(new Tensor(shape, zeros, v));
  if (!turned.imag) return 'real parts';
  const isHandedBack = turned.imag.length === v.length && turned.imag.every((entry, i) => entry === v[i]);
  const gap = zeroTensor(turned.shape, true);
  addTimesI(call(new Tensor(shape, v, zeros)), gap);
  const size = frobeniusNorm(gap);
  addScaled(-1, turned, gap);
  const distance = frobeniusNorm(gap);
  if (distance <= ROUNDING * size) return 'whole';
  if (isHandedBack || isApproximate || distance <= MOST_GAP * size) return 'padded parts';
  const advice = 'treat X.imag in every term, or return a real result if the operator is real';
  throw new KronsolveError('OPTION', `${name} is not linear on complex tensors, since L(iX) is not i·L(X); ${advice}`);
}

/** y ← L(x) by the method called `name`. One that `isApproximate` cannot spoil an answer, so it need not be linear. */
export function userAction(method: Call, name: string, isApproximate: boolean): (x: Tensor, y: Tensor) => void {
  const call: Call = (x) => method(copyTensor(x));
  let passing: Passing | undefined;
  return (x, y) => {
    const part = (data: Float64Array): Tensor =>
      method(copyTensor(new Tensor(x.shape, data), passing === 'padded parts'));
    if (x.imag) passing ??= choosePassing(call, x.shape, name, isApproximate);
    const isSplit = x.imag && passing !== 'whole';
    const result = isSplit ? part(x.data) : call(x);
    if (!y.imag && hasImaginaryPart(result)) throw new ComplexResult();
    for (const plane of planesOf(y)) plane.fill(0);
    addScaled(1, result, y);
    if (isSplit) addTimesI(part(x.imag), y);
  };
}
