// One axis of a cavity. Its Dirichlet modes s₁ … sₙ, with eigenvalues kᵢ², stand for sines. Then c₀ = 1 and cᵢ = sᵢ′/kᵢ stand
// for cosines: they are orthonormal too, and span all polynomials of degree n. To number both alike, s₀ = 0 and k₀ = 0.
import { addAt } from '../../lowrank/algebra';
import { type Basis, halfLength } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { LegendreBasis } from '../../spectral/legendre';
import { lobattoRule } from '../../spectral/quadrature';
import { scaleMode } from '../../tensor/arithmetic';
import { multiplyMode } from '../../tensor/mode-product';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';

/** The functions s, c and c′ of an axis. */
export interface Table {
  readonly sines: Tensor;
  readonly cosines: Tensor;
  readonly slopes: Tensor;
}

/** A table with the functions as columns, and as rows. */
export interface Tables {
  readonly trial: Table;
  readonly tests: Table;
}

export interface CavityAxis {
  readonly basis: Basis;
  /** The longer basis on whose nodes formulas are sampled and integrated, and the weights of those nodes. */
  readonly fine: Basis;
  readonly weights: Float64Array;
  readonly wavenumbers: Float64Array;
  /** The functions' coefficients on `basis`. */
  readonly coefficients: Tables;
  /** The W of two rows for which the means of cᵢ′·cⱼ′ are diag(k²) + Wᵀ·W. */
  readonly walls: Tensor;
  /** The functions' values at the nodes of `fine`. Costs O(n³) on the first call. */
  atNodes(): Tables;
}

/** The matrix that differentiates coefficients on a Legendre basis. */
export function derivativeMatrix({ size, interval }: Basis): Tensor {
  const matrix = zeroTensor([size, size]);
  const unit = halfLength(interval);
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j += 2) matrix.data[i * size + j] = Math.sqrt((2 * i + 1) * (2 * j + 1)) / unit;
  }
  return matrix;
}

function mapTable({ sines, cosines, slopes }: Table, change: (matrix: Tensor) => Tensor): Table {
  return { sines: change(sines), cosines: change(cosines), slopes: change(slopes) };
}

const withTests = (trial: Table): Tables => ({ trial, tests: mapTable(trial, transpose) });

/**
 * The even and the odd polynomial that are orthogonal to all that vanish at both ends, as orthonormal rows. They hold what
 * cᵢ′ has besides −kᵢ·sᵢ.
 */
function wallFunctions(size: number): Tensor {
  const rows = zeroTensor([2, size]);
  const squares = new Float64Array(2);
  for (let k = 0; k < size; k++) {
    rows.data[(k % 2) * size + k] = Math.sqrt(2 * k + 1);
    squares[k % 2] += 2 * k + 1;
  }
  const factors = squares.map((square) => square ** -0.5);
  return scaleMode(rows, factors, 0);
}

/** Costs O(n³). The axis must have Dirichlet ends. */
export function cavityAxis(axis: GalerkinAxis): CavityAxis {
  const { basis, size: n } = axis;
  const { values, vectors } = axis.modes();
  const wavenumbers = Float64Array.of(0, ...values.map(Math.sqrt));
  const derivative = derivativeMatrix(basis);
  const sines = zeroTensor([basis.size, n + 1]);
  addAt(vectors.toDense(), [0, 1], sines);
  const inverses = wavenumbers.map((k) => k && 1 / k);
  const cosines = scaleMode(multiplyMode(sines, derivative, 0), inverses, 1);
  cosines.data[0] = 1;
  const table = { sines, cosines, slopes: multiplyMode(cosines, derivative, 0) };

  // With the extra nodes, the error of quadrature is small beside that of the space.
  const fine = new LegendreBasis(axis.interval, basis.size + 8 + Math.floor(n / 8));
  let atNodes: Tables | undefined;
  const evaluate = (): Tables => {
    const evaluation = basis.evaluation(fine.nodes());
    return withTests(mapTable(table, (matrix) => multiplyMode(matrix, evaluation, 0)));
  };
  return {
    basis,
    fine,
    weights: lobattoRule(fine.size).weights,
    wavenumbers,
    coefficients: withTests(table),
    walls: multiplyMode(table.slopes, wallFunctions(basis.size), 0),
    atNodes: () => (atNodes ??= evaluate()),
  };
}
