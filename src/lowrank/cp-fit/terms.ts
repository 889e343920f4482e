// Sums of rank-one terms, as the fit keeps them.
import { scaleMode } from '../../tensor/arithmetic';
import { copyTensor, planesOf, type Tensor, zeroTensor } from '../../tensor/tensor';

/** Σᵣ weights[r]·⊗ₖ factors[k][:, r], where every column has length 1. The factors are all real or all complex. */
export interface Terms {
  readonly factors: readonly Tensor[];
  readonly weights: Float64Array;
}

/** The Khatri–Rao product: column r is the Kronecker product of the two columns r. Both are of one kind. */
export function khatriRao(a: Tensor, b: Tensor): Tensor {
  const [m, rank] = a.shape;
  const n = b.shape[0];
  const result = zeroTensor([m * n, rank], a.imag !== undefined);
  const add = (sign: number, x?: Float64Array, y?: Float64Array, z?: Float64Array): void => {
    if (!x || !y || !z) return;
    for (let i = 0, at = 0; i < m; i++) {
      for (let j = 0; j < n; j++) for (let r = 0; r < rank; r++) z[at++] += sign * x[i * rank + r] * y[j * rank + r];
    }
  };
  add(1, a.data, b.data, result.data);
  add(-1, a.imag, b.imag, result.data);
  add(1, a.data, b.imag, result.imag);
  add(1, a.imag, b.data, result.imag);
  return result;
}

/** Scales each column of a moderate matrix to length 1, in place, and returns the lengths. A zero column becomes e₀. */
export function normalizeColumns(a: Tensor): Float64Array {
  const rank = a.shape[1];
  const squares = new Float64Array(rank);
  for (const plane of planesOf(a)) for (let i = 0; i < plane.length; i++) squares[i % rank] += plane[i] * plane[i];
  const lengths = squares.map((square) => (square > 1e-280 ? Math.sqrt(square) : 0));
  const reciprocals = lengths.map((length) => length && 1 / length);
  scaleMode(a, reciprocals, 1);
  for (let r = 0; r < rank; r++) if (lengths[r] === 0) a.data[r] = 1;
  return lengths;
}

/** The terms of these factors, which it takes over. */
export function termsOf(factors: Tensor[]): Terms {
  const weights = factors.map(normalizeColumns).reduce((all, lengths) => all.map((weight, r) => weight * lengths[r]));
  return { factors, weights };
}

/** New factors that share each weight equally. */
export function balanced({ factors, weights }: Terms): Tensor[] {
  const roots = weights.map((weight) => weight ** (1 / factors.length));
  return factors.map((factor) => scaleMode(copyTensor(factor), roots, 1));
}

/** A matrix from its columns, each given as a matrix and a position in it. */
export function gatherColumns(columns: readonly (readonly [Tensor, number])[]): Tensor {
  const [first] = columns[0];
  const result = zeroTensor([first.shape[0], columns.length], first.imag !== undefined);
  columns.forEach(([matrix, from], to) => {
    const [rows, cols] = matrix.shape;
    planesOf(matrix).forEach((source, plane) => {
      const target = planesOf(result)[plane];
      for (let i = 0; i < rows; i++) target[i * columns.length + to] = source[i * cols + from];
    });
  });
  return result;
}

/** The sum of several sums, largest term first. */
export function joinTerms(parts: readonly Terms[]): Terms {
  const all = parts.flatMap(({ factors, weights }) => Array.from(weights, (weight, r) => ({ factors, weight, r })));
  all.sort((a, b) => b.weight - a.weight);
  return {
    factors: parts[0].factors.map((_, k) => gatherColumns(all.map(({ factors, r }) => [factors[k], r]))),
    weights: Float64Array.from(all, ({ weight }) => weight),
  };
}
