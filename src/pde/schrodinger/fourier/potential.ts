// A potential at the nodes. Plain samples move a jump to the middle of its cell, an error of order 1/n. So the nodes about an
// edge share the jump in such a way that the sum of V·w over the grid is the integral of V times the local interpolant of w.
import { gaussRule } from '../../../spectral/quadrature';
import type { UniformAxis } from '../../../spectral/uniform/axis';
import type { UniformGrid } from '../../../spectral/uniform/grid';
import { addScaled } from '../../../tensor/arithmetic';
import { multiplyModes } from '../../../tensor/mode-product';
import { largestEntry } from '../../../tensor/norms';
import { compressTriplets, type SparseMatrix } from '../../../tensor/sparse';
import type { Extent, Formula } from '../../box';
import { gridValues } from '../../evolution/uniform';
import { sampleFormula } from '../../sampling';
import type { SchrodingerSetup } from '../problem';
import type { Edge } from './edges';

/** A checked problem, with the edges of its potential along each axis. */
export interface GridSetup extends SchrodingerSetup {
  readonly edges: readonly (readonly Edge[])[];
}

/** The local interpolant goes through this many nodes on each side. */
const REACH = 4;

/** A smaller relative jump is the slope between the two sides of an edge, as at the seam of a periodic potential. */
const LEAST_JUMP = 1e-9;

/** The local interpolant of 1 at node 0 and 0 at the other integers, at x in the cell that begins at `cell`. */
function cardinal(x: number, cell: number): number {
  let product = 1;
  for (let node = cell - REACH + 1; node <= cell + REACH; node++) if (node !== 0) product *= 1 - x / node;
  return product;
}

/** The integral of `cardinal` up to x: the share of a jump that falls to a node x steps above it. */
function shareOfJump(x: number): number {
  const { nodes, weights } = gaussRule(REACH);
  let sum = 0;
  for (let cell = -REACH; cell < Math.min(x, REACH); cell++) {
    const width = Math.min(1, x - cell);
    for (const [i, node] of nodes.entries())
      sum += width * weights[i] * cardinal(cell + (width * (1 + node)) / 2, cell);
  }
  return sum;
}

/** The points of an axis at which to sample, and the matrix from those samples to values at the nodes. */
function sharing(
  { basis, step }: UniformAxis,
  { interval: [a, b] }: Extent,
  edges: readonly Edge[],
): { points: Float64Array; matrix: SparseMatrix } {
  const nodes = basis.nodes();
  const n = nodes.length;
  const points = Float64Array.from([...nodes, ...edges.flatMap(({ below, above }) => [below, above])]);
  const rows = Array.from(nodes, (_, j) => j);
  const [cols, weights] = [[...rows], rows.map(() => 1)];
  /** Beyond a wall the product of two waves is its own mirror image, and on a hard wall, where no node is, it is 0. */
  const nodeOf = (j: number): number => {
    if (basis.isPeriodic) return (j + n) % n;
    const x = nodes[0] + j * step;
    return Math.round(((x < a ? 2 * a - x : x > b ? 2 * b - x : x) - nodes[0]) / step);
  };
  for (const [e, { above }] of edges.entries()) {
    const place = (above - nodes[0]) / step;
    // A node that lies on the edge is read above it.
    const first = Math.ceil(place - 1e-6);
    if (first < place + 1e-6 && nodeOf(first) >= 0 && nodeOf(first) < n) points[nodeOf(first)] = above;
    for (let j = first - REACH; j < first + REACH; j++) {
      const [row, share] = [nodeOf(j), shareOfJump(j - place) - Number(j >= first)];
      if (row < 0 || row >= n) continue;
      rows.push(row, row);
      cols.push(n + 2 * e, n + 2 * e + 1);
      weights.push(-share, share);
    }
  }
  return { points, matrix: compressTriplets([n, points.length], rows, cols, Float64Array.from(weights)) };
}

/** The edges along axis k whose jumps this grid can share, as they are at the first time and at the `strongest`. */
function edgesToShare(grid: UniformGrid, k: number, { edges, kinetic, potential, schedule }: GridSetup): Edge[] {
  if (grid.shape[k] < Math.max(2 * REACH, edges[k].length)) return [];
  const glimpses = [schedule.times[0], potential.strongest ?? []].flat().map((t) => potential.at(t) as Formula);
  // The shares overshoot by some percent. Of a jump above all kinetic energies, that would be a well that holds false states.
  const highest = kinetic[k] * (Math.PI / grid.axes[k].step) ** 2;
  return edges[k].filter(({ below, above }) => {
    const heights = glimpses.map((formula) => {
      const [lower, upper] = [below, above].map((x) =>
        sampleFormula(
          { formula, name: 'potential' },
          grid.nodes().map((nodes, j) => (j === k ? Float64Array.of(x) : nodes)),
        ),
      );
      const size = largestEntry(upper);
      addScaled(-1, lower, upper);
      return largestEntry(upper) > LEAST_JUMP * size ? largestEntry(upper) : 0;
    });
    return Math.max(...heights) > 0 && Math.max(...heights) < highest;
  });
}

/** The potential on a grid at any time, in new memory. Throws as `gridValues` does. */
export function potentialOn(grid: UniformGrid, setup: GridSetup): (t: number) => Float64Array {
  const { box, potential } = setup;
  const edges = box.map((_, k) => edgesToShare(grid, k, setup));
  const axes = edges.flat().length > 0 && grid.axes.map((axis, k) => sharing(axis, box[k], edges[k]));
  return (t) => {
    const formula = potential.at(t);
    if (!axes || typeof formula !== 'function') return gridValues(grid, formula, 'potential').data;
    const [points, matrices] = [axes.map((axis) => axis.points), axes.map((axis) => axis.matrix)];
    return multiplyModes(sampleFormula({ formula, name: 'potential' }, points), matrices).data;
  };
}
