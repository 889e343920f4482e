// Residuals and distances of nested tensors. A QR factorization of the bases moves each into a small space.
import { timesPowerOfTwo } from '../../core/floats';
import { copy, moderate, scaleByPowerOfTwo } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { factorQr } from '../../linalg/qr';
import { addAt } from '../../lowrank/algebra';
import { addCores, type Cores, coresNorm } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import type { Parts } from '../../lowrank/parts';
import { trainCores } from '../../lowrank/round';
import { spread } from '../../lowrank/scaling';
import { Truncation } from '../../lowrank/truncate';
import { multiplyMode } from '../../tensor/mode-product';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import type { Coefficient } from '../adi/coefficient';
import type { Nested } from './right-side';

type Small = Parts | Tensor;

/** The coordinates of each block's columns in one orthonormal basis of them all. */
function jointCoordinates(blocks: readonly Block[]): Tensor[] {
  const ends = blocks.map((_, j) => blocks.slice(0, j + 1).reduce((sum, { cols }) => sum + cols, 0));
  const joined = allocate(
    blocks[0].rows,
    ends[ends.length - 1],
    blocks.some(({ isComplex }) => isComplex),
  );
  const slots = blocks.map(({ cols }, j) => joined.colRange(ends[j] - cols, ends[j]));
  const exponents = slots.map((slot, j) => {
    copy(blocks[j], slot);
    return moderate(slot);
  });
  factorQr(joined);
  return slots.map((slot, j) => {
    const coordinates = slot.rowRange(0, Math.min(joined.rows, joined.cols));
    scaleByPowerOfTwo(-exponents[j], coordinates);
    return storeMatrix(coordinates);
  });
}

function coresOf(x: Small): Cores {
  return x instanceof Tensor ? trainCores(x, new Truncation(x.shape.length - 1, 0)) : asTrain(x).arrays;
}

const inCoordinates = (x: Small, matrices: readonly Tensor[]): Tensor[] =>
  coresOf(x).map((core, k) => multiplyMode(core, matrices[k], 1));

/** ‖2^exponent·a − b‖ / ‖b‖. The cores of a are overwritten. */
function relativeDistance(a: Tensor[], exponent: number, b: Cores): number {
  const [difference, size] = [addCores(spread(a, exponent), b, -1), b].map(coresNorm);
  return timesPowerOfTwo(difference.value / size.value, difference.exponent - size.exponent);
}

/** ‖x − y‖ / ‖y‖. */
export function distance(x: Nested<Small>, y: Nested<Small>): number {
  const joint = x.bases.map((basis, k) =>
    withScratch(() => jointCoordinates([basis, y.bases[k]].map((one) => loadMatrix(one)))),
  );
  const [a, b] = [x, y].map(({ small }, j) =>
    inCoordinates(
      small,
      joint.map((both) => both[j]),
    ),
  );
  return relativeDistance(a, x.exponent - y.exponent, b);
}

/** Core k of L(x): the blocks [plain, applied; 0, plain], of which the ends keep the first row and the last column. */
export function appliedCore(plain: Tensor, applied: Tensor, isFirst: boolean, isLast: boolean): Tensor {
  const [left, size, right] = plain.shape;
  const core = zeroTensor(
    [isFirst ? left : 2 * left, size, isLast ? right : 2 * right],
    !!(plain.imag ?? applied.imag),
  );
  const lastColumn = isLast ? 0 : right;
  if (!isLast) addAt(plain, [0, 0, 0], core);
  addAt(applied, [0, 0, lastColumn], core);
  if (!isFirst) addAt(plain, [left, 0, lastColumn], core);
  return core;
}

/** Prepares ‖F − L(x)‖ / ‖F‖ for any x in these bases and with this exponent. */
export function residualMeter(
  coefficients: readonly Coefficient[],
  f: Nested,
  { bases, exponent }: Omit<Nested, 'small'>,
): (x: Small) => number {
  const joint = coefficients.map((coefficient, k) =>
    withScratch(() => {
      const basis = loadColumns(bases[k]);
      const images = [coefficient.multiplyMass, coefficient.multiply].map((multiply) => {
        const image = allocate(basis.rows, basis.cols, basis.isComplex || coefficient.isComplex);
        multiply(basis, image);
        return image;
      });
      return jointCoordinates([...images, loadMatrix(f.bases[k])]);
    }),
  );
  const wanted = inCoordinates(
    f.small,
    joint.map(([, , fibres]) => fibres),
  );
  return (x) => {
    const cores = coresOf(x).map((core, k, { length }) => {
      const [mass, a] = joint[k];
      return appliedCore(multiplyMode(core, mass, 1), multiplyMode(core, a, 1), k === 0, k === length - 1);
    });
    return relativeDistance(cores, exponent - f.exponent, wanted);
  };
}
