// A box on a finite-difference grid, with its boundary data.
import { DifferenceAxis } from '../../spectral/difference-axis';
import { checkOverflow } from '../../tensor/entries';
import { largestEntry } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Datum, Extent } from '../box';
import { type Grid, sampleFormula } from '../sampling';

/** One side of the box. */
export interface Face<Values = Tensor> {
  readonly mode: number;
  /** 0 for the lower side, 1 for the upper. */
  readonly side: number;
  /** What the data add to each ghost value: gain·g. Shaped as the grid, but with size 1 in `mode`. */
  readonly ghosts: Values;
  /** The largest magnitude in `ghosts`, of those that were sampled. */
  readonly largest: number;
}

export interface Mesh<Values = Tensor> {
  readonly box: readonly Extent[];
  readonly shape: readonly number[];
  readonly axes: readonly DifferenceAxis[];
  readonly grid: Grid;
  /** The sides whose data are not all zero. */
  readonly faces: readonly Face<Values>[];
}

/** Finds gain·g on the grid of one side. */
export type FaceSampler<Values> = (g: Datum, gain: number, grid: Grid) => Pick<Face<Values>, 'ghosts' | 'largest'>;

/** The axes of a grid of this shape over the box. */
export function layAxes(box: readonly Extent[], shape: readonly number[]): DifferenceAxis[] {
  return box.map(({ interval, ends }, k) => new DifferenceAxis(interval, ends, shape[k], `boundary[${k}]`));
}

/** Lays a grid of this shape over the box, and has `sample` take the boundary data where its lines meet the sides. */
export function layMesh<Values>(
  box: readonly Extent[],
  shape: readonly number[],
  sample: FaceSampler<Values>,
): Mesh<Values> {
  const axes = layAxes(box, shape);
  const grid = axes.map((axis) => axis.nodes());
  const faces = box.flatMap(({ data, interval }, mode) =>
    data.flatMap((g, side) => {
      if (g.formula === 0 || countEntries(shape) === 0) return [];
      const points = grid.map((nodes, k) => (k === mode ? Float64Array.of(interval[side]) : nodes));
      return { mode, side, ...sample(g, axes[mode].gains[side], points) };
    }),
  );
  return { box, shape, axes, grid, faces: faces.filter(({ largest }) => largest > 0) };
}

/** Evaluates g at every point of a side. */
export const sampleFace: FaceSampler<Tensor> = (g, gain, grid) => {
  const ghosts = sampleFormula(g, grid);
  for (let i = 0; i < ghosts.data.length; i++) if (ghosts.data[i] !== 0) ghosts.data[i] *= gain;
  return { ghosts: checkOverflow(ghosts, `the effect of ${g.name}`), largest: largestEntry(ghosts) };
};

/** The mesh with dense boundary data. */
export function buildMesh(box: readonly Extent[], shape: readonly number[]): Mesh {
  return layMesh(box, shape, sampleFace);
}

/** The data of one side, if they are not all zero. */
export function faceAt<Values>({ faces }: Mesh<Values>, mode: number, side: number): Face<Values> | undefined {
  return faces.find((face) => face.mode === mode && face.side === side);
}

/** Adds weight·values to the nodes of `target` that are next to a face. `values` is shaped as the face's ghosts. */
export function addAtFace(
  { mode, side }: Pick<Face, 'mode' | 'side'>,
  weight: number,
  values: Tensor,
  target: Tensor,
): void {
  const size = target.shape[mode];
  const inner = countEntries(target.shape, mode + 1);
  for (let from = 0, to = side * (size - 1) * inner; from < values.data.length; from += inner, to += size * inner) {
    for (let i = 0; i < inner; i++) target.data[to + i] += weight * values.data[from + i];
  }
}
