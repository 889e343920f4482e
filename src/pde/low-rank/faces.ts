// Boundary data as one tensor train per side.
import { KronsolveError } from '../../core/errors';
import { seededRandom } from '../../core/random';
import { toTT } from '../../lowrank/convert';
import { crossTT } from '../../lowrank/cross';
import { describeModes } from '../../lowrank/parts';
import { TensorTrain } from '../../lowrank/train';
import { checkOverflow } from '../../tensor/entries';
import { countEntries, indexAt } from '../../tensor/shape';
import { Tensor } from '../../tensor/tensor';
import type { Datum, Extent, Wall } from '../box';
import { type FaceSampler, layMesh, type Mesh, sampleFace } from '../differences/mesh';
import { type Grid, valueAt } from '../sampling';

/** A side of up to this many points is evaluated everywhere. */
const SMALL_FACE = 2 ** 16;

/** Evaluating a formula leaves noise of about this size, which no rank would reproduce. */
export const LEAST_TOL = 1e-13;

/** About how many coordinates the check of all edges may hand to formulas, and the most points it takes along one. */
const EDGE_BUDGET = 2 ** 22;
const EDGE_POINTS = 1024;

const filledCore = (size: number, value: number): Tensor =>
  new Tensor([1, size, 1], new Float64Array(size).fill(value));

/** The cores of a constant. Equal ones are one array. */
export function constantCores(shape: readonly number[], value: number, ones = new Map<number, Tensor>()): Tensor[] {
  return shape.map((size, k) => {
    if (k === 0) return filledCore(size, value);
    if (!ones.has(size)) ones.set(size, filledCore(size, 1));
    return ones.get(size) as Tensor;
  });
}

function ghostOf(value: number, gain: number, { name }: Datum): number {
  const ghost = value === 0 ? 0 : gain * value;
  if (!Number.isFinite(ghost)) checkOverflow(filledCore(1, ghost), `the effect of ${name}`);
  return ghost;
}

function crossFace(g: Datum, gain: number, grid: Grid, tol: number): ReturnType<FaceSampler<TensorTrain>> {
  let largest = 0;
  const entry = (index: number[]): number => {
    const ghost = ghostOf(
      valueAt(
        g,
        index.map((i, k) => grid[k][i]),
      ),
      gain,
      g,
    );
    largest = Math.max(largest, Math.abs(ghost));
    return ghost;
  };
  const shape = grid.map((nodes) => nodes.length);
  const { x, converged, errorEstimate } = crossTT(entry, shape, { tol, allowUnconverged: true });
  if (converged) return { ghosts: x, largest };
  throw new KronsolveError(
    'NO_CONVERGENCE',
    `${g.name} has no low-rank form on a side of ${describeModes(shape)} points: the error stays near ` +
      `${errorEstimate.toPrecision(2)}; use a larger tol or smoother data, or a number where they are constant`,
  );
}

/** The mesh whose boundary data are trains, each within the relative error `tol`. */
export function compressedMesh(box: readonly Extent[], sizes: readonly number[], tol: number): Mesh<TensorTrain> {
  const ones = new Map<number, Tensor>();
  const reachable = Math.max(tol, LEAST_TOL);
  return layMesh(box, sizes, (g, gain, grid) => {
    const shape = grid.map((nodes) => nodes.length);
    if (typeof g.formula === 'number') {
      const ghost = ghostOf(g.formula, gain, g);
      return { ghosts: new TensorTrain(constantCores(shape, ghost, ones)), largest: Math.abs(ghost) };
    }
    if (countEntries(shape) > Math.max(SMALL_FACE, ...shape)) return crossFace(g, gain, grid, reachable);
    const { ghosts, largest } = sampleFace(g, gain, grid);
    return { ghosts: toTT(ghosts, { tol: reachable }), largest };
  });
}

/** Reads rows from the formulas themselves: whole along a short edge, and at random points along a long one. */
export const sampledRow = (
  { box, grid, shape }: Pick<Mesh, 'box' | 'grid' | 'shape'>,
  [mode, side]: Wall,
  [across, end]: Wall,
  depth: number,
): Float64Array => {
  const { data, ends, interval } = box[mode];
  const g = data[side];
  const factor = ends === 'periodic' ? 1 : ends[side].value;
  const isConstant = typeof g.formula === 'number';
  if (isConstant && typeof box[across].data[end].formula === 'number') return Float64Array.of(valueAt(g, []) / factor);
  const edge = shape.map((size, k) => (k === mode || k === across ? 1 : size));
  const length = countEntries(edge);
  const count = Math.min(length, EDGE_POINTS, Math.ceil(EDGE_BUDGET / (12 * shape.length ** 3)));
  const random = seededRandom(1);
  return new Float64Array(count).map((_, p) => {
    const index = count === length ? indexAt(edge, p) : edge.map((size) => Math.floor(random.uniform() * size));
    index[across] = end === 0 ? depth : shape[across] - 1 - depth;
    return (
      valueAt(
        g,
        index.map((i, k) => (k === mode ? interval[side] : grid[k][i])),
      ) / factor
    );
  });
};
