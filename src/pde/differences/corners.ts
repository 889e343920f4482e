import { countEntries } from '../../tensor/shape';
import { describeJump, type Wall } from '../box';
import { faceAt, type Mesh } from './mesh';

/** Jumps below this share of the largest boundary value are not told from the curvature of smooth data. */
const NOTICEABLE = 0.02;

/**
 * The values of u on `wall`, in the row of nodes that is `depth` rows in from its edge with `other`. They may be a sample,
 * if it is the same for all rows along that edge.
 */
export type EdgeReader<Values> = (mesh: Mesh<Values>, wall: Wall, other: Wall, depth: number) => Float64Array;

/** Reads whole rows of dense data. */
export function wholeRow(mesh: Mesh, [mode, side]: Wall, [across, end]: Wall, depth: number): Float64Array {
  const { shape, axes } = mesh;
  const row = new Float64Array(countEntries(shape) / shape[mode] / shape[across]);
  const ghosts = faceAt(mesh, mode, side)?.ghosts;
  if (!ghosts) return row;
  const size = shape[across];
  const inner = countEntries(ghosts.shape, across + 1);
  const index = end === 0 ? depth : size - 1 - depth;
  const ghostAt = (i: number): number => ghosts.data[(Math.floor(i / inner) * size + index) * inner + (i % inner)];
  return row.map((_, i) => ghostAt(i) / axes[mode].corners[side]);
}

/** The largest step from one wall's data to the other's that their slopes towards the edge do not account for. */
function jumpAtEdge<Values>(mesh: Mesh<Values>, one: Wall, other: Wall, rowAlongEdge: EdgeReader<Values>): number {
  const [a0, a1, a2] = [0, 1, 2].map((depth) => rowAlongEdge(mesh, one, other, depth));
  const [b0, b1, b2] = [0, 1, 2].map((depth) => rowAlongEdge(mesh, other, one, depth));
  let [jump, slope] = [0, 0];
  for (let i = 0; i < a0.length; i++) {
    jump = Math.max(jump, Math.abs(a0[i] - b0[i]));
    slope = Math.max(slope, Math.abs(a0[i] - a1[i]), Math.abs(a1[i] - a2[i]));
    slope = Math.max(slope, Math.abs(b0[i] - b1[i]), Math.abs(b1[i] - b2[i]));
  }
  return jump > 8 * slope ? jump : 0;
}

/** One remark for each edge where the data of two Dirichlet sides disagree, so that the solution jumps there. */
export function clashingCorners<Values>(mesh: Mesh<Values>, rowAlongEdge: EdgeReader<Values>): string[] {
  const { axes, faces } = mesh;
  if (faces.length === 0) return [];
  const walls = axes.flatMap(({ ends, size }, mode) =>
    ends === 'periodic' || size < 3
      ? []
      : ends.flatMap(({ slope }, side): Wall[] => (slope === 0 ? [[mode, side]] : [])),
  );
  const largest = Math.max(...walls.map(([k, side]) => (faceAt(mesh, k, side)?.largest ?? 0) / axes[k].corners[side]));
  return walls.flatMap((one) =>
    walls.flatMap((other) => {
      const jump = one[0] < other[0] ? jumpAtEdge(mesh, one, other, rowAlongEdge) : 0;
      if (jump <= NOTICEABLE * largest) return [];
      return `${describeJump(jump, one, other)}; near there, u is not second-order accurate`;
    }),
  );
}
