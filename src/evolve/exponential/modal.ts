// exp(t·L)·v for a Kronecker sum, by one dense exponential per mode, with an estimate of its rounding errors.
import { type Complex, modulus, scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { seededRandom } from '../../core/random';
import { gershgorinDisk } from '../../equations/adi/gershgorin';
import { scale } from '../../krylov/vectors';
import { matmul } from '../../linalg/matmul';
import { isLowRank, type LowRank } from '../../lowrank/format';
import { addScaled, adjoint } from '../../tensor/arithmetic';
import { isComplex, multiplyMode, writeModeProduct } from '../../tensor/mode-product';
import { frobeniusNorm, largestEntry } from '../../tensor/norms';
import { patternOf } from '../../tensor/operand';
import { countEntries } from '../../tensor/shape';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { type ModePencil, modeExponentials, multiplyEachMode } from '../kronecker-exponential';
import type { Symmetry } from '../system';
import { symmetryOf } from './analysis';
import { overflow } from './substeps';
import { DOUBT } from './trajectory';

/** A state, its relative error, and the logarithms of that error and of its norm as shares of v's norm. */
export interface ModalState {
  readonly x: Tensor | LowRank;
  readonly error: number;
  readonly logError: number;
  readonly logSize: number;
}

/** A dense exponential of this order takes a fraction of a second, and one of the second order some seconds. */
const ORDERS = { quick: 512, bearable: 1500 };

const POWER_STEPS = 4;

/** About ‖M⁻¹A‖. */
function sizeOf({ a, mass }: ModePencil): number {
  const { center, radius } = gershgorinDisk(a);
  if (!mass) return modulus(center) + radius;
  let least = Infinity;
  for (let i = 0; i < a.shape[0]; i++) least = Math.min(least, mass.get([i, i]));
  return (3 * (modulus(center) + radius)) / least;
}

const modeSymmetry = ({ a }: ModePencil): Symmetry =>
  symmetryOf((x, y) => writeModeProduct(1, x, a, 0, 0, y), [a.shape[0]], isComplex(a));

/** Whether dense exponentials beat products with A on a dense v of this shape. */
export function suitsModes(modes: readonly ModePencil[], shape: readonly number[], t: Complex): boolean {
  const n = Math.max(...modes.map(({ a }) => a.shape[0]));
  if (modes.length > 1) return n <= ORDERS.quick || n * n <= 4 * countEntries(shape);
  // Fast waves take a product for each radian, whatever the method. Decay alone does not.
  if (n > ORDERS.bearable || (t.im === 0 && modeSymmetry(modes[0]) === 'hermitian')) return false;
  const work = modulus(t) * sizeOf(modes[0]) * (patternOf(modes[0].a).count + 20 * n) * countEntries(shape, 1);
  return n > 128 && work > 20 * n ** 3;
}

function unit(matrix: Tensor): Tensor {
  const result = copyTensor(matrix);
  for (const measure of [largestEntry, frobeniusNorm]) {
    const size = measure(result);
    if (size > 1e-300) scale(result, 1 / size, result);
  }
  return result;
}

/** About log ‖E‖₂, by the power method. */
function logNormOf(e: Tensor): number {
  const [forward, random] = [unit(e), seededRandom(1)];
  const backward = adjoint(forward);
  let x = zeroTensor([e.shape[0]]);
  for (let i = 0; i < x.data.length; i++) x.data[i] = random.uniform();
  for (let k = 0; k < POWER_STEPS; k++) x = unit(multiplyMode(multiplyMode(x, forward, 0), backward, 0));
  return Math.log(frobeniusNorm(multiplyMode(x, forward, 0))) + logNorm(e);
}

function logNorm(x: Tensor | LowRank): number {
  if (isLowRank(x)) return x.logNorm();
  const size = frobeniusNorm(x);
  return size < Infinity ? Math.log(size) : Math.log(largestEntry(x));
}

/** The relative error of the factors together. Over the hump of a non-normal matrix only another way to them can tell. */
function errorOf(modes: readonly ModePencil[], factors: readonly Tensor[], t: Complex): number {
  const least = modes.reduce((sum, mode) => sum + EPSILON * (4 + modulus(t) * sizeOf(mode)), 0);
  if (modes.every((mode) => modeSymmetry(mode) !== 'none') || factors.some((e) => largestEntry(e) < 1e-280))
    return least;
  // The modes share powers of two as they like, so only the product of their norms can be compared.
  let [gaps, logRatio] = [0, 0];
  for (const [k, third] of modeExponentials(modes, scaled(t, 1 / 3)).entries()) {
    const root = unit(third);
    const cube = matmul(root, matmul(root, root));
    logRatio += 3 * logNorm(third) + logNorm(cube) - logNorm(factors[k]);
    const gap = unit(cube);
    addScaled(-1, unit(factors[k]), gap);
    gaps += frobeniusNorm(gap);
  }
  return least + DOUBT * (gaps + Math.abs(Math.expm1(logRatio)));
}

/** Whether exp(t·L) keeps the Frobenius norm. */
export function isUnitary(modes: readonly ModePencil[], t: Complex): boolean {
  const wanted = t.im === 0 ? 'skew' : t.re === 0 ? 'hermitian' : undefined;
  return modes.every((mode) => !mode.mass && modeSymmetry(mode) === wanted);
}

/** exp(t·L)·v, in the format of v. Throws `NOT_FINITE`, `TOO_LARGE` and `NO_CONVERGENCE`. */
export function modalExponential(modes: readonly ModePencil[], v: Tensor | LowRank, t: Complex): ModalState {
  try {
    const factors = modeExponentials(modes, t);
    const x = multiplyEachMode(factors, v);
    const logGrowth = factors.reduce((sum, factor) => sum + logNormOf(factor), 0);
    const logError = logGrowth + Math.log(errorOf(modes, factors, t));
    const [logV, logX] = [v, x].map(logNorm);
    // An error below the least double is none.
    const error = logError + logV > -745 ? Math.min(1, Math.exp(logError + logV - logX)) : 0;
    return { x, error, logError, logSize: logV > -Infinity ? logX - logV : 0 };
  } catch (error) {
    throw error instanceof KronsolveError && error.code === 'NOT_FINITE' ? overflow() : error;
  }
}
