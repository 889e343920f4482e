// Shifted solves with a narrow band, down to a single diagonal.
import { imagPart, realPart, type Scalar } from '../../core/complex';
import { clear } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { checkScratch, kernel, reserve } from '../../kernel/scratch';
import type { BandedMatrix } from '../../tensor/banded';
import { isComplex } from '../../tensor/mode-product';
import type { Factorization, Solver } from './system';

/** Where the columns of B's real plane start, and then those of its imaginary one if `bothPlanes`. */
export function columnStarts(b: Block, bothPlanes: boolean = b.isComplex): number[] {
  const planes = bothPlanes ? [b.re, b.im] : [b.re];
  return planes.flatMap((plane) => Array.from({ length: b.cols }, (_, j) => plane + j * b.colStride));
}

/** A band in scratch memory, as the kernel's routines take it. */
interface Band {
  readonly corner: number;
  readonly step: number;
  readonly plane: number;
}

/** The band is filled by stretches of about this many doubles, which stay in cache while each diagonal is added. */
const STRETCH = 4096;

/** Adds weight·entries, or the weight alone, to columns `left` to `right` of one diagonal. */
function addEntries(
  weight: number,
  entries: Float64Array | undefined,
  skipped: number,
  start: number,
  stride: number,
  left: number,
  right: number,
): void {
  if (weight === 0) return;
  const { heap } = kernel;
  const end = entries ? Math.min(right, skipped + entries.length) : right;
  for (let j = Math.max(left, skipped); j < end; j++) {
    heap[start + j * stride] += entries ? weight * entries[j - skipped] : weight;
  }
}

/** Adds columns `left` to `right` of weight·A, or of weight·I, to a band. */
function addColumns(weight: Scalar, a: BandedMatrix | undefined, band: Band, left: number, right: number): void {
  const [re, im] = [realPart(weight), imagPart(weight)];
  for (const [offset, entries] of a?.diagonals ?? [[0, undefined] as const]) {
    const add = (factor: number, values: Float64Array | undefined, plane: number): void =>
      addEntries(factor, values, Math.max(0, offset), band.corner - offset + plane, band.step + 1, left, right);
    add(re, entries?.data, 0);
    add(im, entries?.data, band.plane);
    if (!entries?.imag) continue;
    add(-im, entries.imag, 0);
    add(re, entries.imag, band.plane);
  }
}

/** LU with partial pivoting, and LDLᴴ. For w diagonals, a factorization costs O(n·w²) and a solve O(n·w). */
export function bandSolver(a: BandedMatrix, mass?: BandedMatrix): Solver {
  const n = a.shape[0];
  const offsets = [...a.diagonals.keys(), ...(mass?.diagonals.keys() ?? [])];
  const lower = offsets.reduce((most, offset) => Math.max(most, -offset), 0);
  const upper = offsets.reduce((most, offset) => Math.max(most, offset), 0);
  const hasComplexEntries = isComplex(a) || (mass !== undefined && isComplex(mass));

  /** αA + βM, with room for `above` diagonals over the main one. */
  function assemble(alpha: Scalar, beta: Scalar, above: number): Band {
    const complex = hasComplexEntries || imagPart(alpha) !== 0 || imagPart(beta) !== 0;
    const height = lower + above + 1;
    checkScratch(n * ((complex ? 2 : 1) * height + 1), `factoring a band of order ${n} and width ${lower + upper + 1}`);
    const start = reserve(n * height);
    const band = { corner: start + above, step: height - 1, plane: complex ? reserve(n * height) - start : 0 };
    const stretch = Math.max(64, Math.ceil(STRETCH / height));
    for (let left = 0; left < n; left += stretch) {
      const right = Math.min(n, left + stretch);
      for (const plane of complex ? [0, band.plane] : [0])
        clear(start + plane + left * height, (right - left) * height);
      addColumns(alpha, a, band, left, right);
      addColumns(beta, mass, band, left, right);
    }
    return band;
  }

  function factorization({ corner, step, plane }: Band, pivots: number, reach: number): Factorization | undefined {
    if (reach < 0) return undefined;
    return {
      solve(b, adjoint = false) {
        const routine = adjoint ? kernel.routines.solveTransposedBand : kernel.routines.solveBand;
        const sign = adjoint ? -b.imSign : b.imSign;
        for (const x of columnStarts(b, b.isComplex && plane === 0)) {
          routine(n, lower, reach, corner, step, plane, sign, pivots, x, b.rowStride, plane === 0 ? 0 : b.im - b.re);
        }
      },
    };
  }

  return {
    factor(alpha, beta) {
      const band = assemble(alpha, beta, lower + upper);
      const pivots = reserve(n);
      const reach = kernel.routines.factorBand(n, lower, upper, band.corner, band.step, band.plane, pivots);
      return factorization(band, pivots, reach);
    },
    factorDefinite(alpha, beta) {
      const band = assemble(alpha, beta, Math.max(lower, upper));
      const pivots = reserve(n);
      const reach = kernel.routines.factorDefiniteBand(n, lower, band.corner, band.step, band.plane, pivots);
      return factorization(band, pivots, reach);
    },
  };
}
