import { imagPart, realPart, type Scalar } from '../../../core/complex';
import { newDoubles } from '../../../core/limits';
import { SparseMatrix } from '../../../tensor/sparse';

const WHAT = 'a shifted sparse matrix';

function sparseIdentity(n: number): SparseMatrix {
  const counting = new Int32Array(n + 1).map((_, i) => i);
  return new SparseMatrix([n, n], counting, counting.subarray(0, n), new Float64Array(n).fill(1), undefined);
}

/** Adds factor times `values`, where there are any, to the entries `slots` of `sums`. */
function addAt(slots: Int32Array, factor: number, values: Float64Array | undefined, sums: Float64Array): void {
  if (!values || factor === 0) return;
  for (let p = 0; p < slots.length; p++) sums[slots[p]] += factor * values[p];
}

/** The matrices αA + βM, all on the union of the patterns of A and M. */
export class SparsePencil {
  /** The union, with the real parts of the latest matrix. */
  private readonly union: SparseMatrix;
  private spareImag: Float64Array | undefined;
  /** A and M, each with the places of its entries in the union. */
  private readonly terms: readonly { matrix: SparseMatrix; slots: Int32Array }[];

  constructor(a: SparseMatrix, mass: SparseMatrix = sparseIdentity(a.shape[0])) {
    const [n] = a.shape;
    const [aSlots, massSlots] = [a, mass].map(({ rowStart }) => new Int32Array(rowStart[n]));
    const rowStart = new Int32Array(n + 1);
    const columns = new Int32Array(aSlots.length + massSlots.length);
    let count = 0;
    for (let i = 0, p = 0, q = 0; i < n; rowStart[++i] = count) {
      while (p < a.rowStart[i + 1] || q < mass.rowStart[i + 1]) {
        const inA = p < a.rowStart[i + 1] ? a.columns[p] : n;
        const inMass = q < mass.rowStart[i + 1] ? mass.columns[q] : n;
        if (inA <= inMass) aSlots[p++] = count;
        if (inMass <= inA) massSlots[q++] = count;
        columns[count++] = Math.min(inA, inMass);
      }
    }
    this.union = new SparseMatrix(a.shape, rowStart, columns.slice(0, count), newDoubles(count, WHAT), undefined);
    this.terms = [
      { matrix: a, slots: aSlots },
      { matrix: mass, slots: massSlots },
    ];
  }

  /** αA + βM, in arrays that the next call overwrites. It is complex if any of the four is. */
  at(alpha: Scalar, beta: Scalar): SparseMatrix {
    const { shape, rowStart, columns, values } = this.union;
    const isComplex = imagPart(alpha) !== 0 || imagPart(beta) !== 0 || this.terms.some(({ matrix }) => matrix.imag);
    if (isComplex) this.spareImag ??= newDoubles(values.length, WHAT);
    const imag = isComplex ? this.spareImag?.fill(0) : undefined;
    values.fill(0);
    this.terms.forEach(({ matrix, slots }, term) => {
      const factor = term === 0 ? alpha : beta;
      addAt(slots, realPart(factor), matrix.values, values);
      addAt(slots, -imagPart(factor), matrix.imag, values);
      if (!imag) return;
      addAt(slots, imagPart(factor), matrix.values, imag);
      addAt(slots, realPart(factor), matrix.imag, imag);
    });
    return new SparseMatrix(shape, rowStart, columns, values, imag);
  }
}
