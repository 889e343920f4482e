// A box on a finite-difference grid, with its boundary data.
import { DifferenceAxis } from '../../spectral/difference-axis';
import { checkOverflow } from '../../tensor/entries';
import { largestEntry } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Extent } from '../box';
import { type Grid, sampleFormula } from '../sampling';

/** One side of the box. */
export interface Face {
  readonly mode: number;
  /** 0 for the lower side, 1 for the upper. */
  readonly side: number;
  /** What the data add to each ghost value: gain·g. Shaped as the grid, but with size 1 in `mode`. */
  readonly ghosts: Tensor;
  /** The largest magnitude in `ghosts`. */
  readonly largest: number;
}

export interface Mesh {
  readonly box: readonly Extent[];
  readonly shape: readonly number[];
  readonly axes: readonly DifferenceAxis[];
  readonly grid: Grid;
  /** The sides whose data are not all zero. */
  readonly faces: readonly Face[];
}

function sampleFace({ data, interval }: Extent, gain: number, grid: Grid, mode: number, side: number): Face {
  const ghosts = sampleFormula(
    data[side],
    grid.map((nodes, k) => (k === mode ? Float64Array.of(interval[side]) : nodes)),
  );
  for (let i = 0; i < ghosts.data.length; i++) if (ghosts.data[i] !== 0) ghosts.data[i] *= gain;
  return {
    mode,
    side,
    ghosts: checkOverflow(ghosts, `the effect of ${data[side].name}`),
    largest: largestEntry(ghosts),
  };
}

/** Lays a grid of this shape over the box, and samples the boundary data where its lines meet the sides. */
export function buildMesh(box: readonly Extent[], shape: readonly number[]): Mesh {
  const axes = box.map(({ interval, ends }, k) => new DifferenceAxis(interval, ends, shape[k], `boundary[${k}]`));
  const grid = axes.map((axis) => axis.nodes());
  const faces = box.flatMap((extent, mode) =>
    extent.data.flatMap(({ formula }, side) =>
      formula === 0 || countEntries(shape) === 0 ? [] : sampleFace(extent, axes[mode].gains[side], grid, mode, side),
    ),
  );
  return { box, shape, axes, grid, faces: faces.filter(({ largest }) => largest > 0) };
}

/** The data of one side, if they are not all zero. */
export function faceAt({ faces }: Mesh, mode: number, side: number): Face | undefined {
  return faces.find((face) => face.mode === mode && face.side === side);
}

/** Adds weight·values to the nodes of `target` that are next to a face. `values` is shaped as the face's ghosts. */
export function addAtFace({ mode, side }: Face, weight: number, values: Tensor, target: Tensor): void {
  const size = target.shape[mode];
  const inner = countEntries(target.shape, mode + 1);
  for (let from = 0, to = side * (size - 1) * inner; from < values.data.length; from += inner, to += size * inner) {
    for (let i = 0; i < inner; i++) target.data[to + i] += weight * values.data[from + i];
  }
}
