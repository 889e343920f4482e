// The lowest eigenpairs of a symmetric operator, after Knyazev, "Toward the optimal preconditioned eigensolver: locally
// optimal block preconditioned conjugate gradient method". A block holds vectors as its rows, and it finds a multiple
// eigenvalue as often as it occurs.
import { KronsolveError } from '../../core/errors';
import { eigh } from '../../linalg/eigh';
import { definitePencil } from '../../spectral/pencil';
import { addScaled, leadingRange, scaleMode } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { multiplyMatrices } from '../../tensor/products';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';

/** It is positive semidefinite, and its low eigenvalues are not much closer than 1 without cause. */
export interface BlockOperator {
  apply(block: Tensor): Tensor;
  /** Turns residuals, in place, into about the errors of their vectors. `values` are the block's, ascending. */
  precondition(residuals: Tensor, values: Float64Array): Tensor;
}

export interface Eigenpairs {
  /** Of the whole block, ascending. */
  readonly values: Float64Array;
  /** Orthonormal. */
  readonly vectors: Tensor;
  /** The largest preconditioned residual of a wanted pair. */
  readonly error: number;
  readonly iterations: number;
  /** Whether the steps ran out. */
  readonly isStalled: boolean;
}

/** A direction with less than this share of a block's squared length is rounding. */
const DEPENDENT = 1e-12;

/** An error this small that has not fallen by a tenth in this many steps is rounding. */
const PLATEAU = 1e-10;
const PATIENCE = 10;

/** A block that is narrower than this share of its eigenvalues ends inside a cluster, if it is slow too. */
const CLUSTERED = 0.05;

/** The steps after which such a block is doubled, and the most rows and entries that it is doubled to. */
const WIDENING_STEPS = 12;
const [WIDEST, MOST_ENTRIES] = [128, 2 ** 22];

const rowOf = (block: Tensor, i: number): Tensor => leadingRange(block, i, i + 1);

const rowsOf = (block: Tensor): Tensor[] => Array.from({ length: block.shape[0] }, (_, i) => rowOf(block, i));

export const rowNorms = (block: Tensor): Float64Array => Float64Array.from(rowsOf(block), (row) => frobeniusNorm(row));

const overlaps = (x: Tensor, y: Tensor): Tensor => multiplyMatrices(x, transpose(y));

/** The rows of all blocks, in one. */
export function joined(blocks: readonly Tensor[], length: number): Tensor {
  const whole = zeroTensor([blocks.reduce((sum, { shape }) => sum + shape[0], 0), length], false, 'the block of modes');
  let at = 0;
  for (const { data } of blocks) {
    whole.data.set(data, at);
    at += data.length;
  }
  return whole;
}

const chosenRows = (block: Tensor, chosen: readonly number[]): Tensor =>
  joined(
    chosen.map((i) => rowOf(block, i)),
    block.shape[1],
  );

/** An orthonormal basis of what the rows of z add to the orthonormal x. It uses z up. */
function complement(z: Tensor, x: Tensor): Tensor {
  let basis = scaleMode(
    z,
    rowNorms(z).map((norm) => 1 / (norm || 1)),
    0,
  );
  // The second pass removes the rounding that the first magnifies.
  for (let pass = 0; pass < 2 && basis.shape[0] > 0; pass++) {
    addScaled(-1, multiplyMatrices(overlaps(basis, x), x), basis);
    const { values, vectors } = eigh(overlaps(basis, basis));
    const dropped = values.data.filter((value) => value < DEPENDENT).length;
    const mixing = leadingRange(transpose(vectors), dropped, basis.shape[0]);
    const scales = values.data.subarray(dropped).map((value) => value ** -0.5);
    basis = multiplyMatrices(scaleMode(mixing, scales, 0), basis);
  }
  return basis;
}

/** The weights of the `size` best vectors in a span. The inverse problem is solved, in which rough vectors do no harm. */
function ritzWeights(span: Tensor, images: Tensor, size: number): Tensor {
  const columns = transpose(span);
  const [mass, stiffness] = [span, images].map((block) => multiplyMatrices(block, columns));
  addScaled(1, mass, stiffness);
  const pencil = definitePencil(mass, stiffness);
  if (!pencil) throw new KronsolveError('NOT_FINITE', 'the range of the operator is beyond double precision');
  return scaleMode(
    leadingRange(pencil.vectors, 0, size),
    pencil.values.subarray(0, size).map((t) => t ** -0.5),
    0,
  );
}

/** The Rayleigh quotients of orthonormal vectors, and A·x − λ·x for each. */
export function residualsOf(vectors: Tensor, images: Tensor): { values: Float64Array; residuals: Tensor } {
  const products = overlaps(vectors, images);
  const values = new Float64Array(vectors.shape[0]).map((_, i) => products.data[i * (vectors.shape[0] + 1)]);
  const residuals = copyTensor(images);
  for (const [i, value] of values.entries()) addScaled(-value, rowOf(vectors, i), rowOf(residuals, i));
  return { values, residuals };
}

/** The rows for the next steps. Convergence depends on the gap from the last wanted eigenvalue to the first one left out. */
function widened(values: Float64Array, count: number, length: number): number {
  const size = values.length;
  if (values[size - 1] - values[count - 1] > CLUSTERED * (1 + values[count - 1])) return size;
  return Math.max(size, Math.min(2 * size, WIDEST, Math.floor(MOST_ENTRIES / length)));
}

/**
 * Iterates from the independent rows of `start` until the first `count` are good to `aim`. The block grows to hold a cluster.
 * A step costs O(rows²) per column.
 */
export function lowestEigenpairs(
  operator: BlockOperator,
  start: Tensor,
  count: number,
  aim: number,
  maxIterations: number,
): Eigenpairs {
  const length = start.shape[1];
  // The first `held` rows of the span are the last step's vectors, and `size` are taken from it.
  let [held, size] = [start.shape[0], start.shape[0]];
  let [span, spanImages] = [start, operator.apply(start)];
  let best = { error: Infinity, iterations: 0 };
  for (let iterations = 0; ; iterations++) {
    const weights = ritzWeights(span, spanImages, size);
    const [vectors, images] = [span, spanImages].map((block) => multiplyMatrices(weights, block));
    const { values, residuals } = residualsOf(vectors, images);
    const corrections = operator.precondition(residuals, values);
    const errors = rowNorms(corrections);
    const error = Math.max(...errors.subarray(0, count));
    if (error < 0.9 * best.error) best = { error, iterations };
    const isDone = error <= aim || (error < PLATEAU && iterations >= best.iterations + PATIENCE);
    if (isDone || iterations === maxIterations) return { values, vectors, error, iterations, isStalled: !isDone };

    const active = Array.from(errors.keys()).filter((i) => errors[i] > aim / 2);
    const directions = [chosenRows(corrections, active)];
    if (span.shape[0] > held) {
      // What this step added to the vectors.
      const ofAdded = leadingRange(transpose(chosenRows(weights, active)), held, span.shape[0]);
      directions.push(multiplyMatrices(transpose(ofAdded), leadingRange(span, held, span.shape[0])));
    }
    const added = complement(joined(directions, length), vectors);
    if (added.shape[0] === 0) return { values, vectors, error, iterations, isStalled: false };
    span = joined([vectors, added], length);
    spanImages = joined([images, operator.apply(added)], length);
    held = size;
    if ((iterations + 1) % WIDENING_STEPS === 0) size = Math.min(widened(values, count, length), span.shape[0]);
  }
}
