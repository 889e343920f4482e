// Problems on uniform grids: the grid of a box, users' coefficients on it, fields of its values, and what it fails to resolve.

import { KronsolveError } from '../../core/errors';
import { checkSize } from '../../core/limits';
import { worstShare } from '../../evolve/run';
import { type UniformEnds, uniformAxis } from '../../spectral/uniform/axis';
import { type Derivatives, UniformGrid } from '../../spectral/uniform/grid';
import type { GridCoefficient } from '../../spectral/uniform/operator';
import { multiplyMode } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { compressTriplets, type SparseMatrix } from '../../tensor/sparse';
import { copyTensor, planesOf, Tensor } from '../../tensor/tensor';
import { type Extent, isFormula } from '../box';
import type { SpectralField } from '../field';
import { checkFits, type Source, sampleFormula, valuesOn } from '../sampling';
import { misreading } from '../series/accuracy';
import { distance, type Expansion, sizeOf, tailNorms, transformed } from '../series/expansion';
import { Series } from '../series/series';

/** The first side that a uniform grid cannot take, as a phrase; undefined if all are periodic, or zero in value or slope. */
function obstacleToGrid(box: readonly Extent[]): string | undefined {
  for (const [k, { ends, data, open }] of box.entries()) {
    if (open) return `domain[${k}] is unbounded`;
    if (ends === 'periodic') continue;
    for (const [side, { value, slope }] of ends.entries()) {
      if (value !== 0 && slope !== 0) return `boundary has a Robin condition on axis ${k}`;
      if (data[side].formula !== 0) return `${data[side].name} is not the number 0`;
    }
  }
  return undefined;
}

/** Throws `OPTION` unless a uniform grid can take the box. `user` is what needs one, such as "method 'kss'". */
export function checkGridBox(box: readonly Extent[], user: string, advice: string = ''): void {
  const obstacle = obstacleToGrid(box);
  if (obstacle === undefined) return;
  const needs = `${user} needs each side periodic, { dirichlet: 0 } or { neumann: 0 }`;
  throw new KronsolveError('OPTION', `${needs}, but ${obstacle}${advice}`);
}

function endsOf({ ends }: Extent): UniformEnds {
  if (ends === 'periodic') return ends;
  const [lower, upper] = ends.map(({ slope }) => (slope === 0 ? 'dirichlet' : 'neumann'));
  return [lower, upper];
}

/** The grid of n unknowns per axis on a box that passed `checkGridBox`. Throws `TOO_LARGE`. */
export function uniformGrid(box: readonly Extent[], n: readonly number[], derivatives?: Derivatives): UniformGrid {
  checkSize(countEntries(n), () => `a grid of ${n.join('×')} unknowns`, 'use a smaller n');
  const axes = box.map((extent, k) => uniformAxis(extent.interval, n[k], endsOf(extent)));
  return new UniformGrid(axes, derivatives);
}

/** A source's values at the nodes, in new memory. Throws `SHAPE`, and as `sampleFormula` does. */
export function gridValues(grid: UniformGrid, source: Source, name: string): Tensor {
  checkFits(source, name, grid.shape);
  const { values, owned } = valuesOn(source, name, grid.nodes());
  return owned ? values : copyTensor(values);
}

/** Linear interpolation along axis k, level beyond the last nodes. It keeps a coefficient positive. */
function interpolation(grid: UniformGrid, k: number, points: Float64Array): SparseMatrix {
  const { basis, step } = grid.axes[k];
  const [n, first] = [basis.size, basis.nodes()[0]];
  const [rows, cols, weights]: number[][] = [[], [], []];
  const inside = (i: number): number => (basis.isPeriodic ? (i + n) % n : Math.min(n - 1, Math.max(0, i)));
  points.forEach((x, row) => {
    // Points lie on nodes or halfway between them.
    const place = Math.round((2 * (x - first)) / step) / 2;
    rows.push(row, row);
    cols.push(inside(Math.floor(place)), inside(Math.ceil(place)));
    weights.push(0.5, 0.5);
  });
  return compressTriplets([points.length, n], rows, cols, Float64Array.from(weights));
}

/** A user's number, function or values at the nodes, for `gridOperator`. `check` sees all values that are used. */
export function gridCoefficient(
  grid: UniformGrid,
  source: Source,
  name: string,
  check?: (values: Float64Array) => void,
): GridCoefficient {
  if (typeof source === 'number') {
    check?.(Float64Array.of(source));
    return source;
  }
  checkFits(source, name, grid.shape);
  return (points) => {
    const { data } = isFormula(source)
      ? sampleFormula({ formula: source, name }, points)
      : points.reduce((values, own, k) => multiplyMode(values, interpolation(grid, k, own), k), source.values);
    check?.(data);
    return data;
  };
}

/** The interpolants of values on the grid: one for each real plane, and for each field along a first mode. */
export function gridExpansions(grid: UniformGrid, values: Tensor): Expansion[] {
  const bases = grid.axes.map(({ basis }) => basis);
  const matrices = grid.axes.map((axis) => axis.toBasis());
  return planesOf(values).flatMap((plane) =>
    Array.from({ length: plane.length / grid.size }, (_, i) => {
      const field = new Tensor(grid.shape, plane.subarray(i * grid.size, (i + 1) * grid.size));
      return { bases, coefficients: transformed(grid.forward(field), matrices) };
    }),
  );
}

/** Real values on a uniform grid, and their trigonometric interpolant everywhere else. It copies the values. */
export class GridField implements SpectralField {
  readonly grid: readonly Float64Array[];
  readonly values: Tensor;
  readonly #interpolant: () => Series;

  constructor(grid: UniformGrid, values: Tensor) {
    this.grid = grid.nodes();
    this.values = new Tensor([...grid.shape], values.data.slice());
    const kept = new Tensor(grid.shape, values.data.slice());
    let series: Series | undefined;
    this.#interpolant = () => (series ??= new Series(gridExpansions(grid, kept)[0]));
  }

  evaluate(point: ArrayLike<number>): number {
    return this.#interpolant().evaluate(point);
  }

  sample(grids: readonly ArrayLike<number>[]): Tensor {
    return this.#interpolant().sample(grids);
  }

  derivative(axis: number, order?: number): SpectralField {
    return this.#interpolant().derivative(axis, order);
  }

  integral(): number {
    return this.#interpolant().integral();
  }
}

const jointSize = (parts: readonly Expansion[]): number => Math.hypot(...parts.map(sizeOf));

/** For each axis, the largest share of a snapshot that lies in the last quarter of its wavenumbers. */
export function gridTails(grid: UniformGrid, states: readonly Tensor[]): number[] {
  const measures = states.map((state) => {
    const parts = gridExpansions(grid, state);
    return { size: jointSize(parts), tails: parts.map(tailNorms) };
  });
  const sizes = measures.map(({ size }) => size);
  return grid.shape.map((_, k) => {
    const lost = measures.map(({ tails }) => Math.hypot(...tails.map((own) => own[k])));
    return worstShare(lost, sizes);
  });
}

/**
 * For each axis, the root mean square by which the grid misreads a real function: its aliases, and what falls between the
 * nodes. It is 0 for constants and for values, which are taken as they are.
 */
export function gridMisreading(grid: UniformGrid, source: Source, name: string): number[] {
  if (typeof source !== 'function') return grid.shape.map(() => 0);
  const [expansion] = gridExpansions(grid, gridValues(grid, source, name));
  return misreading(expansion, source, name);
}

/** The largest relative distance between snapshots and those on a coarser grid of the same box. */
export function gridChange(
  grid: UniformGrid,
  states: readonly Tensor[],
  coarseGrid: UniformGrid,
  coarse: readonly Tensor[],
): number {
  const sizes: number[] = [];
  const distances = states.map((state, i) => {
    const [now, before] = [gridExpansions(grid, state), gridExpansions(coarseGrid, coarse[i])];
    sizes.push(jointSize(now));
    return Math.hypot(...now.map((part, j) => distance(part, before[j])));
  });
  return worstShare(distances, sizes);
}

/** The error of mode i, given a state's modes, the square of its wavenumber along one axis, and what differences lack of that. */
export type ModeError = (modes: Float64Array, i: number, square: number, deficit: number) => number;

/** For each axis, the largest error that centred differences leave in a snapshot, as a share of its size. 0 without them. */
export function differenceErrors(
  grid: UniformGrid,
  states: readonly Tensor[],
  sizes: readonly number[],
  errorOf: ModeError,
): number[] {
  if (grid.derivatives === 'spectral') return grid.shape.map(() => 0);
  const lost = states.map((state) => {
    const { data } = grid.forward(state);
    return grid.axes.map(({ wavenumbers }, k) => {
      const [symbol, inner] = [grid.axisSymbol(k), countEntries(grid.shape, k + 1)];
      const errors = new Float64Array(grid.size).map((_, i) => {
        const m = Math.floor(i / inner) % symbol.length;
        return errorOf(data, i, wavenumbers[m] ** 2, wavenumbers[m] ** 2 - symbol[m]);
      });
      return frobeniusNorm(new Tensor(grid.shape, errors));
    });
  });
  return grid.shape.map((_, k) =>
    worstShare(
      lost.map((own) => own[k]),
      sizes,
    ),
  );
}
