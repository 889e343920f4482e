// On an interval, or with constant coefficients, A and B are Kronecker sums: one small matrix for each axis.
import { imagPart, realPart, type Scalar, times } from '../../../core/complex';
import { planTensorSylvester } from '../../../equations/sylvester';
import { eigh } from '../../../linalg/eigh';
import { addScaled, scaleMode } from '../../../tensor/arithmetic';
import { multiplyMode } from '../../../tensor/mode-product';
import { copyTensor, Tensor, zeroTensor } from '../../../tensor/tensor';
import { transpose } from '../../../tensor/unfold';
import type { WaveSetup } from '../problem';
import type { Medium } from './medium';

/** Whether the problem's operators are Kronecker sums. */
export function isSeparable({ box, diffusion, cross, density, reaction }: WaveSetup): boolean {
  const impedances = box.flatMap(({ absorbers }) => absorbers.map((absorber) => absorber?.impedance?.formula ?? 0));
  const inputs = [...[...diffusion, density, reaction].map(({ source }) => source), ...impedances];
  return box.length === 1 || (cross.length === 0 && inputs.every((input) => typeof input === 'number'));
}

/** Σ weights[i]·rows[i]ᵀ·rows[i], as the sum of squares that it is. */
interface Squares {
  readonly rows: Tensor;
  readonly weights: Float64Array;
}

/** The terms of A, or of B, along axis k. Any n entries of a coefficient serve, as it is constant unless there are only n. */
function squaresOf(medium: Medium, k: number, kind: 'spring' | 'damping'): Squares[] {
  const { gradient, traces, nodes } = medium.axes[k];
  const line = (values: Float64Array): Float64Array => values.slice(0, nodes.length);
  const lightness = line(medium.density).map((value) => 1 / Math.sqrt(value));
  const ofFaces = medium.faces.flatMap(({ mode, side, [kind]: weights }) =>
    mode === k && weights ? { rows: traces[side], weights: weights.slice(0, 1) } : [],
  );
  const inner = kind === 'spring' ? [{ rows: gradient, weights: line(medium.diffusion[k]) }] : [];
  return [...inner, ...ofFaces].map(({ rows, weights }) => ({
    rows: scaleMode(copyTensor(rows), lightness, 1),
    weights,
  }));
}

/** The share of each axis in reaction/density. */
const reactionOf = ({ axes, reaction, density }: Medium, k: number): Float64Array =>
  axes[k].nodes.map((_, i) => reaction[i] / density[i] / axes.length);

function matrixOf(terms: readonly Squares[], diagonal: Float64Array): Tensor {
  const n = diagonal.length;
  const sum = zeroTensor([n, n]);
  for (const { rows, weights } of terms) {
    addScaled(1 / 2, multiplyMode(scaleMode(copyTensor(rows), weights, 0), transpose(rows), 0), sum);
  }
  addScaled(1, transpose(sum), sum);
  for (let i = 0; i < n; i++) sum.data[i * n + i] += diagonal[i];
  return sum;
}

/** The eigenvalues of A along one axis, and orthonormal eigenvectors as columns. */
export interface AxisModes {
  readonly values: Float64Array;
  readonly vectors: Tensor;
}

/** Costs O(n³). */
export function axisModes(medium: Medium, k: number): AxisModes {
  const [terms, diagonal] = [squaresOf(medium, k, 'spring'), reactionOf(medium, k)];
  const { vectors } = eigh(matrixOf(terms, diagonal));
  // Eigenvalues come with the rounding of the largest, which is n⁴ times the least. Rayleigh quotients do not.
  const values = new Float64Array(diagonal.length);
  const addSquares = ({ data }: Tensor, weights: Float64Array): void => {
    for (let at = 0; at < data.length; at++) {
      values[at % values.length] += weights[Math.floor(at / values.length)] * data[at] ** 2;
    }
  };
  addSquares(vectors, diagonal);
  for (const { rows, weights } of terms) addSquares(multiplyMode(vectors, rows, 0), weights);
  return { values, vectors };
}

/** For each shift s, the solver of (I + s·B + s²·A)·y = x, which is a Sylvester equation. */
export function quadraticSolver(medium: Medium): (shift: Scalar) => (x: Tensor) => Tensor {
  const pairs = medium.axes.map(({ nodes }, k) => [
    matrixOf(squaresOf(medium, k, 'damping'), new Float64Array(nodes.length)),
    matrixOf(squaresOf(medium, k, 'spring'), reactionOf(medium, k)),
  ]);
  return (shift) => {
    const s = { re: realPart(shift), im: imagPart(shift) };
    const square = times(s, s);
    const matrices = pairs.map(([b, a]) => {
      const [n] = a.shape;
      const part = (key: 're' | 'im'): Float64Array =>
        a.data.map((entry, i) => s[key] * b.data[i] + square[key] * entry);
      const matrix = new Tensor(a.shape, part('re'), s.im === 0 ? undefined : part('im'));
      for (let i = 0; i < n; i++) matrix.data[i * n + i] += 1 / pairs.length;
      return matrix;
    });
    const plan = planTensorSylvester(matrices, { check: false });
    return (x) => plan.solve(x).x;
  };
}
