// The residual of the difference equations, from the stencil. It streams the grid through scratch memory in pieces.
import { kernel, reserve, withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { DifferenceOperator } from './operator';

/** Positions `start` to `end` of the flattened grid, with their residual at `misfit` in scratch memory. */
interface Piece {
  readonly start: number;
  readonly end: number;
  readonly misfit: number;
  /** Where a run of u is in scratch memory. If it lies far from the piece, it is copied to spare array 0 or 1. */
  locate(position: number, count: number, spare: number): number;
}

/** Takes axis k's term of A·u from a piece. The axis's first nodes, inner nodes and last nodes each come in runs. */
function subtractAxis(operator: DifferenceOperator, k: number, stride: number, piece: Piece): void {
  const { size, corners, isPeriodic } = operator.axes[k];
  const { start, end, misfit, locate } = piece;
  const { subtractStencil } = kernel.routines;
  const weight = operator.weights[k];
  const shift = k === 0 ? operator.shift : 0;
  const last = (size - 1) * stride;
  // Beyond an end a node is its own neighbour, and the corner stands for the ghost.
  const around = isPeriodic ? last : 0;
  for (let at = start, offset = start % (last + stride); at < end; ) {
    const isFirst = offset < stride;
    const isLast = offset >= last;
    const count = Math.min(end - at, (isFirst ? stride : isLast ? last + stride : last) - offset);
    const diagonal = shift + weight * ((isFirst ? corners[0] : 0) + (isLast ? corners[1] : 0));
    const before = locate(at + (isFirst ? around : -stride), count, 0);
    const after = locate(at + (isLast ? -around : stride), count, 1);
    subtractStencil(count, weight, diagonal, locate(at, count, 0), before, after, misfit + at - start);
    at += count;
    offset = offset + count === last + stride ? 0 : offset + count;
  }
}

/** ‖F − mean − A·u‖ / ‖F − mean‖, with no array of the grid's size. The entries of F must be moderate. */
export function relativeResidual(operator: DifferenceOperator, u: Tensor, rhs: Tensor, mean: number): number {
  const total = u.data.length;
  const most = Math.min(total, tuning.panelSize / 2);
  const strides = u.shape.map((_, k) => countEntries(u.shape, k + 1));
  const halo = Math.max(0, ...strides.filter((stride) => 4 * stride <= most));
  return withScratch(() => {
    const [misfit, near, spares] = [reserve(most), reserve(most + 2 * halo), reserve(2 * most)];
    const { heap, routines } = kernel;
    let [from, to, misfitSquares, rhsSquares] = [0, 0, 0, 0];
    const locate = (position: number, count: number, spare: number): number => {
      if (position >= from && position + count <= to) return near + position - from;
      heap.set(u.data.subarray(position, position + count), spares + spare * most);
      return spares + spare * most;
    };
    for (let start = 0; start < total; start += most) {
      const end = Math.min(total, start + most);
      [from, to] = [Math.max(0, start - halo), Math.min(total, end + halo)];
      heap.set(u.data.subarray(from, to), near);
      heap.set(rhs.data.subarray(start, end), misfit);
      if (mean !== 0) for (let i = 0; i < end - start; i++) heap[misfit + i] -= mean;
      rhsSquares += routines.dot(end - start, misfit, 1, misfit, 1);
      for (const [k, stride] of strides.entries()) subtractAxis(operator, k, stride, { start, end, misfit, locate });
      misfitSquares += routines.dot(end - start, misfit, 1, misfit, 1);
    }
    return rhsSquares === 0 ? 0 : Math.sqrt(misfitSquares) / Math.sqrt(rhsSquares);
  });
}
