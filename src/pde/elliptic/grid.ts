// An axis's functions at its nodes. The nodes are also the quadrature points, Gauss–Lobatto or equally spaced: so
// coefficients are sampled once, and the terms of a side are terms at the first or last node.
import { endRatio, type TrialAxis } from '../../spectral/galerkin-axis';
import { PiecewiseBasis } from '../../spectral/piecewise';
import { lobattoRule } from '../../spectral/quadrature';
import { scaleMode } from '../../tensor/arithmetic';
import { multiplyMode, multiplyModes } from '../../tensor/mode-product';
import { transposeOperand } from '../../tensor/operand';
import { Tensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';

/** Some functions of one coordinate: entry [i, j] is function j, or its derivative, at node i. */
export interface Table {
  readonly values: Tensor;
  readonly slopes: Tensor;
}

/** One axis of the quadrature grid. */
export interface GridAxis {
  readonly axis: TrialAxis;
  readonly length: number;
  /** They sum to 1. */
  readonly weights: Float64Array;
  /** The a/b of each end's condition a·u + b·∂u/∂n = g, per unit length; 0 where the trial functions leave no such term. */
  readonly robin: readonly number[];
  /** The factors by which the unknowns' functions differ from the axis's own trial functions. */
  readonly scales: Float64Array;
  readonly basis: Table;
  readonly trial: Table;
  /** `trial`, transposed. */
  readonly tests: Table;
}

/** The functions of a basis at its own nodes. */
export function basisTable({ basis, isPeriodic }: Pick<TrialAxis, 'basis' | 'isPeriodic'>): Table {
  const nodes = basis.nodes();
  const [values, slopes] = [basis.evaluation(nodes), basis.evaluation(nodes, 1)];
  if (isPeriodic && basis.size % 2 === 0 && !(basis instanceof PiecewiseBasis)) {
    // The last cosine is level at every node, and would cost no energy. Its slope is taken half a cell away.
    const wavenumber = (Math.PI * basis.size) / (basis.interval[1] - basis.interval[0]);
    for (let at = basis.size - 1; at < slopes.data.length; at += basis.size) {
      slopes.data[at] = wavenumber * values.data[at];
    }
  }
  return { values, slopes };
}

/** An axis made without `isHomogeneous` begins with one straight line for each end that is not Dirichlet. */
function openEnds({ ends, interval }: TrialAxis): { side: number; ratio: number; robin: number }[] {
  if (ends === 'periodic') return [];
  return ends
    .map((end, side) => ({ side, ratio: endRatio(end, interval), robin: end.value / end.slope }))
    .filter(({ ratio }) => ratio < Infinity);
}

/** Rough functions and stiff ends are scaled down, or their rounding would swamp a residual. This gives Lₖ − Lₖ₊₂. */
function trialScales(axis: TrialAxis): Float64Array {
  const lines = openEnds(axis);
  return new Float64Array(axis.size).map((_, j) => {
    const k = j - lines.length;
    return k < 0 ? 1 / Math.sqrt(1 + Math.abs(lines[j].ratio)) : Math.sqrt(1 / (2 * k + 1) + 1 / (2 * k + 5));
  });
}

function weightsOf({ basis, isPeriodic }: TrialAxis): Float64Array {
  if (basis instanceof PiecewiseBasis) return basis.weights();
  return isPeriodic ? new Float64Array(basis.size).fill(1 / basis.size) : lobattoRule(basis.size).weights;
}

/** Costs O(n²). The axis must have been made without `isHomogeneous`. */
export function gridAxis(axis: TrialAxis): GridAxis {
  const count = axis.basis.size;
  const length = axis.interval[1] - axis.interval[0];
  const scales = trialScales(axis);
  const basis = basisTable(axis);
  const [values, slopes] = [basis.values, basis.slopes].map((table) =>
    scaleMode(multiplyMode(table, transposeOperand(axis.trial), 1), scales, 1),
  );
  const lines = openEnds(axis);
  const robin = axis.isPeriodic
    ? []
    : [0, 1].map((end) => (lines.find(({ side }) => side === end)?.robin ?? 0) / length);
  // Only an end's own line is not zero there. A stiff Robin term would magnify the others' rounding.
  for (const end of robin.keys()) {
    const row = end * (count - 1) * axis.size;
    for (let j = 0; j < axis.size; j++) if (lines[j]?.side !== end) values.data[row + j] = 0;
  }
  return {
    axis,
    length,
    weights: weightsOf(axis),
    robin,
    scales,
    basis,
    trial: { values, slopes },
    tests: { values: transpose(values), slopes: transpose(slopes) },
  };
}

/** The quadrature weights of the axis with those of its Robin terms in their place: zero but at the ends. */
export function robinWeights({ weights, robin }: GridAxis): Float64Array {
  const atEnds = new Float64Array(weights.length);
  for (const [side, ratio] of robin.entries()) atEnds[side * (weights.length - 1)] = ratio;
  return atEnds;
}

/** Multiplies x in place by one list of factors along each mode. */
export const scaleModes = (x: Tensor, factors: readonly Float64Array[]): Tensor =>
  factors.reduce((y: Tensor, list, k) => scaleMode(y, list, k), x);

/** The sums of x over all modes but `kept`, with these weights along each. */
export function marginal(x: Tensor, weights: readonly Float64Array[], kept: number): Float64Array {
  const rows = weights.map((list, k) => (k === kept ? undefined : new Tensor([1, list.length], list)));
  return multiplyModes(x, rows).data.slice();
}

/** The sum of x with these weights along each mode. */
export const weightedSum = (x: Tensor, weights: readonly Float64Array[]): number => marginal(x, weights, -1)[0];
