// One axis of a box mesh: its cells, and in each the polynomials of one degree, held by their values at the Gauss points.
import type { Interval, Span } from '../../../spectral/axis';
import { fromReference, halfLength, toReference } from '../../../spectral/basis';
import { legendreMatrix } from '../../../spectral/legendre';
import { gaussRule, type Rule } from '../../../spectral/quadrature';
import { scaleMode } from '../../../tensor/arithmetic';
import { addModeProduct, multiplyMode } from '../../../tensor/mode-product';
import { SparseMatrix } from '../../../tensor/sparse';
import type { Tensor } from '../../../tensor/tensor';
import { transpose } from '../../../tensor/unfold';

/** The polynomials on [−1, 1] of degree below `size`. */
export class Element {
  readonly rule: Rule;
  /** The matrix from values at the nodes to orthonormal Legendre coefficients. */
  readonly analysis: Tensor;

  constructor(readonly size: number) {
    this.rule = gaussRule(size);
    this.analysis = scaleMode(transpose(legendreMatrix(this.rule.nodes, size)), this.rule.weights, 1);
  }

  /** The matrix from values at the nodes to a derivative at `points`. */
  interpolation(points: Float64Array, order: number = 0): Tensor {
    return multiplyMode(legendreMatrix(points, this.size, order), transpose(this.analysis), 1);
  }

  /** From the values at the nodes to that at −1, and then to that at 1. */
  traces(): Float64Array {
    return this.interpolation(Float64Array.of(-1, 1)).data;
  }

  /** Integration by parts gives the projection of v′ as this matrix times v at the nodes, plus the `lifts`. */
  weakDerivative(): Tensor {
    const { nodes, weights } = this.rule;
    const tested = transpose(scaleMode(this.interpolation(nodes, 1), weights, 0));
    const inverseMass = weights.map((weight) => -1 / weight);
    return scaleMode(tested, inverseMass, 0);
  }

  /** What v(−1) adds to the projection of v′ at each node, and then what v(1) does. */
  lifts(): Float64Array {
    const { size, rule } = this;
    return this.traces().map((trace, i) => (i < size ? -trace : trace) / (2 * rule.weights[i % size]));
  }
}

/** Shares `cells` among the stretches between `breaks`, so that the longest cell is as short as can be. */
function edgesThrough(breaks: readonly number[], cells: number): Float64Array {
  const lengths = breaks.slice(1).map((x, i) => x - breaks[i]);
  const counts = lengths.map(() => 1);
  for (let placed = lengths.length; placed < cells; placed++) {
    counts[lengths.reduce((best, length, i) => (length / counts[i] > lengths[best] / counts[best] ? i : best), 0)]++;
  }
  const starts = counts.flatMap((count, i) =>
    Array.from({ length: count }, (_, j) => breaks[i] + (lengths[i] * j) / count),
  );
  return Float64Array.from([...starts, breaks[lengths.length]]);
}

/** A sparse matrix whose row i has `width` adjacent entries from column `starts[i]` on. */
function blockRows(columns: number, starts: Int32Array, width: number, values: Float64Array): SparseMatrix {
  const rowStart = new Int32Array(starts.length + 1).map((_, i) => i * width);
  const indices = new Int32Array(values.length).map((_, p) => starts[Math.floor(p / width)] + (p % width));
  return new SparseMatrix([starts.length, columns], rowStart, indices, values, undefined);
}

export class CellAxis implements Span {
  readonly interval: Interval;
  readonly isPeriodic: boolean;
  /** The number of nodes. */
  readonly size: number;
  readonly edges: Float64Array;
  /** The edges that lie on an interface. */
  readonly interfaces: ReadonlySet<number>;

  /** The cells are equal, save that each of the ascending `interfaces` is an edge if there are cells enough. */
  constructor(
    { interval, isPeriodic }: Span,
    readonly element: Element,
    readonly cells: number,
    interfaces: readonly number[] = [],
  ) {
    this.interval = interval;
    this.isPeriodic = isPeriodic;
    this.size = cells * element.size;
    this.interfaces = new Set(interfaces.length < cells ? interfaces : []);
    this.edges = edgesThrough([interval[0], ...this.interfaces, interval[1]], cells);
  }

  cell(index: number): Interval {
    return [this.edges[index], this.edges[index + 1]];
  }

  width(index: number): number {
    return this.edges[index + 1] - this.edges[index];
  }

  nodes(): Float64Array {
    const { size, rule } = this.element;
    return new Float64Array(this.size).map((_, i) =>
      fromReference(rule.nodes[i % size], this.cell(Math.floor(i / size))),
    );
  }

  /** The weights by which values at the nodes give the mean over the axis. */
  weights(): Float64Array {
    const { size, rule } = this.element;
    const length = 2 * halfLength(this.interval);
    return new Float64Array(this.size).map(
      (_, i) => (rule.weights[i % size] * this.width(Math.floor(i / size))) / length,
    );
  }

  /** The matrix from values at the nodes to each cell's Legendre coefficient of this degree. */
  coefficients(degree: number): SparseMatrix {
    const { size, analysis } = this.element;
    const starts = new Int32Array(this.cells).map((_, cell) => cell * size);
    const values = new Float64Array(this.size).map((_, i) => analysis.data[degree * size + (i % size)]);
    return blockRows(this.size, starts, size, values);
  }

  /** The derivative along mode k of a function, projected on the cells, from its values at the nodes and at the edges. */
  slope(atNodes: Tensor, atEdges: Tensor, k: number): Tensor {
    const { size } = this.element;
    const [inside, lifts] = [this.element.weakDerivative().data, this.element.lifts()];
    const owners = new Int32Array(this.size).map((_, i) => Math.floor(i / size));
    const starts = owners.map((cell) => cell * size);
    const blocks = new Float64Array(this.size * size).map((_, p) => inside[p % inside.length]);
    const ends = new Float64Array(2 * this.size).map((_, p) => lifts[(p % 2) * size + ((p >> 1) % size)]);
    const slope = multiplyMode(atNodes, blockRows(this.size, starts, size, blocks), k);
    addModeProduct(1, atEdges, blockRows(this.cells + 1, owners, 2, ends), k, slope);
    const units = Float64Array.from(owners, (cell) => 2 / this.width(cell));
    return scaleMode(slope, units, k);
  }

  /** The matrix from values at the nodes to those at points of the interval. An edge belongs to the cell above it. */
  evaluation(points: Float64Array): SparseMatrix {
    const { size } = this.element;
    const owners = Int32Array.from(points, (x) => this.#cellAt(x));
    const reference = points.map((x, i) => toReference(x, this.cell(owners[i])));
    const starts = owners.map((cell) => cell * size);
    return blockRows(this.size, starts, size, this.element.interpolation(reference).data);
  }

  #cellAt(x: number): number {
    let [low, high] = [0, this.cells - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.edges[middle] <= x) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
