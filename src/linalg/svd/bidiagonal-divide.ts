// Gu and Eisenstat, "A divide-and-conquer algorithm for the bidiagonal SVD".
import { EPSILON, largestIn } from '../../core/floats';
import { clone } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import type { Rotation } from '../../kernel/rotation';
import { kernel, withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import { ascendingOrder, JoinedBasis, normalizeColumns } from '../joined-basis';
import { solveSecular } from '../secular';
import { iterateBidiagonal } from './bidiagonal-qr';

/** Moves all of z[from] into z[to], and returns the rotation that does so. */
function gather(z: Float64Array, to: number, from: number): Rotation {
  const length = Math.hypot(z[to], z[from]);
  const rotation = { c: z[to] / length, s: { re: z[from] / length, im: 0 } };
  [z[to], z[from]] = [length, 0];
  return rotation;
}

/** Finds the SVD of diag(d) with its row `middle` replaced by z, and applies it to the bases. */
function join(d: Float64Array, z: Float64Array, middle: number, left: JoinedBasis, right: JoinedBasis): void {
  d[middle] = 0;
  const tolerance = 2 * EPSILON * Math.max(largestIn(d), largestIn(z), 1e-30);
  if (z.length > d.length && Math.abs(z[d.length]) > tolerance)
    right.rotate(middle, d.length, gather(z, middle, d.length));
  if (Math.abs(z[middle]) < tolerance) z[middle] = tolerance;
  const mixed = [middle];
  const kept: number[] = [];
  for (const j of ascendingOrder(d)) {
    if (j === middle) continue;
    if (Math.abs(z[j]) <= tolerance) {
      kept.push(j);
      continue;
    }
    const i = mixed[mixed.length - 1];
    if (i !== middle && d[j] - d[i] <= tolerance) {
      const rotation = gather(z, j, i);
      left.rotate(j, i, rotation);
      right.rotate(j, i, rotation);
      kept.push(mixed.pop() as number);
    }
    mixed.push(j);
  }

  const poles = Float64Array.from(mixed, (j) => (j === middle ? 0 : Math.max(d[j], tolerance / 2)));
  const { origins, offsets, vectors } = solveSecular(
    Float64Array.from(mixed, (j) => z[j]),
    (origin, gaps) => {
      for (let i = 0; i < gaps.length; i++) gaps[i] = (poles[i] - poles[origin]) * (poles[i] + poles[origin]);
    },
  );
  const images = clone(vectors);
  const { heap } = kernel;
  for (let j = 0; j < poles.length; j++) {
    const column = images.index(0, j);
    heap[column] = -1;
    for (let i = 1; i < poles.length; i++) heap[column + i] *= poles[i];
  }
  normalizeColumns(vectors);
  normalizeColumns(images);
  left.recombine(mixed, images, kept);
  right.recombine(mixed, vectors, kept);
  d.set(
    kept.map((j) => d[j]),
    mixed.length,
  );
  d.set(offsets.map((offset, j) => Math.sqrt(poles[origins[j]] ** 2 + offset)));
}

/** Like `iterateBidiagonal`, for u = I and v = I, with the cubic work in matrix products. */
export function divideBidiagonal(d: Float64Array, e: Float64Array, u: Block, v: Block): void {
  if (d.length <= tuning.smallTridiagonal || largestIn(e) === 0) {
    iterateBidiagonal(d, e, u, v);
    return;
  }
  const middle = d.length >> 1;
  const next = middle + 1;
  divideBidiagonal(d.subarray(0, middle), e.subarray(0, middle), u.square(0, middle), v.square(0, next));
  divideBidiagonal(d.subarray(next), e.subarray(next), u.square(next), v.square(next));
  const z = new Float64Array(v.cols).map((_, j) =>
    j < next ? d[middle] * v.at(middle, j) : e[middle] * v.at(next, j),
  );
  withScratch(() => join(d, z, middle, new JoinedBasis(u, next), new JoinedBasis(v, next)));
}
