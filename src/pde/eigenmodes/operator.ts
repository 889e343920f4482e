// −Δ + potential on the Galerkin modes of a box, where −Δ is diagonal and the potential acts by quadrature at the nodes.
// The nearest sum of potentials of one coordinate each has products for its modes. They start and precondition the iteration.
import { KronsolveError } from '../../core/errors';
import { rangeOf } from '../../core/floats';
import { randomProbe } from '../../equations/direct/norm-estimate';
import { halfLength } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { definitePencil } from '../../spectral/pencil';
import { lobattoRule } from '../../spectral/quadrature';
import { addScaled, scaleMode } from '../../tensor/arithmetic';
import { diagonal } from '../../tensor/banded';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode, multiplyModes } from '../../tensor/mode-product';
import { transposeOperand } from '../../tensor/operand';
import { multiplyMatrices } from '../../tensor/products';
import { countEntries } from '../../tensor/shape';
import { copyTensor, reshape, Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import { fitAdditive, remainderOf } from '../additive';
import { forEachLine } from '../galerkin/axes';
import { type BlockOperator, joined, rowNorms } from './lobpcg';

/** The share of randomness in a start, so that it lacks no symmetry that a mode may have. */
const STIR = 0.1;

/** One axis, with its part of the potential. */
interface Factor {
  /** The eigenvalues of −d²/dx², less the first. */
  readonly kinetic: Float64Array;
  /** From modal coefficients to values at the nodes, and back by quadrature. */
  readonly toNodes: Tensor;
  readonly fromNodes: Tensor;
  /** The eigenvalues with the potential, less the first, and their vectors as rows. */
  readonly levels: Float64Array;
  readonly rotation: Tensor;
}

function lessLeast(values: Float64Array, unit: number = 1): Float64Array {
  const [least] = rangeOf(values);
  return values.map((value) => (value - least) / unit);
}

function factorOf(axis: GalerkinAxis, part: Float64Array, unit: number): Factor {
  const { basis, size } = axis;
  const { values, vectors } = axis.modes();
  const kinetic = checkOverflow(new Tensor([size], lessLeast(values, unit)), 'the spectrum of domain').data;
  const weights = axis.isPeriodic ? new Float64Array(basis.size).fill(1 / basis.size) : lobattoRule(basis.size).weights;
  const toNodes = multiplyMode(basis.evaluation(basis.nodes()), transposeOperand(vectors), 1);
  const fromNodes = scaleMode(transpose(toNodes), weights, 1);
  const identity = diagonal(new Float64Array(size).fill(1)).toDense();
  if (!part.some(Boolean)) return { kinetic, toNodes, fromNodes, levels: kinetic, rotation: identity };

  const energy = multiplyMatrices(fromNodes, scaleMode(copyTensor(toNodes), lessLeast(part), 0));
  addScaled(1, diagonal(kinetic.map((value) => value + 1)).toDense(), energy);
  const pencil = definitePencil(identity, energy);
  if (!pencil) throw new KronsolveError('NOT_FINITE', 'the range of potential is beyond double precision');
  // The roughest modes drown in rounding, but none can lie above the trace.
  const trace = kinetic.reduce((sum, _, i) => sum + energy.data[i * (size + 1)], 0);
  const levels = pencil.values.map((t) => 1 / Math.max(t, 1 / trace));
  const rotation = scaleMode(
    pencil.vectors,
    rowNorms(pencil.vectors).map((norm) => 1 / norm),
    0,
  );
  return { kinetic, toNodes, fromNodes, levels: lessLeast(levels), rotation };
}

/** All sums of one entry from each list, in row-major order. */
function allSums(lists: readonly Float64Array[]): Float64Array {
  const sums = zeroTensor(lists.map(({ length }) => length)).data;
  forEachLine(lists, 0, (partial, last, offset) => {
    for (let i = 0; i < last.length; i++) sums[offset + i] = partial + last[i];
  });
  return sums;
}

/** (−Δ + potential − `floor`)/`unit`, which is positive semidefinite. */
export class ModalOperator implements BlockOperator {
  readonly shape: readonly number[];
  readonly floor: number;
  /** The least eigenvalue of −d²/dx² between Dirichlet ends, on the longest axis. */
  readonly unit: number;
  readonly isSeparable: boolean;
  readonly #factors: readonly Factor[];
  readonly #kinetic: Float64Array;
  readonly #levels: Float64Array;
  /** Undefined if it is constant. */
  readonly #potential: Float64Array | undefined;

  /** `potential` is at the nodes. Costs O(n³) per axis. */
  constructor(axes: readonly GalerkinAxis[], potential: Tensor) {
    const [least, greatest] = rangeOf(potential.data);
    this.shape = axes.map(({ size }) => size);
    this.unit = (Math.PI / 2 / Math.max(...axes.map(({ interval }) => halfLength(interval)))) ** 2;
    this.floor = axes.reduce((sum, axis) => sum + rangeOf(axis.modes().values)[0], least);
    const raised = checkOverflow(new Tensor(potential.shape, lessLeast(potential.data, this.unit)), 'potential');
    const { mean, parts } = fitAdditive(raised);
    this.isSeparable = !remainderOf(raised, mean, parts);
    this.#factors = axes.map((axis, k) => factorOf(axis, parts[k], this.unit));
    this.#kinetic = allSums(this.#factors.map(({ kinetic }) => kinetic));
    this.#levels = allSums(this.#factors.map(({ levels }) => levels));
    this.#potential = least < greatest ? raised.data : undefined;
  }

  apply(block: Tensor): Tensor {
    const image = scaleMode(copyTensor(block), this.#kinetic, 1);
    if (!this.#potential) return image;
    const values = scaleMode(
      this.#transform(block, ({ toNodes }) => toNodes),
      this.#potential,
      1,
    );
    addScaled(
      1,
      this.#transform(values, ({ fromNodes }) => fromNodes),
      image,
    );
    return image;
  }

  precondition(residuals: Tensor, values: Float64Array): Tensor {
    const spread = spreadOf(values);
    const rotated = this.#transform(residuals, ({ rotation }) => rotation);
    scaleMode(
      rotated,
      this.#levels.map((level) => 1 / (level + spread)),
      1,
    );
    return this.#transform(rotated, ({ rotation }) => transpose(rotation));
  }

  /** The lowest modes of the separable part. */
  start(size: number): Tensor {
    const levels = this.#levels;
    const highest = levels.slice().sort()[size - 1];
    const lowest = Array.from(levels.keys())
      .filter((at) => levels[at] <= highest)
      .sort((i, j) => levels[i] - levels[j]);
    const block = this.isSeparable ? zeroTensor([size, levels.length]) : randomProbe([size, levels.length]);
    scaleMode(
      block,
      levels.map((level) => STIR / Math.sqrt(size) / (1 + level / (1 + highest)) ** 2),
      1,
    );
    for (let i = 0; i < size; i++) block.data[i * levels.length + lowest[i]] += 1;
    return this.#transform(block, ({ rotation }) => transpose(rotation));
  }

  /** The block of functions with these values at the nodes. */
  project(values: readonly Tensor[]): Tensor {
    return this.#transform(
      joined(
        values.map((x) => reshape(x, [1, x.data.length])),
        values[0].data.length,
      ),
      ({ fromNodes }) => fromNodes,
    );
  }

  /** Multiplies each row, as a tensor, by one matrix along each mode. */
  #transform(block: Tensor, matrixOf: (factor: Factor) => Tensor): Tensor {
    const matrices = this.#factors.map(matrixOf);
    const rows = block.shape[0];
    const product = multiplyModes(reshape(block, [rows, ...matrices.map(({ shape }) => shape[1])]), [
      undefined,
      ...matrices,
    ]);
    return reshape(product, [rows, countEntries(product.shape, 1)]);
  }
}

/** The scale of the gaps between a block's eigenvalues and the rest. */
export const spreadOf = (values: Float64Array): number => 1 + values[values.length - 1] - values[0];
