// Boxes and disks, as the fractional solvers see both.
import { KronsolveError } from '../../core/errors';
import { checkSize } from '../../core/limits';
import { describeModes, type Parts } from '../../lowrank/parts';
import { sameShape } from '../../tensor/shape';
import { type Extent, readBox } from '../box';
import { type Disk, isDiskDomain, readDisk } from '../disk/disk';
import { ZernikeSeries } from '../disk/disk-field';
import { polarGrid } from '../disk/polar';
import type { SpectralField } from '../field';
import { axisMaker, basesOf } from '../galerkin/axes';
import { type Source, sourceShape } from '../sampling';
import { checkFitsNodes, type Expansion, gridOf } from '../series/expansion';
import { type Caps, defaultCaps, type Resolution, readResolution, type SpectralOptions } from '../series/resolution';
import { Series } from '../series/series';
import { boxEigenspace } from './box';
import { coefficientShape, diskEigenspaces } from './disk';
import type { Eigenspace } from './eigenspace';
import type { Separated } from './low-rank';

export interface Geometry {
  readonly dimension: number;
  /** Checks the options, and that values of the source lie on the nodes. Only `isDense` bounds the size of the grid. */
  resolution(options: SpectralOptions, source: Source | Parts, name: string, isDense: boolean): Resolution;
  grid(n: readonly number[]): Float64Array[];
  eigenspace(n: readonly number[]): Eigenspace;
  field(expansion: Expansion): SpectralField;
  /** Gives the axes along which a low-rank f splits. Undefined on a disk. */
  readonly separate?: (n: readonly number[]) => Separated;
}

function boxGeometry(box: readonly Extent[]): Geometry {
  const axesAt = axisMaker(box);
  return {
    dimension: box.length,
    resolution(options, source, name, isDense) {
      const caps = { ...defaultCaps(box.length), ...(isDense ? {} : { total: Infinity }) };
      const resolution = readResolution(options, box, sourceShape(source), caps);
      if (resolution.n) checkFitsNodes(source, name, basesOf(axesAt(resolution.n)));
      return resolution;
    },
    grid: (n) => gridOf(basesOf(axesAt(n))),
    eigenspace: (n) => boxEigenspace(box, axesAt(n)),
    field: (expansion) => new Series(expansion),
    separate: (n) => ({ box, axes: axesAt(n) }),
  };
}

/** Each frequency costs O(n³), and n radial unknowns reach twice the degree that they do on an interval. */
const DISK_CAPS: Caps = { perAxis: 256, total: 2 ** 15, start: 24 };

/** See `zernikeMatrix`. */
const LARGEST_ON_DISK = 512;

function checkDiskSizes({ n, caps }: Resolution): void {
  const largest = n ? Math.max(...n) : caps.perAxis;
  if (largest > LARGEST_ON_DISK) {
    const most = `a disk has at most ${LARGEST_ON_DISK} unknowns in the radius and in the angle`;
    throw new KronsolveError('TOO_LARGE', `${n ? 'n' : 'maxN'} reaches ${largest}, but ${most}`);
  }
}

function diskGeometry(disk: Disk): Geometry {
  const { radius, end } = disk;
  const polarBox: Extent[] = [
    { interval: [0, 1], ends: [end, end], data: [] },
    { interval: [0, 1], ends: 'periodic', data: [] },
  ];
  const eigenspaceAt = diskEigenspaces(disk);
  const grid = (n: readonly number[]): Float64Array[] => {
    const [radii, angles] = polarGrid(coefficientShape(n));
    return [radii.map((share) => share * radius), angles];
  };
  return {
    dimension: 2,
    resolution(options, source, name) {
      const resolution = readResolution(options, polarBox, undefined, DISK_CAPS);
      checkDiskSizes(resolution);
      const found = sourceShape(source);
      if (!found) return resolution;
      if (!resolution.n)
        throw new KronsolveError('OPTION', `${name} as values on a disk needs n, which fixes the nodes`);
      const expected = grid(resolution.n).map(({ length }) => length);
      if (sameShape(found, expected)) return resolution;
      const nodes = `the disk has ${expected[0]} radii and ${expected[1]} angles, as planFractional's grid lists them`;
      throw new KronsolveError('SHAPE', `${name} is ${describeModes(found)}, but ${nodes}`);
    },
    grid,
    eigenspace(n) {
      checkSize(n[0] ** 2 * n[1], "the disk's eigenfunctions", 'use a smaller n');
      return eigenspaceAt(n);
    },
    field: ({ coefficients }) => new ZernikeSeries(disk, coefficients),
  };
}

/** Throws `SHAPE`, `OPTION` and `NOT_FINITE`. */
export function readGeometry(domain: unknown, boundary: unknown): Geometry {
  return isDiskDomain(domain) ? diskGeometry(readDisk(domain, boundary)) : boxGeometry(readBox(domain, boundary));
}
