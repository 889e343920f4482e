// The operator L·u = −∇·(p∇u) + q·u on a uniform grid. It is symmetric, and semidefinite where p > 0 and q ≥ 0.
import { rangeOf } from '../../core/floats';
import { addScaled } from '../../tensor/arithmetic';
import type { Action } from '../../tensor/operator';
import { countEntries } from '../../tensor/shape';
import { planesOf, type Tensor } from '../../tensor/tensor';
import { evenPoints, type UniformAxis } from './axis';
import { scaleEntries, type UniformGrid } from './grid';

/** A constant, or what gives a coefficient's values on any tensor grid of points. */
export type GridCoefficient = number | ((points: readonly Float64Array[]) => Float64Array);

export interface GridOperator {
  readonly grid: UniformGrid;
  /** p and q at the nodes, or their values if they are constant. */
  readonly diffusion: number | Float64Array;
  readonly reaction: number | Float64Array;
  /** ⟨p⟩·|w|² + ⟨q⟩ for each mode: what L multiplies it by once the coefficients are averaged. */
  readonly symbol: Float64Array;
  /** An interval that holds the eigenvalues. */
  readonly bounds: readonly [number, number];
  /** y ← L·x, for distinct tensors of one kind, real or complex. Costs O(log n) per point, or O(1) with differences. */
  readonly apply: Action;
}

/** The mean of values, or a constant itself. */
export const meanOf = (values: number | Float64Array): number =>
  typeof values === 'number' ? values : values.reduce((sum, value) => sum + value, 0) / values.length;

/** The least and the greatest of values, or a constant twice. */
export const extremesOf = (values: number | Float64Array): [number, number] =>
  typeof values === 'number' ? [values, values] : rangeOf(values);

function valuesAt(coefficient: GridCoefficient, points: readonly Float64Array[]): number | Float64Array {
  if (typeof coefficient === 'number') return coefficient;
  const values = coefficient(points);
  return values.length > 0 && values.every((value) => value === values[0]) ? values[0] : values;
}

/** The n + 1 points half a step before and after the nodes. On a periodic axis the first is the last again. */
function facesOf({ basis, step, ends }: UniformAxis): Float64Array {
  const [a, b] = basis.interval;
  const faces = evenPoints(basis.nodes()[0], step, -0.5, basis.size + 1);
  if (ends === 'periodic') faces[0] = faces[basis.size];
  return faces.map((x) => Math.min(b, Math.max(a, x)));
}

/** The value one step beyond an end, as a multiple of the value at the last node. */
function reflection({ ends }: UniformAxis, side: number): number {
  if (ends[side] === 'neumann') return 1;
  return ends[0] === ends[1] ? 0 : -1;
}

/** y ← y − ∂(p·∂x) along axis k, by differences, with p at the faces. */
function addDifferences(
  grid: UniformGrid,
  k: number,
  p: number | Float64Array,
  x: Float64Array,
  y: Float64Array,
): void {
  const axis = grid.axes[k];
  const [outer, n, inner] = [countEntries(grid.shape, 0, k), grid.shape[k], countEntries(grid.shape, k + 1)];
  const scale = 1 / axis.step ** 2;
  const wraps = axis.ends === 'periodic';
  const [lower, upper] = wraps ? [1, 1] : [reflection(axis, 0), reflection(axis, 1)];
  const around = wraps ? (n - 1) * inner : 0;
  for (let slab = 0; slab < outer; slab++) {
    for (let m = 0; m < n; m++) {
      const before = m > 0 ? -inner : around;
      const after = m < n - 1 ? inner : -around;
      const left = m > 0 ? 1 : lower;
      const right = m < n - 1 ? 1 : upper;
      const start = (slab * n + m) * inner;
      for (let at = start, face = start + slab * inner; at < start + inner; at++, face++) {
        const down = x[at] - left * x[at + before];
        const up = x[at] - right * x[at + after];
        y[at] += scale * (typeof p === 'number' ? p * (down + up) : p[face] * down + p[face + inner] * up);
      }
    }
  }
}

/** y ← y + what `slope` misses of a periodic axis k: its shortest wave, on which the mean of p acts. */
function addShortestWave(grid: UniformGrid, k: number, mean: number, x: Float64Array, y: Float64Array): void {
  const [n, inner] = [grid.shape[k], countEntries(grid.shape, k + 1)];
  if (grid.axes[k].ends !== 'periodic' || n % 2 === 1) return;
  const gain = (mean * grid.axes[k].wavenumbers[n / 2] ** 2) / n;
  const heights = new Float64Array(inner);
  for (let slab = 0; slab < x.length; slab += n * inner) {
    heights.fill(0);
    for (let at = slab; at < slab + n * inner; at += 2 * inner) {
      for (let i = 0; i < inner; i++) heights[i] += x[at + i] - x[at + inner + i];
    }
    for (let at = slab; at < slab + n * inner; at += 2 * inner) {
      for (let i = 0; i < inner; i++) {
        y[at + i] += gain * heights[i];
        y[at + inner + i] -= gain * heights[i];
      }
    }
  }
}

function eachPlane(x: Tensor, y: Tensor, work: (from: Float64Array, to: Float64Array) => void): void {
  const targets = planesOf(y);
  for (const [plane, from] of planesOf(x).entries()) work(from, targets[plane]);
}

/** y ← −∇·(p∇x), given p where each axis has its fluxes. */
function diffusionAction(grid: UniformGrid, fluxes: readonly (number | Float64Array)[]): Action {
  const means = fluxes.map(meanOf);
  if (grid.derivatives === 'spectral' && fluxes.every((p) => typeof p === 'number')) {
    const symbol = grid.symbol(means);
    return (x, y) => void grid.inverse(scaleEntries(grid.forward(x, y), symbol), y);
  }
  return (x, y) => {
    for (const plane of planesOf(y)) plane.fill(0);
    for (const [k, p] of fluxes.entries()) {
      if (grid.derivatives === 'differences') {
        eachPlane(x, y, (from, to) => addDifferences(grid, k, p, from, to));
        continue;
      }
      const flux = grid.slope(x, k);
      if (typeof p === 'number') addScaled(p, grid.slopeTranspose(flux, k), y);
      else addScaled(1, grid.slopeTranspose(scaleEntries(flux, p), k), y);
      eachPlane(x, y, (from, to) => addShortestWave(grid, k, means[k], from, to));
    }
  };
}

/** L = −∇·(p∇) + q for p ≥ 0. Between walls and with differences, p is also asked for half a step off the nodes. */
export function gridOperator(grid: UniformGrid, p: GridCoefficient, q: GridCoefficient = 0): GridOperator {
  const nodes = grid.nodes();
  const [diffusion, reaction] = [valuesAt(p, nodes), valuesAt(q, nodes)];
  const fluxes = grid.axes.map((axis, k) => {
    if (grid.derivatives === 'spectral') return axis.ends === 'periodic' ? diffusion : valuesAt(p, grid.slopePoints(k));
    const faces = nodes.map((own, j) => (j === k ? facesOf(axis) : own));
    return valuesAt(p, faces);
  });
  const diffuse = diffusionAction(grid, fluxes);
  const [meanDiffusion, meanReaction] = [meanOf(diffusion), meanOf(reaction)];
  const [least, most] = extremesOf(reaction);
  const stiffest = fluxes.reduce<number>(
    (sum, own, k) => sum + Math.max(0, extremesOf(own)[1]) * rangeOf(grid.axisSymbol(k))[1],
    0,
  );
  return {
    grid,
    diffusion,
    reaction,
    symbol: grid.symbol().map((square) => meanDiffusion * square + meanReaction),
    bounds: [least, most + stiffest],
    apply: (x, y) => {
      diffuse(x, y);
      if (typeof reaction === 'number') return reaction === 0 ? undefined : addScaled(reaction, x, y);
      eachPlane(x, y, (from, to) => {
        for (let i = 0; i < to.length; i++) to[i] += reaction[i] * from[i];
      });
    },
  };
}
