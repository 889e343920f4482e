// Diagonal scaling of badly scaled coefficients. Unitary reductions commit errors relative to a matrix's largest entries,
// so shrinking those first saves the small ones.
import { withScratch } from '../../kernel/scratch';
import { balance } from '../../linalg/balance';
import { scaleMode } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { copyTensor, planesOf, type Tensor } from '../../tensor/tensor';
import { loadColumns } from '../../tensor/transfer';
import { type Equation, type Mode, mapPencil } from '../equation';
import type { Solver } from './solver';
import { isTriangular } from './structure';

/** The mode's matrices become diag(left)·A·diag(right). The factors are powers of two. */
export interface Scaling {
  readonly left: Float64Array;
  readonly right: Float64Array;
}

/** Scaling is skipped unless it changes some rows or columns by this factor more than others. */
const WORTHWHILE = 16;

/** Σⱼ |leftᵢ·Aᵢⱼ·rightⱼ|² for each row i, and the same for each column, added to `sums`. */
function addSquares(a: Tensor, weight: number, { left, right }: Scaling, sums: Scaling): void {
  const n = a.shape[0];
  for (const plane of planesOf(a)) {
    for (let i = 0; i < n; i++) {
      const factor = weight * left[i];
      let row = 0;
      for (let j = 0; j < n; j++) {
        const entry = factor * plane[i * n + j] * right[j];
        row += entry * entry;
        sums.right[j] += entry * entry;
      }
      sums.left[i] += row;
    }
  }
}

const filled = (n: number, value: number): Scaling => ({
  left: new Float64Array(n).fill(value),
  right: new Float64Array(n).fill(value),
});

/** Whether each row is about as long as its column. It allocates nothing, since tiny equations ask in loops. */
function isEven({ shape: [n], data, imag }: Tensor): boolean {
  for (let i = 0; i < n; i++) {
    let row = 0;
    let column = 0;
    for (let j = 0; j < n; j++) {
      const across = i * n + j;
      const down = j * n + i;
      row += data[across] * data[across] + (imag ? imag[across] * imag[across] : 0);
      column += data[down] * data[down] + (imag ? imag[down] * imag[down] : 0);
    }
    if (!(row <= WORTHWHILE * column && column <= WORTHWHILE * row)) return false;
  }
  return true;
}

/** A similarity, which keeps the identity in the other terms. */
function scaleMatrix(a: Tensor): Scaling | undefined {
  if (isEven(a)) return undefined;
  const right = withScratch(() => balance(loadColumns(a)));
  return { left: right.map((factor) => 1 / factor), right };
}

/** Rows and columns of equal length in both matrices together: Lemonnier and Van Dooren, "Balancing regular matrix pencils". */
function scalePencil(a: Tensor, mass: Tensor): Scaling {
  const scaling = filled(a.shape[0], 1);
  const weights = [a, mass].map((matrix) => Math.sqrt(a.shape[0]) / (frobeniusNorm(matrix) || 1));
  for (let pass = 0, settled = false; pass < 40 && !settled; pass++) {
    const sums = filled(a.shape[0], 0);
    addSquares(a, weights[0], scaling, sums);
    addSquares(mass, weights[1], scaling, sums);
    settled = true;
    // Both sides move at once, by half the step, so a Hermitian pencil stays Hermitian.
    for (const side of ['left', 'right'] as const) {
      for (const [i, squares] of sums[side].entries()) {
        if (squares > 1e-300) scaling[side][i] /= squares ** 0.25;
        if (squares > 4 || (squares > 1e-300 && squares < 0.25)) settled = false;
      }
    }
  }
  const rounded = (factors: Float64Array): Float64Array => factors.map((x) => 2 ** Math.round(Math.log2(x)));
  return { left: rounded(scaling.left), right: rounded(scaling.right) };
}

/** How to balance a mode; undefined if that is not worthwhile. */
export function scalingOf(mode: Pick<Mode, 'a' | 'mass'>): Scaling | undefined {
  if (isTriangular(mode)) return undefined;
  const scaling = mode.mass ? scalePencil(mode.a, mode.mass) : scaleMatrix(mode.a);
  const spread = (factors: Float64Array): number => Math.max(...factors) / Math.min(...factors);
  return scaling && Math.max(spread(scaling.left), spread(scaling.right)) >= WORTHWHILE ? scaling : undefined;
}

/** The equation with its badly scaled modes balanced; undefined if it has none. */
export function balanceEquation(
  equation: Equation,
): { balanced: Equation; scalings: (Scaling | undefined)[] } | undefined {
  const scalings = equation.modes.map(scalingOf);
  if (!scalings.some(Boolean)) return undefined;
  const modes = equation.modes.map((mode, k) => {
    const scaling = scalings[k];
    return scaling
      ? { ...mode, ...mapPencil(mode, (a) => scaleMode(scaleMode(copyTensor(a), scaling.left, 0), scaling.right, 1)) }
      : mode;
  });
  return { balanced: { ...equation, modes }, scalings };
}

/** The solver of L, from that of the scaled L. Its backward error is small in the scaled norm, so answers need checking. */
export function unscaledSolver(scaled: Solver, scalings: readonly (Scaling | undefined)[]): Solver {
  const apply = (side: keyof Scaling, x: Tensor): Tensor =>
    scalings.reduce((result, scaling, k) => (scaling ? scaleMode(result, scaling[side], k) : result), x);
  return {
    method: scaled.method,
    stable: false,
    solve: (f) => apply('right', scaled.solve(apply('left', copyTensor(f)))),
    solveAdjoint: (f) => apply('left', scaled.solveAdjoint(apply('right', copyTensor(f)))),
  };
}
