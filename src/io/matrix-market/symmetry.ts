// The symmetry under which a matrix's lower triangle reads back as the whole, bit for bit.
import type { SparseMatrix } from '../../tensor/sparse';
import type { Tensor } from '../../tensor/tensor';
import { SYMMETRIES } from './header';

/** Whether the entry at position `upper` is the mirror image of that at `lower`. They are equal on the diagonal. */
type PairTest = (lower: number, upper: number) => boolean;

function findSymmetry(
  shape: readonly number[],
  planes: readonly (Float64Array | undefined)[],
  holds: (matches: PairTest, symmetry: string) => boolean,
): string {
  if (shape[0] !== shape[1] || shape[0] < 2) return 'general';
  for (const [symmetry, mirror] of Object.entries(SYMMETRIES)) {
    if (!mirror) continue;
    const matches: PairTest = (lower, upper) =>
      planes.every((plane, k) => !plane || Object.is(mirror[k] * plane[lower] + 0, plane[upper]));
    if (holds(matches, symmetry)) return symmetry;
  }
  return 'general';
}

/** The banner's word for a dense matrix. */
export function denseSymmetry({ shape, data, imag }: Tensor): string {
  const [n] = shape;
  return findSymmetry(shape, [data, imag], (matches) => {
    for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) if (!matches(i * n + j, j * n + i)) return false;
    return true;
  });
}

/** The banner's word for a sparse matrix. Stored zeros count as entries. */
export function sparseSymmetry({ shape, rowStart, columns, values, imag }: SparseMatrix): string {
  return findSymmetry(shape, [values, imag], (matches, symmetry) => {
    // A walk by rows meets each column's entries in the order in which the mirrored row stores them.
    const next = rowStart.slice();
    for (let i = 0; i < shape[0]; i++) {
      for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
        const j = columns[p];
        const across = next[j]++;
        if (across >= rowStart[j + 1] || columns[across] !== i) return false;
        if ((j <= i && !matches(p, across)) || (j === i && symmetry === 'skew-symmetric')) return false;
      }
    }
    return true;
  });
}
