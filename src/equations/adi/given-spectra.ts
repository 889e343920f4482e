// Enclosures that the user gives: their form, and cheap tests that they hold the spectrum.
import { imagPart, realPart, type Scalar } from '../../core/complex';
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { checkKeys, finiteNumber, rejectOption } from '../../core/options';
import { withScratch } from '../../kernel/scratch';
import { isComplexNumber } from '../../tensor/entries';
import { forEachNonzero } from '../../tensor/operand';
import { isList } from '../../tensor/shape';
import { type Enclosure, isNormalPencil, type MatrixPencil } from './enclosure';
import { gershgorinInterval } from './gershgorin';
import { allowance, magnitude, type Pencil, ritzRange } from './range';
import { type Disk, describeDisk, describeInterval, type Interval } from './zolotarev';

/** Where the eigenvalues of a coefficient lie: in the real interval `[lo, hi]`, or in a disk. */
export type Spectrum = readonly [number, number] | { readonly center: Scalar; readonly radius: number };

/** Checks the form of one `Spectrum`. */
export function readSpectrum(value: unknown, name: string): Interval | Disk {
  const expected = '[lo, hi] or { center, radius }';
  if (isList(value)) {
    if (value.length !== 2) rejectOption(name, expected, value);
    const [lo, hi] = [0, 1].map((k) => finiteNumber(value[k], `${name}[${k}]`));
    if (lo > hi) throw new KronsolveError('OPTION', `${name} must be [lo, hi] with lo ≤ hi, but is [${lo}, ${hi}]`);
    return [lo, hi];
  }
  if (typeof value !== 'object' || value === null) rejectOption(name, expected, value);
  checkKeys(value, ['center', 'radius'], name);
  const { center, radius } = value as { center: Scalar; radius: number };
  if (typeof center !== 'number' && !isComplexNumber(center))
    rejectOption(`${name}.center`, 'a number or { re, im }', center);
  const [re, im] = [realPart(center), imagPart(center)].map((part) => finiteNumber(part, `${name}.center`));
  if (finiteNumber(radius, `${name}.radius`) < 0) rejectOption(`${name}.radius`, 'at least 0', radius);
  return { center: { re, im }, radius };
}

/** The entries of the option `spectra`, one for each of `count` coefficients and not yet checked. All may be absent. */
export function listSpectra(spectra: unknown, count: number): readonly unknown[] {
  if (spectra === undefined) return new Array(count).fill(undefined);
  if (Array.isArray(spectra) && spectra.length === count && typeof spectra[0] !== 'number') return spectra;
  return rejectOption(
    'spectra',
    `a list with one [lo, hi], { center, radius } or null for each coefficient (${count} here)`,
    spectra,
  );
}

/** What a given range says of a pencil about which nothing else is known. */
export function boxAround(range: Interval | Disk): Enclosure {
  if (!('radius' in range)) return { real: range, imag: [0, 0], isNormal: false };
  const { center, radius } = range;
  const [real, imag] = [center.re, center.im].map((part): Interval => [part - radius, part + radius]);
  return { real, imag, disk: range, isNormal: false };
}

/** What shows that a Hermitian pencil has eigenvalues outside the interval, by more than a rounded figure would. */
function hermitianMiss(pencil: Pencil | MatrixPencil, range: Interval): string | undefined {
  const { system } = pencil;
  const slack = (end: number): number => allowance(end, range, 0.01, 64 * EPSILON);
  const [lo, hi] = [range[0] - slack(range[0]), range[1] + slack(range[1])];
  const known = 'a' in pencil ? gershgorinInterval(pencil.a, pencil.massMatrix) : ritzRange(pencil, 12);
  const isDefinite = (alpha: number, beta: number): boolean =>
    withScratch(() => system.factorDefinite?.(alpha, beta) !== undefined);
  if (known[0] < lo && !isDefinite(1, -lo)) return `one is below ${describeScalar(range[0])}`;
  if (known[1] > hi && !isDefinite(-1, hi)) return `one is above ${describeScalar(range[1])}`;
  return undefined;
}

/** The same for any matrix without a mass: the mean of its diagonal is that of its eigenvalues. */
function meanMiss({ a, system }: MatrixPencil, { real, imag }: Enclosure): string | undefined {
  const mean = { re: 0, im: 0 };
  forEachNonzero(a, (i, j, re, im) => {
    if (i !== j) return;
    mean.re += re / system.size;
    mean.im += im / system.size;
  });
  const slack = 1e-6 * Math.max(magnitude(real), magnitude(imag));
  const holds = ([lo, hi]: Interval, part: number): boolean => part >= lo - slack && part <= hi + slack;
  return holds(real, mean.re) && holds(imag, mean.im) ? undefined : `their mean is ${describeScalar(mean)}`;
}

/** The enclosure that a given range makes. Throws `OPTION`, naming it as `name`, if it plainly misses eigenvalues. */
export function givenEnclosure(pencil: Pencil | MatrixPencil, range: Interval | Disk, name: string): Enclosure {
  const refuse = (evidence: string | undefined): void => {
    if (evidence === undefined) return;
    const given = 'radius' in range ? describeDisk(range) : describeInterval(range);
    const message = `${name}, ${given}, does not hold the eigenvalues of ${pencil.name}: ${evidence}`;
    throw new KronsolveError('OPTION', `${message}; widen it, or give null to have it found`);
  };
  const box = boxAround(range);
  if (!pencil.system.isHermitian) {
    if (!('a' in pencil)) return box;
    if (!pencil.system.hasMass) refuse(meanMiss(pencil, box));
    // A normal pencil with real eigenvalues would be Hermitian.
    return box.disk ? { ...box, isNormal: isNormalPencil(pencil, box.real, box.imag) } : box;
  }
  let { real } = box;
  if (box.disk && box.disk.center.im !== 0) {
    const { center, radius } = box.disk;
    const half = Math.sqrt(radius - center.im) * Math.sqrt(radius + center.im);
    if (Number.isNaN(half)) refuse('they are real');
    real = [center.re - half, center.re + half];
  }
  refuse(hermitianMiss(pencil, real));
  return { ...box, real, imag: [0, 0], isNormal: true };
}
