// The Galerkin matrix of the operator whose coefficients are replaced by polynomials of low degree, after Diao, Hu and Ma.
// It is a sum of Kronecker products of banded matrices. Periodic axes take trigonometric polynomials.
import { KronsolveError } from '../../core/errors';
import { rangeOf } from '../../core/floats';
import { type Basis, fromReference } from '../../spectral/basis';
import { FourierBasis } from '../../spectral/fourier';
import { legendreMatrix } from '../../spectral/legendre';
import { gaussRule } from '../../spectral/quadrature';
import { addScaled, scaleMode } from '../../tensor/arithmetic';
import { multiplyMode, multiplyModes } from '../../tensor/mode-product';
import { countEntries } from '../../tensor/shape';
import { SparseMatrix } from '../../tensor/sparse';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import { type Coefficients, mapDistinct } from './coefficients';
import { type GridAxis, robinWeights } from './grid';

/** Beyond this many entries within the bands, a factorization takes many minutes. */
const MOST_ENTRIES = 2 ** 26;

/** Entries this far below the diagonal's are zeros of the exact matrix, by symmetry or by degree. */
const NEGLIGIBLE = 1e-13;

/** A fit that falls below this share of the diffusion somewhere is raised. */
const LEAST_SHARE = 0.01;

/** The pairs (i, j) within a band, listed by rows: those of row i begin at `start[i]`, with column `first[i]`. */
interface Band {
  readonly start: readonly number[];
  readonly first: readonly number[];
  readonly count: number;
}

function bandOf({ axis }: GridAxis, degree: number): Band {
  // Two straight lines at the front reach one place further than the other functions.
  const reach = degree + (!axis.isPeriodic && axis.size === axis.basis.size ? 3 : 2);
  const first = Array.from({ length: axis.size }, (_, i) => Math.max(0, i - reach));
  const start = [0];
  for (const [i, from] of first.entries()) start.push(start[i] + Math.min(axis.size, i + reach + 1) - from);
  return { start, first, count: start[axis.size] };
}

/** The matrix from values at the nodes to the first coefficients of the interpolant at degree + 1 Gauss points. */
function fitting(basis: Basis, degree: number): Tensor {
  const count = basis.isPeriodic ? degree + 1 + (degree % 2) : degree + 1;
  if (count >= basis.size) return basis.analysis();
  const through = (points: Float64Array, analysis: Tensor): Tensor =>
    multiplyMode(basis.analysis(), multiplyMode(basis.evaluation(points), analysis, 0), 0);
  if (basis.isPeriodic) {
    const short = new FourierBasis(basis.interval, count);
    return through(short.nodes(), short.analysis());
  }
  const { nodes, weights } = gaussRule(count);
  const points = nodes.map((t) => fromReference(t, basis.interval));
  return through(points, scaleMode(transpose(legendreMatrix(nodes, count)), weights, 1));
}

/** The first `count` basis functions at the nodes. */
function leadingFunctions({ basis: { values } }: GridAxis, count: number): Tensor {
  const [nodes, size] = values.shape;
  const entries = new Float64Array(nodes * count).map(
    (_, at) => values.data[Math.floor(at / count) * size + (at % count)],
  );
  return new Tensor([nodes, count], entries);
}

/** The coefficients of a fit. `shortfall` gets its values at the nodes, and says what constant to add. */
function fit(
  x: Tensor,
  grid: readonly GridAxis[],
  degree: number,
  shortfall?: (fitted: Float64Array) => number,
): Tensor {
  const matrices = grid.map(({ axis }) => fitting(axis.basis, degree));
  const coefficients = multiplyModes(x, matrices);
  const functions = grid.map((axis, k) => leadingFunctions(axis, coefficients.shape[k]));
  if (shortfall) coefficients.data[0] += Math.max(0, shortfall(multiplyModes(coefficients, functions).data));
  return coefficients;
}

function fitDiffusion(diffusion: Tensor, grid: readonly GridAxis[], degree: number): Tensor {
  const { data } = diffusion;
  return fit(diffusion, grid, degree, (fitted) =>
    fitted.every((value, i) => value > LEAST_SHARE * data[i])
      ? 0
      : rangeOf(data.map((value, i) => value / 2 - fitted[i]))[1],
  );
}

/** Entry [(i, j), m] is Σ weights·(basis function m)·leftᵢ·rightⱼ over the nodes, for left and right as rows. */
function bandTable(
  axis: GridAxis,
  band: Band,
  count: number,
  weights: Float64Array,
  left: Tensor,
  right: Tensor,
): Tensor {
  const nodes = weights.length;
  const moments = transpose(scaleMode(leadingFunctions(axis, count), weights, 0));
  const table = zeroTensor([band.count, count]);
  for (const [i, first] of band.first.entries()) {
    const width = band.start[i + 1] - band.start[i];
    const products = new Tensor([width, nodes], right.data.slice(first * nodes, (first + width) * nodes));
    scaleMode(products, left.data.subarray(i * nodes, (i + 1) * nodes), 1);
    table.data.set(multiplyMode(products, moments, 1).data, band.start[i] * count);
  }
  return table;
}

/** The matrix's entries, with one mode for each axis's band. */
function bandEntries(coefficients: Coefficients, degrees: readonly number[], bands: readonly Band[]): Tensor {
  const { grid, diffusion, convection, reaction, anchor } = coefficients;
  const entries = zeroTensor(bands.map(({ count }) => count));
  type Kind = 'mass' | 'stiffness' | 'flow';
  const tableOf = (kind: Kind, k: number, count: number): Tensor => {
    const { weights, tests } = grid[k];
    const [left, right] = [
      kind === 'stiffness' ? tests.slopes : tests.values,
      kind === 'mass' ? tests.values : tests.slopes,
    ];
    const table = bandTable(grid[k], bands[k], count, weights, left, right);
    if (kind !== 'stiffness' || grid[k].robin.every((ratio) => ratio === 0)) return table;
    addScaled(1, bandTable(grid[k], bands[k], count, robinWeights(grid[k]), tests.values, tests.values), table);
    return table;
  };
  const addTerm = (fitted: Tensor, kind: Kind, along: number = 0): void => {
    const tables = fitted.shape.map((count, k) => tableOf(k === along ? kind : 'mass', k, count));
    addScaled(1, multiplyModes(fitted, tables), entries);
  };
  for (const [k, fitted] of mapDistinct(diffusion, (x) => fitDiffusion(x, grid, degrees[0])).entries()) {
    addTerm(fitted, 'stiffness', k);
  }
  for (const [k, x] of convection.entries()) if (x) addTerm(fit(x, grid, degrees[1]), 'flow', k);
  if (reaction) {
    const least = Math.min(0, rangeOf(reaction.data)[0]);
    const belowLeast = (fitted: Float64Array): number => least - rangeOf(fitted)[0];
    addTerm(fit(reaction, grid, degrees[1], belowLeast), 'mass');
  }
  // The anchor's own term would fill the matrix. As much reaction serves as well.
  if (anchor > 0) addTerm(new Tensor(new Array<number>(grid.length).fill(1), Float64Array.of(anchor)), 'mass');
  return entries;
}

/** Calls `visit` with the column and the position among the band entries of all that lie in one row, in order. */
function forEachInRow(bands: readonly Band[], row: number, visit: (column: number, at: number) => void): void {
  const sizes = bands.map(({ first }) => first.length);
  const index = sizes.map((size, k) => Math.floor(row / countEntries(sizes, k + 1)) % size);
  const descend = (k: number, column: number, at: number): void => {
    const { start, first, count } = bands[k];
    const i = index[k];
    for (let p = start[i], j = column * sizes[k] + first[i]; p < start[i + 1]; p++, j++) {
      if (k === bands.length - 1) visit(j, at * count + p);
      else descend(k + 1, j, at * count + p);
    }
  };
  descend(0, 0, 0);
}

function compress({ data }: Tensor, bands: readonly Band[]): SparseMatrix {
  const size = countEntries(bands.map(({ first }) => first.length));
  const roots = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    forEachInRow(bands, row, (column, at) => {
      if (column === row) roots[row] = Math.sqrt(Math.abs(data[at]));
    });
  }
  const [rowStart, columns, values] = [
    new Int32Array(size + 1),
    new Int32Array(data.length),
    new Float64Array(data.length),
  ];
  let count = 0;
  for (let row = 0; row < size; row++) {
    forEachInRow(bands, row, (column, at) => {
      if (Math.abs(data[at]) < NEGLIGIBLE * roots[row] * roots[column]) return;
      columns[count] = column;
      values[count++] = data[at];
    });
    rowStart[row + 1] = count;
  }
  return new SparseMatrix([size, size], rowStart, columns.slice(0, count), values.slice(0, count), undefined);
}

/** The matrix for fits of these degrees, to the diffusion and to the rest. It has O(degreeᵈ) entries a row. Throws `TOO_LARGE`. */
export function polynomialMatrix(coefficients: Coefficients, degrees: readonly [number, number]): SparseMatrix {
  const bands = coefficients.grid.map((axis) => bandOf(axis, Math.max(...degrees)));
  const count = countEntries(bands.map((band) => band.count));
  if (count <= MOST_ENTRIES) return compress(bandEntries(coefficients, degrees, bands), bands);
  const advice = "use a lower degree or preconditioner: 'product'";
  throw new KronsolveError('TOO_LARGE', `the polynomial preconditioner would have ${count} entries; ${advice}`);
}
