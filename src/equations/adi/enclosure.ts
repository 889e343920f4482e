// Regions that hold the spectrum of a pencil, found from its entries.
import { type Complex, minus, modulus } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON, normalizingFactor } from '../../core/floats';
import { clone, combine, frobenius, identity, product, scale } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { type Factorization, shiftedSystem } from '../../linalg/shifted';
import { BandedMatrix } from '../../tensor/banded';
import type { Operand } from '../../tensor/input';
import { multiplyBlock } from '../../tensor/mode-product';
import { conjugateOperand, hermitianParts, isHermitianOperand, transposeOperand } from '../../tensor/operand';
import { SparseMatrix } from '../../tensor/sparse';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../tensor/transfer';
import { gershgorinDisk, gershgorinInterval } from './gershgorin';
import { magnitude, type Pencil, randomColumn, verifiedRange } from './range';
import { type Disk, describeDisk, describeInterval, type Interval } from './zolotarev';

/** A box around the field of values of a pencil, and so around its eigenvalues. */
export interface Enclosure {
  readonly real: Interval;
  /** [0, 0] for a Hermitian pencil. */
  readonly imag: Interval;
  /** Another enclosure, given where it is smaller than the disk around the box. Not sought for Hermitian pencils. */
  readonly disk?: Disk;
  /** Whether the eigenvectors are orthogonal, in the inner product of the mass, to rounding. */
  readonly isNormal: boolean;
}

/** A pencil given by its entries, with a positive definite mass or none. */
export interface MatrixPencil extends Pencil {
  readonly a: Operand;
  readonly massMatrix: Operand | undefined;
}

/** Runs `work` with the factors of the mass, if there is one. Undefined unless it is Hermitian positive definite. */
export function withMassFactors<T>(mass: Operand | undefined, work: (factors?: Factorization) => T): T | undefined {
  return withScratch(() => {
    if (!mass) return work();
    const factors = isHermitianOperand(mass) ? shiftedSystem(mass).factorDefinite?.(1, 0) : undefined;
    return factors && work(factors);
  });
}

/** −i·A, of the same kind. */
function quarterTurn(a: Operand): Operand {
  const turn = ({ shape, data, imag }: Tensor): Tensor =>
    new Tensor(
      shape,
      imag ?? zeroTensor(shape).data,
      data.map((re) => -re),
    );
  if (a instanceof Tensor) return turn(a);
  if (a instanceof BandedMatrix) {
    return new BandedMatrix(a.shape, new Map([...a.diagonals].map(([offset, band]) => [offset, turn(band)])));
  }
  const { data, imag } = turn(new Tensor([a.values.length], a.values, a.imag));
  return new SparseMatrix(a.shape, a.rowStart, a.columns, data, imag);
}

/** The Hermitian pencils of H and K in A = H + iK. */
function splitPencil(pencil: MatrixPencil): MatrixPencil[] {
  const { hermitian, skew } = hermitianParts(pencil.a);
  return [hermitian, quarterTurn(skew)].map((a) => ({ ...pencil, a, system: shiftedSystem(a, pencil.massMatrix) }));
}

function hermitianRange(pencil: MatrixPencil, share: number, mirrored: boolean = false): Interval {
  const known = gershgorinInterval(pencil.a, pencil.massMatrix);
  const isExact = pencil.system.structure === 'diagonal' && known.every(Number.isFinite);
  return isExact ? known : verifiedRange(pencil, known, share, mirrored);
}

const middle = ([lo, hi]: Interval): number => lo / 2 + hi / 2;
const halfWidth = ([lo, hi]: Interval): number => hi / 2 - lo / 2;

/**
 * Whether A commutes with Aᴴ, on two random columns. It is first moved to the centre of the box, since a large multiple
 * of I would hide the departure.
 */
export function isNormalPencil(pencil: MatrixPencil, real: Interval, imag: Interval): boolean {
  const { system, mass } = pencil;
  const adjoint = conjugateOperand(transposeOperand(pencil.a));
  const radius = Math.hypot(halfWidth(real), halfWidth(imag));
  const size = Math.max(magnitude(real), magnitude(imag));
  const unit = normalizingFactor(size);
  const moved = (isAdjoint: boolean, x: Block): Block => {
    const y = allocate(x.rows, 1, true);
    multiplyBlock(isAdjoint ? adjoint : pencil.a, x, y);
    mass?.solve(y);
    combine({ re: -middle(real), im: isAdjoint ? middle(imag) : -middle(imag) }, x, 1, y);
    scale(unit, y);
    return y;
  };
  return [1, 2].every((seed) =>
    withScratch(() => {
      const x = clone(randomColumn(system, seed), true);
      const commutator = moved(true, moved(false, x));
      combine(-1, moved(false, moved(true, x)), 1, commutator);
      return frobenius(commutator) <= 64 * EPSILON * (unit * radius + 64 * EPSILON) * frobenius(x);
    }),
  );
}

/** The disk of radius ‖A − center·I‖₂. Gershgorin's is far too large for a full matrix. */
function normDisk({ a, name }: MatrixPencil, center: Complex, size: number, share: number): Disk | undefined {
  if (!(a instanceof Tensor)) return undefined;
  const unit = normalizingFactor(size);
  const square = withScratch(() => {
    const moved = loadMatrix(a);
    combine({ re: -center.re, im: -center.im }, identity(moved.rows), 1, moved);
    scale(unit, moved);
    return hermitianParts(storeMatrix(product(moved.h, moved))).hermitian;
  });
  const pencil = { a: square, system: shiftedSystem(square), mass: undefined, massMatrix: undefined, name };
  const [, hi] = hermitianRange(pencil, share);
  return { center, radius: Math.sqrt(hi) / unit };
}

/** A proven enclosure. Each side of the box is off by at most `share` of its distance from zero, and of the width. */
export function findEnclosure(pencil: MatrixPencil, share: number): Enclosure {
  const { system, a } = pencil;
  if (system.isHermitian) return { real: hermitianRange(pencil, share), imag: [0, 0], isNormal: true };
  const [hermitian, skew] = splitPencil(pencil);
  const [real, imag] = [hermitianRange(hermitian, share), hermitianRange(skew, share, !system.isComplex)];
  const box = { real, imag, isNormal: isNormalPencil(pencil, real, imag) };
  if (system.hasMass) return box;
  const around = Math.hypot(halfWidth(real), halfWidth(imag));
  let disk = gershgorinDisk(a);
  if (box.isNormal && disk.radius > 1.01 * Math.max(halfWidth(real), halfWidth(imag))) {
    const other = normDisk(pencil, { re: middle(real), im: middle(imag) }, around, share);
    if (other && other.radius < disk.radius) disk = other;
  }
  return disk.radius <= around ? { ...box, disk } : box;
}

/** Where one side of an equation has its spectrum. `name` is what it is the spectrum of: `A`, `−B`. */
export interface NamedRange {
  readonly name: string;
  readonly range: Interval | Disk;
}

/** The smallest disk around a range. */
export function asDisk(range: Interval | Disk): Disk {
  return 'radius' in range ? range : { center: { re: middle(range), im: 0 }, radius: halfWidth(range) };
}

/** How far the disks around two ranges reach into each other, as a share of their size; negative if they are apart. */
export function penetration(first: Interval | Disk, second: Interval | Disk): number {
  const [a, b] = [asDisk(first), asDisk(second)];
  const size = Math.max(modulus(a.center) + a.radius, modulus(b.center) + b.radius);
  return size === 0 ? 0 : (a.radius + b.radius - modulus(minus(a.center, b.center))) / size;
}

/** The error for two spectra that no shifts separate: `SINGULAR` if they only touch, to rounding, and else `OPTION`. */
export function overlapError(first: NamedRange, second: NamedRange, advice: string): KronsolveError {
  const [a, b] = [first, second].map(
    ({ name, range }) => `${name}, in ${'radius' in range ? describeDisk(range) : describeInterval(range)}`,
  );
  const spectra = `the spectra of ${a}, and of ${b},`;
  if (Math.abs(penetration(first.range, second.range)) <= 64 * EPSILON) {
    return new KronsolveError(
      'SINGULAR',
      `${spectra} touch or overlap within rounding, so the equation is singular to working precision`,
    );
  }
  return new KronsolveError('OPTION', `${spectra} overlap, so no ADI shifts separate them; ${advice}`);
}
