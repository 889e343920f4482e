// exp(t·L) for a Kronecker sum L = Σₖ ×ₖ Mₖ⁻¹Aₖ. Its terms commute, so it is the Kronecker product of their exponentials.
import { imagPart, realPart, type Scalar } from '../core/complex';
import { KronsolveError } from '../core/errors';
import { withScratch } from '../kernel/scratch';
import { scale } from '../krylov/vectors';
import { expm } from '../linalg/expm';
import { matmul } from '../linalg/matmul';
import { shiftedSystem } from '../linalg/shifted';
import { isLowRank, type LowRank } from '../lowrank/format';
import { modeProduct } from '../lowrank/products';
import { exponentOf, type Scaled } from '../lowrank/scaling';
import { checkOverflow } from '../tensor/entries';
import { densify, type Operand } from '../tensor/input';
import { isComplex, multiplyMode } from '../tensor/mode-product';
import { frobeniusNorm, largestEntry, rescale } from '../tensor/norms';
import { copyTensor, type Tensor } from '../tensor/tensor';
import { loadMatrix, storeMatrix } from '../tensor/transfer';

/** The checked square matrices of one mode. No mass means the identity. */
export interface ModePencil {
  readonly a: Operand;
  readonly mass?: Operand | undefined;
}

/** The exponential of a matrix of this norm, and its square, are far inside the range of doubles. */
const SAFE_NORM = 128;

/** Beyond this power of two, every double overflows or vanishes. */
const MOST_EXPONENT = 2200;

/** t·M⁻¹·A for mode k. Throws `SINGULAR`, `NOT_FINITE` and `TOO_LARGE`. */
export function generatorOf({ a, mass }: ModePencil, t: Scalar, k: number): Tensor {
  const complex = isComplex(a) || imagPart(t) !== 0 || (mass !== undefined && isComplex(mass));
  const generator = copyTensor(densify(a, `the matrix of mode ${k}`), complex);
  scale(generator, complex ? t : realPart(t), generator);
  if (!mass || generator.data.length === 0) return checkOverflow(generator);
  return withScratch(() => {
    const factors = shiftedSystem(mass).factor(1, 0);
    if (!factors) throw new KronsolveError('SINGULAR', `mass[${k}] is singular`);
    const block = loadMatrix(generator);
    factors.solve(block);
    return checkOverflow(storeMatrix(block));
  });
}

function normalized(matrix: Tensor, exponent: number): Scaled<Tensor> {
  const own = largestEntry(matrix) > 0 ? exponentOf(largestEntry(matrix)) : 0;
  return { value: rescale(matrix, -own), exponent: exponent + own };
}

/** One mode may overflow or vanish while the others make up for it; its squarings then keep the scale apart. */
function exponentialOf(generator: Tensor): Scaled<Tensor> {
  try {
    const plain = expm(generator);
    if (largestEntry(plain) > 1e-150) return normalized(plain, 0);
  } catch (error) {
    if (!(error instanceof KronsolveError && error.code === 'NOT_FINITE')) throw error;
  }
  const size = Math.min(frobeniusNorm(generator), Number.MAX_VALUE);
  const squarings = Math.max(0, Math.ceil(Math.log2(size / SAFE_NORM)));
  let power = normalized(expm(rescale(generator, -squarings)), 0);
  for (let i = 0; i < squarings; i++) power = normalized(matmul(power.value, power.value), 2 * power.exponent);
  return power;
}

/**
 * The factors exp(t·Mₖ⁻¹Aₖ), up to powers of two whose product is 1. Each costs O(n³), and modes with the same matrices
 * share one. Throws `SINGULAR`, `NOT_FINITE`, `TOO_LARGE`, and `NO_CONVERGENCE` as `expm` does.
 */
export function modeExponentials(modes: readonly ModePencil[], t: Scalar): Tensor[] {
  const powers: Scaled<Tensor>[] = [];
  for (const [k, mode] of modes.entries()) {
    const first = modes.findIndex(({ a, mass }) => a === mode.a && mass === mode.mass);
    powers.push(powers[first] ?? exponentialOf(generatorOf(mode, t, k)));
  }
  const limit = MOST_EXPONENT * modes.length;
  const sum = powers.reduce((all, { exponent }) => all + exponent, 0);
  const total = Math.max(-limit, Math.min(limit, sum));
  const upTo = (k: number): number => Math.round((total * k) / modes.length);
  return powers.map(({ value }, k) => checkOverflow(rescale(copyTensor(value), upTo(k + 1) - upTo(k))));
}

/** v ×₀ factors[0] ×₁ factors[1] …, in the format and with the ranks of v. Throws `NOT_FINITE`. */
export function multiplyEachMode(factors: readonly Tensor[], v: Tensor | LowRank): Tensor | LowRank {
  if (isLowRank(v)) return factors.reduce<LowRank>((x, factor, k) => modeProduct(x, factor, k), v);
  return checkOverflow(factors.reduce((x, factor, k) => multiplyMode(x, factor, k), v));
}
