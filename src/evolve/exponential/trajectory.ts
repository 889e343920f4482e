// The solution y(s) = exp(s·B)·e₁ of a projected problem, at times that are dense near 0, where stiff parts die out.
import type { Complex } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { clone, combine, frobenius, gemm, identity, scale } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { exponentiate } from '../../linalg/expm';

/** y(time) = exp(logSize)·direction. */
export interface Point {
  readonly time: number;
  readonly logSize: number;
  /** A column of norm 1, in scratch memory. */
  readonly direction: Block;
}

/** The points between a time and its double. */
const PER_DOUBLING = 8;

/** Throws `NO_CONVERGENCE` if ‖t·A‖ is beyond any method. */
export function checkReach(size: number): void {
  if (size < 1e30) return;
  throw new KronsolveError('NO_CONVERGENCE', 't·A is so large that rounding errors leave no sure digit');
}

/** Points up to `span`, by the squarings that exp(span·B) needs anyway. `size` is about ‖B‖. It ends early if y vanishes. */
export function* trajectory(b: Block, size: number, span: number): Generator<Point> {
  checkReach(size * span);
  const doublings = Math.max(0, Math.ceil(Math.log2((size * span) / PER_DOUBLING)));
  let stride = span / PER_DOUBLING / 2 ** doublings;
  let [power, spare] = [clone(b), allocate(b.rows, b.rows, b.isComplex)];
  scale(stride, power);
  exponentiate(power);
  let direction = identity(b.rows, 1, b.isComplex);
  let [logSize, logPower] = [0, 0];
  for (let level = 0; level <= doublings; level++) {
    if (level > 1) {
      gemm(1, power, power, 0, spare);
      [power, spare] = [spare, power];
      const largest = frobenius(power);
      if (!(largest > 1e-300)) return;
      scale(1 / largest, power);
      logPower = 2 * logPower + Math.log(largest);
      stride *= 2;
    }
    const passed = level === 0 ? 0 : PER_DOUBLING;
    for (let k = 1; k <= PER_DOUBLING; k++) {
      const next = allocate(b.rows, 1, b.isComplex);
      gemm(1, power, direction, 0, next);
      const length = frobenius(next);
      if (!(length > 1e-300)) return;
      scale(1 / length, next);
      direction = next;
      logSize += logPower + Math.log(length);
      yield { time: (passed + k) * stride, logSize, direction };
    }
  }
}

/** Two computations differ by about their error, and by chance much less. */
export const DOUBT = 10;

/** The relative error of a point of a non-normal B, by a second way to it. Squaring over a hump can lose any number of digits. */
export function doubtOf(b: Block, size: number, { time, logSize, direction }: Point): number {
  if (size * time <= 2 * PER_DOUBLING) return 0;
  const other = [...trajectory(b, 4 * size, time)].pop();
  if (other?.time !== time) return 1;
  combine(-1, direction, Math.exp(Math.min(600, other.logSize - logSize)), other.direction);
  return DOUBT * frobenius(other.direction);
}

/** The entries of a column. */
export const entriesOf = (y: Block): Complex[] => Array.from({ length: y.rows }, (_, i) => y.entry(i, 0));
