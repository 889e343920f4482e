// Reading a disk and the condition on its rim.
import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkKeys, finiteNumber, rejectOption } from '../../core/options';
import type { End } from '../../spectral/axis';
import { isList } from '../../tensor/shape';
import { type Datum, isFormula, readDatum, readSide } from '../box';

/** A disk in the plane; the unit disk about the origin by default. */
export interface DiskDomain {
  readonly disk: { readonly center?: readonly number[]; readonly radius?: number };
}

/** Where a disk lies. */
export interface Circle {
  readonly center: readonly [number, number];
  readonly radius: number;
}

/** A disk with the condition on its rim, checked. */
export interface Disk extends Circle {
  readonly end: End;
  readonly datum: Datum;
}

/** Squares of the radius must stay far inside the range of doubles. */
const RADIUS_RANGE = 1e100;

/** Whether a domain is meant as a disk. Its contents are not checked. */
export const isDiskDomain = (domain: unknown): domain is DiskDomain =>
  typeof domain === 'object' && domain !== null && !isList(domain);

function readCenter(center: unknown = [0, 0]): Circle['center'] {
  if (isList(center) && center.length === 2) {
    return [finiteNumber(center[0], 'domain.disk.center[0]'), finiteNumber(center[1], 'domain.disk.center[1]')];
  }
  throw new KronsolveError('SHAPE', `domain.disk.center must be [x, y], but is ${describeValue(center)}`);
}

function readRim(boundary: unknown = 0): [End, Datum] {
  if (isFormula(boundary)) return [{ value: 1, slope: 0 }, readDatum(boundary, 'boundary')];
  if (isList(boundary)) rejectOption('boundary', 'one condition, since a disk has one side', boundary);
  return readSide(boundary, 'boundary');
}

/** Throws `OPTION`, `SHAPE` and `NOT_FINITE`. */
export function readDisk(domain: DiskDomain, boundary: unknown): Disk {
  checkKeys(domain, ['disk'], 'domain');
  checkKeys(domain.disk, ['center', 'radius'], 'domain.disk');
  const { center, radius = 1 } = domain.disk;
  if (!(finiteNumber(radius, 'domain.disk.radius') >= 1 / RADIUS_RANGE && radius <= RADIUS_RANGE)) {
    rejectOption('domain.disk.radius', `from ${1 / RADIUS_RANGE} to ${RADIUS_RANGE}`, radius);
  }
  const [end, datum] = readRim(boundary);
  return { center: readCenter(center), radius, end, datum };
}

/** The point at the angle θ, and at this share of the radius from the center. */
export const pointAt = ({ center: [x, y], radius }: Circle, share: number, angle: number): number[] => [
  x + radius * share * Math.cos(angle),
  y + radius * share * Math.sin(angle),
];
