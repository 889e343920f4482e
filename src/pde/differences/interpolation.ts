// Multilinear interpolation between the nodes, and from the outermost ones to their ghosts. It is a sum of a few products
// of one weight pair per axis, so it serves any way of storing the values.
import type { DifferenceAxis } from '../../spectral/difference-axis';
import { faceAt, type Mesh } from './mesh';

/** Weights on two nodes of an axis. */
export interface Pair {
  readonly first: number;
  readonly second: number;
  readonly firstWeight: number;
  readonly secondWeight: number;
}

/** How the value at one coordinate follows from those at the nodes. */
export interface Stencil {
  /** The line through the nearest two nodes. */
  readonly free: Pair;
  /** The same between nodes; beyond them, the line to the ghost node, leaving out the data's part in that. */
  readonly bound: Pair;
  /** The side of that ghost node, and its weight. */
  readonly side: number;
  readonly ghostWeight: number;
}

/** The stencil for a coordinate within the axis's interval. */
export function stencilAt({ interval, unit, inset, size, corners, isPeriodic }: DifferenceAxis, x: number): Stencil {
  const steps = (x - interval[0]) / unit - inset;
  const first = Math.max(0, Math.min(Math.floor(steps), isPeriodic ? size - 1 : size - 2));
  const fraction = size > 1 ? steps - first : 0;
  const free = { first, second: (first + 1) % size, firstWeight: 1 - fraction, secondWeight: fraction };
  // Measured from the nearer end, so that a point on the boundary is exactly there.
  const side = x - interval[0] > interval[1] - x ? 1 : 0;
  const ghostWeight = inset - Math.abs(x - interval[side]) / unit;
  if (ghostWeight <= 0) return { free, bound: free, side, ghostWeight: 0 };
  const node = side * (size - 1);
  const bound = { first: node, second: node, firstWeight: 1 - ghostWeight * corners[side], secondWeight: 0 };
  return { free, bound, side, ghostWeight };
}

/** Applies one pair to each mode of x. */
export type Contraction<Values> = (x: Values, pairs: readonly Pair[]) => number;

/** The value at a point: `fromNodes`, which is what its `bound` pairs make of the values, plus the boundary data's part. */
export function addBoundaryPart<Values>(
  fromNodes: number,
  mesh: Mesh<Values>,
  stencils: readonly Stencil[],
  contract: Contraction<Values>,
): number {
  if (mesh.faces.length === 0 || stencils.every(({ ghostWeight }) => ghostWeight === 0)) return fromNodes;
  const pairs = stencils.map(({ bound }) => bound);
  let sum = fromNodes;
  // Near an edge the conditions are imposed one axis after another. The last has the last word, so Dirichlet sides go
  // last; a side's data are extrapolated along the axes that went before.
  const isFixed = (k: number): number => {
    const { ends } = mesh.axes[k];
    return ends !== 'periodic' && ends[stencils[k].side].slope === 0 ? 1 : 0;
  };
  const rank = (k: number): number => isFixed(k) * (1 + stencils[k].ghostWeight / (mesh.axes[k].inset || 1));
  for (const k of [...stencils.keys()].sort((a, b) => rank(a) - rank(b))) {
    const { side, ghostWeight, free } = stencils[k];
    const face = ghostWeight > 0 && faceAt(mesh, k, side);
    pairs[k] = { first: 0, second: 0, firstWeight: ghostWeight, secondWeight: 0 };
    if (face) sum += contract(face.ghosts, pairs);
    pairs[k] = free;
  }
  return sum;
}
