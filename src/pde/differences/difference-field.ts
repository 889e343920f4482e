import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import type { DifferenceAxis } from '../../spectral/difference-axis';
import { checkOverflow } from '../../tensor/entries';
import { isList } from '../../tensor/shape';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { checkOnePerAxis, type Field, readCoordinate } from '../field';
import { faceAt, type Mesh } from './mesh';

/** Weights on two nodes of an axis. */
interface Pair {
  readonly first: number;
  readonly second: number;
  readonly firstWeight: number;
  readonly secondWeight: number;
}

/** How the value at one coordinate follows from those at the nodes. */
interface Stencil {
  /** The line through the nearest two nodes. */
  readonly free: Pair;
  /** The same between nodes; beyond them, the line to the ghost node, leaving out the data's part in that. */
  readonly bound: Pair;
  /** The side of that ghost node, and its weight. */
  readonly side: number;
  readonly ghostWeight: number;
}

function stencilAt({ interval, unit, inset, size, corners, isPeriodic }: DifferenceAxis, x: number): Stencil {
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

/** Applies one pair per mode, from mode k on, to the part of x at `position`. */
function contract(x: Tensor, pairs: readonly Pair[], k: number = 0, position: number = 0): number {
  if (k === pairs.length) return x.data[position];
  const { first, second, firstWeight, secondWeight } = pairs[k];
  const start = position * x.shape[k];
  const sum = firstWeight === 0 ? 0 : firstWeight * contract(x, pairs, k + 1, start + first);
  return secondWeight === 0 ? sum : sum + secondWeight * contract(x, pairs, k + 1, start + second);
}

/** Multilinear interpolation between the nodes, and from the outermost ones to their ghosts. */
function interpolate(mesh: Mesh, values: Tensor, stencils: readonly Stencil[]): number {
  const pairs = stencils.map(({ bound }) => bound);
  let sum = contract(values, pairs);
  if (stencils.every(({ ghostWeight }) => ghostWeight === 0)) return sum;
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

/** Values at the nodes of a mesh, as a second-order function on its whole box. */
export class DifferenceField implements Field {
  readonly grid: readonly Float64Array[];
  readonly values: Tensor;
  readonly #mesh: Mesh;

  constructor(mesh: Mesh, values: Tensor) {
    this.grid = mesh.grid.map((nodes) => nodes.slice());
    this.values = values;
    this.#mesh = mesh;
  }

  evaluate(point: ArrayLike<number>): number {
    checkOnePerAxis(point, 'point', this.grid.length, 'coordinates');
    const stencils = this.grid.map((_, k) => this.#stencil(k, point[k], `point[${k}]`));
    const value = interpolate(this.#mesh, this.values, stencils);
    if (Number.isFinite(value)) return value;
    throw new KronsolveError('NOT_FINITE', 'the value overflows double precision; scale the input');
  }

  sample(grids: readonly ArrayLike<number>[]): Tensor {
    checkOnePerAxis(grids, 'grids', this.grid.length, 'arrays of coordinates');
    const shape = Array.from(grids, (list, k) => {
      if (isList(list)) return list.length;
      throw new KronsolveError('SHAPE', `grids[${k}] must be an array of coordinates, but is ${describeValue(list)}`);
    });
    const samples = zeroTensor(shape, false, 'the sample');
    const choices = grids.map((list, k) => Array.from(list, (x, i) => this.#stencil(k, x, `grids[${k}][${i}]`)));
    const stencils: Stencil[] = [];
    let position = 0;
    const visit = (k: number): void => {
      for (const stencil of choices[k]) {
        stencils[k] = stencil;
        if (k + 1 < shape.length) visit(k + 1);
        else samples.data[position++] = interpolate(this.#mesh, this.values, stencils);
      }
    };
    if (samples.data.length > 0) visit(0);
    return checkOverflow(samples, 'the sample');
  }

  #stencil(k: number, x: unknown, name: string): Stencil {
    if (this.values.data.length === 0) throw new KronsolveError('SHAPE', 'the field has no values, since n is 0');
    const axis = this.#mesh.axes[k];
    return stencilAt(axis, readCoordinate(x, name, axis));
  }
}
