// Legendre polynomials on each piece of an interval that is cut where data jump, so that they converge as on smooth data.
import { EPSILON } from '../core/floats';
import { multiplyMode } from '../tensor/mode-product';
import { compressTriplets, type SparseMatrix } from '../tensor/sparse';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import { admitsConstants, type Ends, type Interval } from './axis';
import { type Basis, halfLength, toReference } from './basis';
import { endRatio, type TrialAxis } from './galerkin-axis';
import { LegendreBasis, legendreMatrix } from './legendre';
import { lobattoRule } from './quadrature';

/** The end nodes of a piece lie this share of the interval's reach inside it, so that a jump is read from both sides. */
const INSET = 16 * EPSILON;

/** Function `degree`·pieces + `piece` is a polynomial on that piece and zero elsewhere. A cut belongs to the piece above it. */
export class PiecewiseBasis implements Basis {
  readonly interval: Interval;
  readonly size: number;
  readonly pieces: readonly LegendreBasis[];
  /** The share of the interval that each piece has. */
  readonly shares: readonly number[];
  readonly #inset: number;
  #analysis: Tensor | undefined;
  #joining: Tensor | undefined;

  /** `edges` are the two ends with the cuts between them, and each piece has `each` ≥ 3 functions. */
  constructor(
    edges: readonly number[],
    readonly each: number,
    readonly isPeriodic: boolean,
  ) {
    const [a, b] = [edges[0], edges[edges.length - 1]];
    this.interval = [a, b];
    this.pieces = edges.slice(1).map((to, p) => new LegendreBasis([edges[p], to], each));
    this.shares = this.pieces.map(({ interval: [from, to] }) => (to - from) / (b - a));
    this.size = this.pieces.length * each;
    this.#inset = INSET * Math.max(Math.abs(a), Math.abs(b));
  }

  nodes(): Float64Array {
    return Float64Array.from(
      this.pieces.flatMap((piece) => {
        const [from, to] = piece.interval;
        return [from + this.#inset, ...piece.nodes().subarray(1, -1), to - this.#inset];
      }),
    );
  }

  /** The quadrature weights of the nodes. They sum to 1. */
  weights(): Float64Array {
    const { weights } = lobattoRule(this.each);
    return Float64Array.from(this.shares.flatMap((share) => [...weights].map((weight) => share * weight)));
  }

  analysis(): Tensor {
    if (this.#analysis) return this.#analysis;
    const { size, each, shares } = this;
    const own = this.pieces[0].analysis().data;
    const matrix = zeroTensor([size, size]);
    for (const [p, share] of shares.entries()) {
      for (let k = 0; k < each; k++) {
        const row = own.subarray(k * each, (k + 1) * each).map((entry) => entry * Math.sqrt(share));
        matrix.data.set(row, (k * shares.length + p) * size + p * each);
      }
    }
    this.#analysis = matrix;
    return matrix;
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    const { size, each, pieces, shares } = this;
    const matrix = zeroTensor([points.length, size], false, 'the basis at the points');
    const rows = pieces.map((): number[] => []);
    const above = (x: number): number => pieces.findIndex(({ interval }) => x < interval[1]);
    for (const [i, x] of points.entries()) rows.at(above(x))?.push(i);
    for (const [p, { interval }] of pieces.entries()) {
      const reference = Float64Array.from(rows[p], (i) => this.#toReference(points[i], interval));
      const { data } = legendreMatrix(reference, each, order, halfLength(interval));
      const height = 1 / Math.sqrt(shares[p]);
      for (const [j, i] of rows[p].entries()) {
        for (let k = 0; k < each; k++) matrix.data[i * size + k * pieces.length + p] = height * data[j * each + k];
      }
    }
    return matrix;
  }

  means(): Float64Array {
    const means = new Float64Array(this.size);
    means.set(this.shares.map(Math.sqrt));
    return means;
  }

  /** The matrix that gives the two nodes at each cut the mean of their values, and so makes an expansion continuous. */
  joining(): Tensor {
    if (this.#joining) return this.#joining;
    const { size, each } = this;
    const values = this.evaluation(this.nodes());
    for (let above = this.isPeriodic ? 0 : each; above < size; above += each) {
      const below = (above + size - 1) % size;
      for (let j = 0; j < size; j++) {
        const mean = (values.data[above * size + j] + values.data[below * size + j]) / 2;
        values.data[above * size + j] = values.data[below * size + j] = mean;
      }
    }
    this.#joining = multiplyMode(values, this.analysis(), 0);
    return this.#joining;
  }

  /** An end node stands for the end itself. */
  #toReference(x: number, piece: Interval): number {
    if (x <= piece[0] + this.#inset) return -1;
    return x >= piece[1] - this.#inset ? 1 : toReference(x, piece);
  }
}

/** A function by its nonzero coefficients, each with its index. */
type Column = [number, number][];

/**
 * The continuous functions that vanish at Dirichlet ends, as columns of length 1: a hat for each other end, then for each
 * cut, and then polynomials that vanish at the ends of their piece.
 */
function continuousFunctions({ size, each, shares }: PiecewiseBasis, ends: Ends, interval: Interval): SparseMatrix {
  const count = shares.length;
  const ramp = (p: number, rise: number): Column => [
    [p, Math.sqrt(shares[p])],
    [count + p, rise * Math.sqrt(shares[p] / 3)],
  ];
  const halves = [ramp(0, -1), ramp(count - 1, 1)];
  const atEnds =
    ends === 'periodic' ? [halves.flat()] : halves.filter((_, side) => endRatio(ends[side], interval) < Infinity);
  const atCuts = shares.slice(1).map((_, p) => [...ramp(p, 1), ...ramp(p + 1, -1)]);
  const inner = Array.from({ length: count * (each - 2) }, (_, j): Column => {
    const degree = Math.floor(j / count);
    return [
      [j, 1 / Math.sqrt(2 * degree + 1)],
      [j + 2 * count, -1 / Math.sqrt(2 * degree + 5)],
    ];
  });
  const columns = [...atEnds, ...atCuts, ...inner];
  const entries = columns.flatMap((column, col) => {
    const norm = Math.hypot(...column.map(([, value]) => value));
    return column.map(([row, value]) => ({ row, col, value: value / norm }));
  });
  return compressTriplets(
    [size, columns.length],
    entries.map(({ row }) => row),
    entries.map(({ col }) => col),
    Float64Array.from(entries, ({ value }) => value),
  );
}

/** An axis with at least one cut inside it, and `each` nodes on each piece. */
export function piecewiseAxis(interval: Interval, ends: Ends, cuts: readonly number[], each: number): TrialAxis {
  const isPeriodic = ends === 'periodic';
  const basis = new PiecewiseBasis([interval[0], ...cuts, interval[1]], each, isPeriodic);
  const trial = continuousFunctions(basis, ends, interval);
  const nodes = (): Float64Array => basis.nodes();
  return { interval, ends, isPeriodic, isFloating: admitsConstants(ends), size: trial.shape[1], basis, trial, nodes };
}
