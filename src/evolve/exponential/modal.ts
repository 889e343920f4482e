// exp(t·L)·v for a Kronecker sum, by one dense exponential per mode, with an estimate of its rounding errors.
import { type Complex, modulus, scaled } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { seededRandom } from '../../core/random';
import { gershgorinDisk } from '../../equations/adi/gershgorin';
import { withScratch } from '../../kernel/scratch';
import { scale } from '../../krylov/vectors';
import { balance } from '../../linalg/balance';
import { matmul } from '../../linalg/matmul';
import { isLowRank, type LowRank } from '../../lowrank/format';
import { addScaled, adjoint } from '../../tensor/arithmetic';
import { isComplex, multiplyMode, writeModeProduct } from '../../tensor/mode-product';
import { frobeniusNorm, largestEntry } from '../../tensor/norms';
import { patternOf } from '../../tensor/operand';
import { countEntries } from '../../tensor/shape';
import { copyTensor, Tensor, zeroTensor } from '../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../tensor/transfer';
import { generatorOf, type ModePencil, modeExponentials, multiplyEachMode } from '../kronecker-exponential';
import type { Symmetry } from '../system';
import { symmetryOf } from './analysis';
import { namingOverflow } from './substeps';
import { DOUBT } from './trajectory';

/** A state, its relative error, that error as a share of v if v is larger, and the logarithm of ‖x‖/‖v‖. */
export interface ModalState {
  readonly x: Tensor | LowRank;
  readonly error: number;
  readonly lenientError: number;
  readonly logSize: number;
}

/** A dense exponential of this order takes a fraction of a second, and one of the second order some seconds. */
const ORDERS = { quick: 512, bearable: 1500 };

const POWER_STEPS = 4;

/** Norms whose logarithms are within this are far from overflow and underflow. */
const IN_RANGE = 600;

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

const areNormal = (modes: readonly ModePencil[]): boolean => modes.every((mode) => modeSymmetry(mode) !== 'none');

/** Whether dense exponentials beat products with A on a dense v of this shape. */
export function suitsModes(modes: readonly ModePencil[], shape: readonly number[], t: Complex): boolean {
  const n = Math.max(...modes.map(({ a }) => a.shape[0]));
  if (modes.length > 1) return n <= ORDERS.quick || n * n <= 4 * countEntries(shape);
  // Fast waves take a product for each radian, whatever the method. Decay alone does not.
  if (n > ORDERS.bearable || (t.im === 0 && modeSymmetry(modes[0]) === 'hermitian')) return false;
  const work = modulus(t) * sizeOf(modes[0]) * (patternOf(modes[0].a).count + 20 * n) * countEntries(shape, 1);
  return n > 128 && work > 20 * n ** 3;
}

/** Whether dense exponentials may have digits that substeps lose far from normality, and so many of them are quick. */
export function mayRescue(modes: readonly ModePencil[], count: number): boolean {
  const work = modes.reduce((sum, { a }) => sum + count * a.shape[0] ** 3, 0);
  return work <= 2 * ORDERS.quick ** 3 && !areNormal(modes);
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

/** `expm` balances a matrix at the latest when that shrinks it by this factor. */
const BALANCING_GAIN = 16;

/** The size of t·M⁻¹A that rounding feels. Bad scaling is undone, and a triangular matrix has an exact diagonal. */
function feltSize(mode: ModePencil, t: Complex, k: number): number {
  const size = modulus(t) * sizeOf(mode);
  if (size < 100 || areNormal([mode])) return size;
  const generator = generatorOf(mode, t, k);
  const { lower, upper } = patternOf(generator);
  if (lower > 0 && upper > 0) {
    const balanced = withScratch(() => {
      const block = loadMatrix(generator);
      balance(block);
      return storeMatrix(block);
    });
    return Math.min(size, BALANCING_GAIN * sizeOf({ a: balanced }));
  }
  const [n] = generator.shape;
  const diagonal = Array.from({ length: n }, (_, i) => ({
    re: generator.data[i * (n + 1)],
    im: generator.imag?.[i * (n + 1)] ?? 0,
  }));
  const slowest = Math.max(...diagonal.map(({ re }) => re));
  const lasting = diagonal.filter(({ re }) => re > slowest + Math.log(Number.MIN_VALUE));
  return Math.min(size, n * Math.log2(size) + Math.max(0, ...lasting.map(modulus)));
}

/** Whether a dense exponential would suffer less from rounding than the size of t·L suggests, which a Krylov space cannot. */
export const isBadlyScaled = (modes: readonly ModePencil[], t: Complex): boolean =>
  modes.some((mode, k) => feltSize(mode, t, k) < modulus(t) * sizeOf(mode));

/** How far the factors are from the cubes of those for t/3. Over a hump, only such a second way can tell their error. */
function gapOf(factors: readonly Tensor[], thirds: readonly Tensor[]): number {
  // The modes share powers of two as they like, so only the product of their norms can be compared.
  let [gaps, logRatio] = [0, 0];
  for (const [k, third] of thirds.entries()) {
    const root = unit(third);
    const cube = matmul(root, matmul(root, root));
    logRatio += 3 * logNorm(third) + logNorm(cube) - logNorm(factors[k]);
    const gap = unit(cube);
    addScaled(-1, unit(factors[k]), gap);
    gaps += frobeniusNorm(gap);
  }
  return gaps + Math.abs(Math.expm1(logRatio));
}

function magnitudes({ shape, data, imag }: Tensor): Tensor {
  return new Tensor(
    shape,
    data.map((re, i) => (imag ? Math.hypot(re, imag[i]) : Math.abs(re))),
  );
}

/**
 * The norm of the error of x itself, where v may miss the directions that grow most: by the second way to x, and by
 * a relative change of `least` in every term of its sums.
 */
function errorAlong(
  v: Tensor,
  x: Tensor,
  factors: readonly Tensor[],
  thirds: readonly Tensor[],
  least: number,
): number {
  const gap = [0, 1, 2].reduce((y) => multiplyEachMode(thirds, y).toDense(), v);
  addScaled(-1, x, gap);
  const terms = multiplyEachMode(factors.map(magnitudes), magnitudes(v)).toDense();
  return DOUBT * frobeniusNorm(gap) + least * frobeniusNorm(terms);
}

/** Whether exp(t·L) keeps the Frobenius norm. */
export function isUnitary(modes: readonly ModePencil[], t: Complex): boolean {
  const wanted = t.im === 0 ? 'skew' : t.re === 0 ? 'hermitian' : undefined;
  return modes.every((mode) => !mode.mass && modeSymmetry(mode) === wanted);
}

/**
 * exp(t·L)·v, in the format of v. An estimate above `tol` is sharpened, if v is dense. Throws `NOT_FINITE`, `TOO_LARGE` and
 * `NO_CONVERGENCE`.
 */
export function modalExponential(
  modes: readonly ModePencil[],
  v: Tensor | LowRank,
  t: Complex,
  tol: number,
): ModalState {
  return namingOverflow(() => {
    const factors = modeExponentials(modes, t);
    const x = multiplyEachMode(factors, v);
    const [logV, logX] = [v, x].map(logNorm);
    const least = modes.reduce((sum, mode, k) => sum + EPSILON * (4 + feltSize(mode, t, k)), 0);
    const isDoubted = !areNormal(modes) && factors.every((e) => largestEntry(e) >= 1e-280);
    const thirds = isDoubted ? modeExponentials(modes, scaled(t, 1 / 3)) : undefined;
    const logGrowth = factors.reduce((sum, factor) => sum + logNormOf(factor), 0);
    let logError = logV + logGrowth + Math.log(least + (thirds ? DOUBT * gapOf(factors, thirds) : 0));
    const isInRange = Math.abs(logX) < IN_RANGE && logV + logGrowth < IN_RANGE;
    if (thirds && isInRange && !isLowRank(v) && logError > logX + Math.log(tol)) {
      logError = Math.min(logError, Math.log(errorAlong(v, x.toDense(), factors, thirds, least)));
    }
    // An error below the least double is none.
    const shareOf = (logSize: number): number => (logError > -745 ? Math.min(1, Math.exp(logError - logSize)) : 0);
    const logSize = logV > -Infinity ? logX - logV : 0;
    return { x, error: shareOf(logX), lenientError: shareOf(Math.max(logV, logX)), logSize };
  });
}
