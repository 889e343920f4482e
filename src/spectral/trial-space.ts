// The polynomials on [−1, 1] in which a Galerkin solution is sought, after Shen, "Efficient spectral-Galerkin method I".
// Each combines at most three Legendre polynomials, and their stiffness matrix is diagonal but for one 2×2 block.
import { compressTriplets, type SparseMatrix } from '../tensor/sparse';
import { type Tensor, zeroTensor } from '../tensor/tensor';

/** For the lower and upper end, the r of the condition r·u + ∂u/∂n = 0 on [−1, 1]: 0 is Neumann, Infinity is Dirichlet. */
export type Ratios = readonly [number, number];

/** A function of mean square 1, by its coefficients on the orthonormal p_start, p_start+1, … */
interface Member {
  readonly start: number;
  readonly coefficients: readonly number[];
}

/** Lₖ + a·Lₖ₊₁ + b·Lₖ₊₂ that meets both conditions, and its energy. Needs ratios that are not negative. */
function conforming(k: number, ratios: Ratios): Member & { energy: number } {
  const [lower, upper] = ratios.map((r) => [k, k + 1, k + 2].map((j) => (r === Infinity ? 1 : r + (j * (j + 1)) / 2)));
  const determinant = upper[2] * lower[1] + upper[1] * lower[2];
  const a = (lower[0] * upper[2] - upper[0] * lower[2]) / determinant;
  const b = -(upper[0] * lower[1] + lower[0] * upper[1]) / determinant;
  const raw = [1, a, b].map((weight, j) => weight / Math.sqrt(2 * (k + j) + 1));
  const norm = Math.hypot(...raw);
  return { start: k, coefficients: raw.map((c) => c / norm), energy: (-b * (2 * k + 3)) / norm ** 2 };
}

/** A hat of mean square 1 has this value at its own end, and is 0 at the other. */
const HAT_HEIGHT = Math.sqrt(3);

const hat = (side: number): Member => ({ start: 0, coefficients: [HAT_HEIGHT / 2, side === 0 ? -0.5 : 0.5] });

/**
 * Polynomials of degree up to n + 1. If `isStrong`, the n that meet both conditions. Otherwise the n that vanish at both
 * ends, after one straight line for each end that is not Dirichlet; the weak form then imposes its condition.
 * The energy of u is the mean of u′² plus r·u²/2 at each such end.
 */
export class TrialSpace {
  readonly size: number;
  /** The Legendre coefficients of the functions, as columns. */
  readonly functions: SparseMatrix;
  /** The ends that have a hat, in the order of their columns. */
  readonly hatSides: readonly number[];
  readonly #energies: readonly number[];
  readonly #ratios: Ratios;

  constructor(n: number, ratios: Ratios, isStrong: boolean) {
    this.hatSides = isStrong ? [] : [0, 1].filter((side) => ratios[side] !== Infinity);
    const inner = Array.from({ length: n }, (_, k) => conforming(k, isStrong ? ratios : [Infinity, Infinity]));
    const entries = [...this.hatSides.map(hat), ...inner]
      .flatMap(({ start, coefficients }, col) => coefficients.map((value, j) => ({ row: start + j, col, value })))
      .filter(({ value }) => value !== 0);
    this.size = this.hatSides.length + n;
    this.functions = compressTriplets(
      [n + 2, this.size],
      entries.map(({ row }) => row),
      entries.map(({ col }) => col),
      Float64Array.from(entries, ({ value }) => value),
    );
    this.#energies = inner.map(({ energy }) => energy);
    this.#ratios = ratios;
  }

  /** The matrix of the energy. */
  stiffness(): Tensor {
    const { size, hatSides } = this;
    const matrix = zeroTensor([size, size]);
    for (const [i, side] of hatSides.entries()) {
      for (let j = 0; j < hatSides.length; j++) {
        matrix.data[i * size + j] = HAT_HEIGHT ** 2 * (i === j ? 1 / 4 + this.#ratios[side] / 2 : -1 / 4);
      }
    }
    for (let i = hatSides.length; i < size; i++) matrix.data[i * size + i] = this.#energies[i - hatSides.length];
    return matrix;
  }

  /** The energy of one combination, as a sum of squares: the matrix would lose a small one to cancellation. */
  energy(weights: Float64Array): number {
    const atEnds = [0, 0];
    let sum = 0;
    for (const [i, side] of this.hatSides.entries()) {
      atEnds[side] = HAT_HEIGHT * weights[i];
      sum += (this.#ratios[side] * atEnds[side] ** 2) / 2;
    }
    sum += (atEnds[1] - atEnds[0]) ** 2 / 4;
    const first = this.hatSides.length;
    for (let k = 0; k < this.#energies.length; k++) sum += this.#energies[k] * weights[first + k] ** 2;
    return sum;
  }
}
