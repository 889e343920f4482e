// A solution at all times, as a matrix with a row for each unknown in space and a column for each function of time.
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { integer, rejectOption } from '../../core/options';
import type { Interval } from '../../spectral/axis';
import type { Basis } from '../../spectral/basis';
import { type CaputoAxis, type Enrichment, tabulate } from '../../spectral/caputo-axis';
import { GradedBasis } from '../../spectral/graded-basis';
import { multiplyMode } from '../../tensor/mode-product';
import type { Tensor } from '../../tensor/tensor';
import type { Extent } from '../box';
import { tailLength } from '../series/expansion';
import { missesLayer } from '../series/waves';

/** More single powers than this are dependent to rounding. */
const MOST_POWERS = 8;

/** e to this power is about the largest double. */
export const MOST_GROWTH = 700;

/** Checks `enrich`. */
export function readEnrichment(enrich: unknown = 'auto'): Enrichment {
  if (enrich === 'auto') return enrich;
  if (typeof enrich !== 'number') rejectOption('enrich', `'auto' or a number from 0 to ${MOST_POWERS}`, enrich);
  return integer(enrich, 'enrich', 0, MOST_POWERS);
}

/** Time as `readResolution` needs it: like a periodic axis, it has one function per unknown and no sides. */
export const timeExtent = (interval: Interval): Extent => ({ interval, ends: 'periodic', data: [] });

/** x[i, 0] += factor·column[i], for the first function of time, which is the constant. */
export function addConstant(factor: number, column: Float64Array, x: Tensor): void {
  const width = x.data.length / column.length;
  for (let i = 0; i < column.length; i++) x.data[i * width] += factor * column[i];
}

/** The matrix from the coefficients of u to its means with the first `count` test functions of `axis`. */
export function momentsOf(basis: CaputoAxis['basis'], axis: CaputoAxis, count: number): Tensor {
  const onSamples = multiplyMode(basis.afterStart(axis.samples.elapsed()), axis.samples.analysis(), 0);
  const { data } = multiplyMode(onSamples, axis.moments, 0);
  return tabulate(count, basis.size, (i, j) => data[i * basis.size + j]);
}

/**
 * The matrix from the coefficients of u to those by which it is judged, and their basis. The first are its means with the
 * test functions, which give its size. The last are those of the last trial functions, which show what is missing.
 */
export function gauge(axis: CaputoAxis): { matrix: Tensor; basis: Basis } {
  const { count, grading, size } = axis.basis;
  const basis = new GradedBasis(grading, count);
  const head = Math.max(1, count - tailLength(basis));
  const { data } = momentsOf(axis.basis, axis, head);
  return { basis, matrix: tabulate(count, size, (i, j) => (i < head ? data[i * size + j] : Number(j === i + 1))) };
}

/** Throws `NOT_FINITE` if a mode that grows by e^growth cannot be held. */
export function checkGrowth(growth: number): void {
  if (growth <= MOST_GROWTH) return;
  throw new KronsolveError('NOT_FINITE', 'a mode of this problem grows beyond double precision; shorten time');
}

/** Whether the axis is too short for a mode that grows by e^growth. It would find a tame solution that is not the true one. */
export function missesGrowth({ basis }: CaputoAxis, growth: number): boolean {
  const { grading, count } = basis;
  return growth > 1 && missesLayer(new GradedBasis(grading, count), (growth * grading.root) / grading.duration);
}

/** Whether the axis is too short for a mode that turns by this angle. Polynomials in a root of t are sparse at late times. */
export function missesTurning({ basis: { grading, count } }: CaputoAxis, angle: number): boolean {
  return count < (Math.sqrt(grading.root) * angle) / 2;
}

/**
 * The relative error that rounding leaves in a u of this root mean square. All times are solved for at once, as changes from
 * the start; so a u that decays keeps the rounding of its start, and one that grows has that of its end at every time.
 */
export function roundingInTime({ size: count }: CaputoAxis, size: number, startSize: number, growth: number): number {
  return size === 0 ? 0 : Math.min(1, EPSILON * count * (Math.exp(growth) + startSize / size));
}
