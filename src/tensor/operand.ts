// Work on checked matrices of any kind that keeps their structure. Results may share memory with their arguments.
import { imagPart, realPart, type Scalar } from '../core/complex';
import { EPSILON } from '../core/floats';
import { addScaled, conjugated, scaledCopy } from './arithmetic';
import { BandedMatrix } from './banded';
import type { Operand } from './input';
import { isComplex } from './mode-product';
import { compressTriplets, SparseMatrix } from './sparse';
import { planesOf, Tensor, zeroTensor } from './tensor';
import { transpose } from './unfold';

/** Calls `visit` for each entry that is not zero. */
export function forEachNonzero(a: Operand, visit: (i: number, j: number, re: number, im: number) => void): void {
  const offer = (i: number, j: number, p: number, data: Float64Array, imag?: Float64Array): void => {
    const im = imag ? imag[p] : 0;
    if (data[p] !== 0 || im !== 0) visit(i, j, data[p], im);
  };
  const [rows, cols] = a.shape;
  if (a instanceof BandedMatrix) {
    for (const [offset, { data, imag }] of a.diagonals) {
      const [top, left] = [Math.max(0, -offset), Math.max(0, offset)];
      for (let p = 0; p < data.length; p++) offer(top + p, left + p, p, data, imag);
    }
  } else if (a instanceof SparseMatrix) {
    for (let i = 0; i < rows; i++) {
      for (let p = a.rowStart[i]; p < a.rowStart[i + 1]; p++) offer(i, a.columns[p], p, a.values, a.imag);
    }
  } else {
    for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) offer(i, j, i * cols + j, a.data, a.imag);
  }
}

/** Where the nonzero entries of a matrix lie. */
export interface Pattern {
  /** How far they reach below the diagonal, and above it. */
  readonly lower: number;
  readonly upper: number;
  readonly count: number;
}

export function patternOf(a: Operand): Pattern {
  let [lower, upper, count] = [0, 0, 0];
  const note = (offset: number, found: number): void => {
    if (found === 0) return;
    lower = Math.max(lower, -offset);
    upper = Math.max(upper, offset);
    count += found;
  };
  if (a instanceof BandedMatrix) for (const [offset, band] of a.diagonals) note(offset, countNonzeros(band));
  else forEachNonzero(a, (i, j) => note(j - i, 1));
  return { lower, upper, count };
}

function countNonzeros({ data, imag }: Tensor): number {
  let count = 0;
  for (let p = 0; p < data.length; p++) if (data[p] !== 0 || (imag && imag[p] !== 0)) count++;
  return count;
}

/** A square matrix by its diagonals that are not zero. */
export function asBanded(a: Operand): BandedMatrix {
  if (a instanceof BandedMatrix) {
    const isUsed = (band: Tensor): boolean => planesOf(band).some((plane) => plane.some((entry) => entry !== 0));
    return new BandedMatrix(a.shape, new Map([...a.diagonals].filter(([, band]) => isUsed(band))));
  }
  const n = a.shape[0];
  const diagonals = new Map<number, Tensor>();
  forEachNonzero(a, (i, j, re, im) => {
    let band = diagonals.get(j - i);
    if (!band) {
      band = zeroTensor([n - Math.abs(j - i)], isComplex(a), 'a diagonal of the matrix');
      diagonals.set(j - i, band);
    }
    band.data[Math.min(i, j)] = re;
    if (band.imag) band.imag[Math.min(i, j)] = im;
  });
  return new BandedMatrix([n, n], diagonals);
}

/** Σ weight·matrix in compressed rows. */
export function sparseSum(shape: readonly number[], terms: readonly (readonly [Scalar, Operand])[]): SparseMatrix {
  const count = terms.reduce((sum, [, a]) => sum + patternOf(a).count, 0);
  const complex = terms.some(([weight, a]) => isComplex(a) || imagPart(weight) !== 0);
  const { data, imag } = zeroTensor([count], complex, 'the entries of the matrix');
  const [rows, cols] = [new Int32Array(count), new Int32Array(count)];
  let p = 0;
  for (const [weight, a] of terms) {
    const [weightRe, weightIm] = [realPart(weight), imagPart(weight)];
    forEachNonzero(a, (i, j, re, im) => {
      rows[p] = i;
      cols[p] = j;
      if (imag) imag[p] = weightRe * im + weightIm * re;
      data[p++] = weightRe * re - weightIm * im;
    });
  }
  return compressTriplets([shape[0], shape[1]], rows, cols, data, imag);
}

/** A matrix in compressed rows. The zeros of a dense or banded one are left out. */
export function asSparse(a: Operand): SparseMatrix {
  return a instanceof SparseMatrix ? a : sparseSum(a.shape, [[1, a]]);
}

/** Aᵀ, of the same kind. */
export function transposeOperand(a: BandedMatrix): BandedMatrix;
export function transposeOperand(a: Operand): Operand;
export function transposeOperand(a: Operand): Operand {
  if (a instanceof Tensor) return transpose(a);
  if (a instanceof BandedMatrix) {
    return new BandedMatrix(a.shape, new Map([...a.diagonals].map(([offset, band]) => [0 - offset, band])));
  }
  const [height, width] = a.shape;
  const rows = new Int32Array(a.columns.length);
  for (let i = 0; i < height; i++) rows.fill(i, a.rowStart[i], a.rowStart[i + 1]);
  return compressTriplets([width, height], a.columns, rows, a.values, a.imag);
}

/** The entrywise conjugate, of the same kind. */
export function conjugateOperand(a: Operand): Operand {
  if (a instanceof Tensor) return conjugated(a);
  if (a instanceof BandedMatrix) {
    return new BandedMatrix(a.shape, new Map([...a.diagonals].map(([offset, band]) => [offset, conjugated(band)])));
  }
  const imag = a.imag?.map((im) => -im);
  return new SparseMatrix(a.shape, a.rowStart, a.columns, a.values, imag);
}

/** A/2 + weight·B for two matrices of one kind, both real or both complex. */
function halfPlus(a: Operand, weight: number, b: Operand): Operand {
  if (a instanceof Tensor && b instanceof Tensor) {
    const sum = scaledCopy(0.5, a);
    addScaled(weight, b, sum);
    return sum;
  }
  const terms = [[0.5, a] as const, [weight, b] as const];
  if (!(a instanceof BandedMatrix)) return sparseSum(a.shape, terms);
  const diagonals = new Map<number, Tensor>();
  for (const [factor, term] of terms) {
    for (const [offset, band] of asBanded(term).diagonals) {
      const sum = diagonals.get(offset) ?? zeroTensor(band.shape, isComplex(a), 'a diagonal of the matrix');
      addScaled(factor, band, sum);
      diagonals.set(offset, sum);
    }
  }
  return new BandedMatrix(a.shape, diagonals);
}

/** (A + Aᴴ)/2 and (A − Aᴴ)/2, of the same kind as the square A. */
export function hermitianParts(a: Operand): { hermitian: Operand; skew: Operand } {
  const mirror = conjugateOperand(transposeOperand(a));
  return { hermitian: halfPlus(a, 0.5, mirror), skew: halfPlus(a, -0.5, mirror) };
}

/**
 * Whether each entry of a square matrix is the conjugate of its mirror image, up to rounding. An entry that is small by
 * cancellation has larger errors than its size suggests, so it is also judged beside its two diagonal entries.
 */
export function isHermitianOperand(a: Operand): boolean {
  const agree = (i: number, j: number, re: number, im: number, mirrorRe: number, mirrorIm: number): boolean => {
    const gap = Math.abs(re - mirrorRe) + Math.abs(im + mirrorIm);
    if (gap === 0) return true;
    const mean = Math.sqrt(Math.abs(a.get([i, i]))) * Math.sqrt(Math.abs(a.get([j, j])));
    return gap <= 4 * EPSILON * Math.max(Math.abs(re), Math.abs(im), mean);
  };
  if (a instanceof BandedMatrix) {
    return [...a.diagonals].every(([offset, { data, imag }]) => {
      const mirror = a.diagonals.get(-offset);
      if (offset < 0 ? mirror : offset === 0 && !imag) return true;
      const far = Math.abs(offset);
      for (let p = 0; p < data.length; p++) {
        if (!agree(p, p + far, data[p], imag?.[p] ?? 0, mirror?.data[p] ?? 0, mirror?.imag?.[p] ?? 0)) return false;
      }
      return true;
    });
  }
  const values = a instanceof Tensor ? a.data : a.values;
  let holds = true;
  forEachNonzero(a, (i, j, re, im) => {
    if (!holds) return;
    const p = a instanceof Tensor ? j * a.shape[1] + i : findEntry(a, j, i);
    holds = p < 0 ? agree(i, j, re, im, 0, 0) : agree(i, j, re, im, values[p], a.imag?.[p] ?? 0);
  });
  return holds;
}

/** Where entry (i, j) is stored, or −1. */
function findEntry({ rowStart, columns }: SparseMatrix, i: number, j: number): number {
  let low = rowStart[i];
  for (let high = rowStart[i + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (columns[middle] < j) low = middle + 1;
    else high = middle;
  }
  return low < rowStart[i + 1] && columns[low] === j ? low : -1;
}
