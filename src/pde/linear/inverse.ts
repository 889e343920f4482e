// The inverse of a Laplace-like operator, from the rows of the equation to the weights of the trial functions.
// With Mₖ the rows of u itself, it is the tensor Sylvester equation of the matrices Mₖ⁻¹·Aₖ. Their norms grow like n⁴, which
// would drown the smooth modes in rounding. So the Schur forms are taken of their bounded inverses (Aₖ + σ·Mₖ)⁻¹·Mₖ.
import { UNDERFLOW } from '../../equations/direct/form';
import { solveTriangularEquation } from '../../equations/direct/triangular-solve';
import { sumOverModes } from '../../equations/equation';
import { withScratch } from '../../kernel/scratch';
import { storeValues } from '../../linalg/boundary';
import { factorLu, solveLu } from '../../linalg/lu';
import { schurEigenvalues } from '../../linalg/schur/blocks';
import { schur } from '../../linalg/schur/schur';
import { addScaled } from '../../tensor/arithmetic';
import { diagonal } from '../../tensor/banded';
import { multiplyMode, multiplyModes } from '../../tensor/mode-product';
import { transposeOperand } from '../../tensor/operand';
import { multiplyMatrices } from '../../tensor/products';
import type { Tensor } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import { transpose } from '../../tensor/unfold';
import { forEachLine } from '../galerkin/axes';
import type { EquationAxis } from './axis';
import type { TensorMap } from './operator';
import type { SeparablePart } from './separable';

/** σ as a share of the size of Aₖ. It is no simple number, so that no natural problem has an eigenvalue at −σ. */
const POLE = Math.SQRT1_2 + 0.03;

/** The changes of the shift that a preconditioner tries, in units of what it leaves over. */
const NUDGES = [0, 0.25, -0.25, 0.5, -0.5];

/** An eigenvalue this far from 0, in the same units, needs none. */
const SAFE_GAP = 0.05;

/** Mₖ⁻¹·Aₖ = vectors·triangle·vectorsᵀ. */
interface Reduced {
  readonly triangle: Tensor;
  readonly vectors: Tensor;
  /** vectorsᵀ·Mₖ⁻¹. */
  readonly entry: Tensor;
}

/** Elimination keeps the zeros of a quasi-triangular matrix. */
function inverseOf(a: Tensor): Tensor {
  return withScratch(() => {
    const factors = loadColumns(a);
    const inverse = loadColumns(diagonal(new Float64Array(a.shape[0]).fill(1)).toDense());
    solveLu(factors, factorLu(factors), inverse);
    return storeMatrix(inverse);
  });
}

function addToDiagonal({ shape: [n], data }: Tensor, value: number): void {
  for (let i = 0; i < n; i++) data[i * n + i] += value;
}

/** Mₖ and (Aₖ + σ·Mₖ)⁻¹ on the trial functions. */
function resolve(a: Tensor, { toRows, trial }: EquationAxis, sigma: number): { mass: Tensor; resolvent: Tensor } {
  const [shifted, mass] = [a, toRows.toDense()].map((matrix) => multiplyMode(matrix, transposeOperand(trial), 1));
  addScaled(sigma, mass, shifted);
  return { mass, resolvent: inverseOf(shifted) };
}

function reduce(a: Tensor, axis: EquationAxis, sigma: number): Reduced {
  const { mass, resolvent } = resolve(a, axis, sigma);
  const { q, t } = schur(multiplyMatrices(resolvent, mass));
  const triangle = inverseOf(t);
  const entry = multiplyMatrices(triangle, multiplyMatrices(transpose(q), resolvent));
  addToDiagonal(triangle, -sigma);
  return { triangle, vectors: q, entry };
}

const eigenvaluesOf = (triangle: Tensor): Tensor =>
  withScratch(() => storeValues(schurEigenvalues(loadColumns(triangle)), false));

/** An average of a regular operator can be singular. This shift keeps its eigenvalues away from 0. */
function safeShift({ shift, leftOver }: SeparablePart, reduced: readonly Reduced[]): number {
  if (leftOver === 0) return shift;
  const spectra = reduced.map(({ triangle }) => eigenvaluesOf(triangle).data);
  let best = { shift, gap: -1 };
  for (const nudge of NUDGES) {
    let gap = Infinity;
    forEachLine(spectra, shift + nudge * leftOver, (partial, last) => {
      for (const value of last) gap = Math.min(gap, Math.abs(partial + value));
    });
    if (gap > best.gap) best = { shift: shift + nudge * leftOver, gap };
    if (gap >= SAFE_GAP * leftOver) break;
  }
  return best.shift;
}

/** Costs O(n³) per axis, and O(d·n) per unknown to apply. If the operator is singular, results are huge or not finite. */
export function separableInverse(part: SeparablePart, axes: readonly EquationAxis[]): TensorMap {
  if (axes.length === 1) {
    const { resolvent } = resolve(part.matrices[0], axes[0], part.shift);
    return (rows) => multiplyMode(rows, resolvent, 0);
  }
  const reduced = axes.map((axis, k) => reduce(part.matrices[k], axis, POLE * (part.sizes[k] || 1)));
  addToDiagonal(reduced[0].triangle, safeShift(part, reduced));
  const modes = reduced.map(({ triangle }, k) => ({ name: `axis ${k}`, a: triangle }));
  const equation = { statement: 'the Laplace-like equation', modes, ...sumOverModes(axes.length) };
  const forms = modes.map(({ a }) => ({
    t: { a },
    values: { a: eigenvaluesOf(a) },
    noise: { a: UNDERFLOW },
    condition: 1,
  }));
  const [entries, exits] = [reduced.map(({ entry }) => entry), reduced.map(({ vectors }) => vectors)];
  return (rows) => {
    const x = multiplyModes(rows, entries);
    solveTriangularEquation(equation, forms, x);
    return multiplyModes(x, exits);
  };
}
