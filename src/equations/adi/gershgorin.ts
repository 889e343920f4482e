// Bounds on a spectrum that one pass over the entries gives.
import { type Complex, modulus } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { zeros } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { kernel, withScratch } from '../../kernel/scratch';
import type { Operand } from '../../tensor/input';
import { forEachNonzero } from '../../tensor/operand';
import type { Disk, Interval } from './zolotarev';

/** A copy of the diagonal, and the sums of the other magnitudes in each row and, if wanted, its column too. */
function splitDiagonal(a: Operand, withColumns: boolean): { centers: Block; sums: Block } {
  const n = a.shape[0];
  const [centers, sums] = [zeros(n, 1, withColumns), zeros(n, 1)];
  const { heap } = kernel;
  forEachNonzero(a, (i, j, re, im) => {
    if (i === j) {
      heap[centers.re + i] = re;
      if (withColumns) heap[centers.im + i] = im;
      return;
    }
    const size = im === 0 ? Math.abs(re) : modulus({ re, im });
    heap[sums.re + i] += size;
    if (withColumns) heap[sums.re + j] += size;
  });
  return { centers, sums };
}

/** An interval around the eigenvalues of Hermitian A with a positive definite mass: all reals, unless that is diagonal. */
export function gershgorinInterval(a: Operand, mass?: Operand): Interval {
  return withScratch(() => {
    const weights = mass && splitDiagonal(mass, false);
    const { centers, sums } = splitDiagonal(a, false);
    const { heap } = kernel;
    let lo = Number.POSITIVE_INFINITY;
    let hi = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < centers.rows; i++) {
      if (weights && heap[weights.sums.re + i] > 0) return [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
      const weight = weights ? heap[weights.centers.re + i] : 1;
      const center = heap[centers.re + i];
      const sum = heap[sums.re + i];
      // A row that sums to zero but for rounding must not pass for a dominant one.
      const radius = Math.abs(Math.abs(center) - sum) < 8 * EPSILON * sum ? Math.abs(center) : sum;
      lo = Math.min(lo, (center - radius) / weight);
      hi = Math.max(hi, (center + radius) / weight);
    }
    return [lo, hi];
  });
}

/** A disk around the field of values of A, which Gershgorin's disks span once rows and columns are averaged. */
export function gershgorinDisk(a: Operand): Disk {
  return withScratch(() => {
    const { centers, sums } = splitDiagonal(a, true);
    const reach = (measure: (z: Complex) => number): number => {
      let most = Number.NEGATIVE_INFINITY;
      for (let i = 0; i < centers.rows; i++) most = Math.max(most, measure(centers.entry(i, 0)) + sums.at(i, 0) / 2);
      return most;
    };
    const re = reach((z) => z.re) / 2 - reach((z) => -z.re) / 2;
    const im = reach((z) => z.im) / 2 - reach((z) => -z.im) / 2;
    return { center: { re, im }, radius: reach((z) => modulus({ re: z.re - re, im: z.im - im })) };
  });
}
