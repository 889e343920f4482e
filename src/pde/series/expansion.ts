// Functions on a box as coefficients on one basis per axis, and the measures of how well those hold them.

import { KronsolveError } from '../../core/errors';
import { withScratch } from '../../kernel/scratch';
import type { LowRank } from '../../lowrank/format';
import { describeModes, type Parts } from '../../lowrank/parts';
import { modeProduct } from '../../lowrank/products';
import { type Basis, PointBasis } from '../../spectral/basis';
import { addScaled } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyModes, streamModeProduct } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { countEntries, sameShape } from '../../tensor/shape';
import { compressTriplets, type SparseMatrix } from '../../tensor/sparse';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { loadMatrix } from '../../tensor/transfer';
import { type Source, sourceShape, valuesOn } from '../sampling';

/** Real coefficients, dense or compressed. */
export type Coefficients = Tensor | LowRank;

/** Σ coefficients[i, j, …]·bases[0]ᵢ(x)·bases[1]ⱼ(y)·… */
export interface Expansion<Stored extends Coefficients = Tensor> {
  readonly bases: readonly Basis[];
  readonly coefficients: Stored;
}

export const sizesOf = (bases: readonly Basis[]): number[] => bases.map(({ size }) => size);

export const gridOf = (bases: readonly Basis[]): Float64Array[] => bases.map((basis) => basis.nodes());

/** x ×₀ a₀ ×₁ a₁ …, in the format of x. */
export function transformed<Stored extends Coefficients>(
  x: Stored,
  matrices: readonly (Tensor | SparseMatrix)[],
): Stored {
  if (x instanceof Tensor) return multiplyModes(x, matrices) as Stored;
  return matrices.reduce((y: LowRank, a, k) => modeProduct(y, a, k), x) as Stored;
}

/** The interpolant of values at the nodes. They are overwritten if `owned`. Throws `NOT_FINITE` on overflow. */
export function interpolate(values: Tensor, bases: readonly Basis[], name: string, owned: boolean = false): Expansion {
  const coefficients = owned ? values : zeroTensor(values.shape, false, name);
  for (const [k, basis] of bases.entries()) {
    withScratch(() =>
      streamModeProduct(1, k === 0 ? values : coefficients, loadMatrix(basis.analysis()), k, 0, coefficients),
    );
  }
  return { bases, coefficients: checkOverflow(coefficients, name) };
}

/** Throws `SHAPE` if a source is values on other nodes than those of these bases. */
export function checkFitsNodes(source: Source | Parts, name: string, bases: readonly Basis[]): void {
  const [found, sizes] = [sourceShape(source), sizesOf(bases)];
  if (!found || sameShape(found, sizes)) return;
  const rule = bases.some(({ open }) => open)
    ? 'n, and one more for each finite end'
    : 'n on a periodic axis, and otherwise n + 2';
  const grid = `the spectral grid has ${describeModes(sizes)} nodes: ${rule}`;
  throw new KronsolveError('SHAPE', `${name} is ${describeModes(found)}, but ${grid}`);
}

/** The interpolant of a formula, or of values that fit the nodes. Throws as `sampleFormula` does. */
export function expand(source: Source, name: string, bases: readonly Basis[]): Expansion {
  const { values, owned } = valuesOn(source, name, gridOf(bases));
  return interpolate(values, bases, name, owned);
}

/** The root mean square of the function, exactly so on orthonormal bases. */
export const sizeOf = ({ coefficients }: Expansion<Coefficients>): number =>
  coefficients instanceof Tensor ? frobeniusNorm(coefficients) : coefficients.norm();

/** The matrix that copies `count` coefficients from index `start` on to the front of a list of `rows`. */
function selection(rows: number, cols: number, start: number, count: number): SparseMatrix {
  const indices = Array.from({ length: count }, (_, i) => i);
  const from = indices.map((i) => start + i);
  return compressTriplets([rows, cols], indices, from, new Float64Array(count).fill(1));
}

/** The last quarter, and at least two, since symmetry can make every other coefficient vanish. */
export const tailLength = ({ size }: Basis): number => Math.min(size, Math.max(2, Math.ceil(size / 4)));

/** The Frobenius norm of `count` indices of mode k, from `start` on. */
function rangeNorm(x: Tensor, k: number, start: number, count: number): number {
  const inner = countEntries(x.shape, k + 1);
  const slab = x.shape[k] * inner;
  const sumOfSquares = (unit: number): number => {
    let sum = 0;
    for (let first = start * inner; first < x.data.length; first += slab) {
      for (let at = first; at < first + count * inner; at++) sum += (x.data[at] * unit) ** 2;
    }
    return sum;
  };
  const plain = sumOfSquares(1);
  if (plain > 1e-280 && plain < 1e300) return Math.sqrt(plain);
  const unit = plain > 1 ? 2 ** -600 : 2 ** 600;
  return Math.sqrt(sumOfSquares(unit)) / unit;
}

/** The root mean square of the part of the function that `count` coefficients of mode k make, from index `start` on. */
export function bandNorm({ coefficients }: Expansion<Coefficients>, k: number, start: number, count: number): number {
  if (coefficients instanceof Tensor) return rangeNorm(coefficients, k, start, count);
  return modeProduct(coefficients, selection(count, coefficients.shape[k], start, count), k).norm();
}

/** For each axis, the root mean square of the part of the function that its last coefficients make. */
export function tailNorms(expansion: Expansion<Coefficients>): number[] {
  return expansion.bases.map((basis, k) =>
    basis instanceof PointBasis ? 0 : bandNorm(expansion, k, basis.size - tailLength(basis), tailLength(basis)),
  );
}

/** The coefficients on longer or shorter bases of the same kinds, in new memory. */
export function resized<Stored extends Coefficients>(x: Stored, sizes: readonly number[]): Stored {
  return transformed(
    x,
    sizes.map((size, k) => selection(size, x.shape[k], 0, Math.min(size, x.shape[k]))),
  );
}

/** The root mean square of the difference from an expansion of the same format on shorter bases. */
export function distance({ coefficients }: Expansion<Coefficients>, coarse: Expansion<Coefficients>): number {
  const padded = resized(coarse.coefficients, coefficients.shape);
  if (!(padded instanceof Tensor)) return padded.subtract(coefficients as LowRank).norm();
  addScaled(-1, coefficients as Tensor, padded);
  return frobeniusNorm(padded);
}
