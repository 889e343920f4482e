// How the public factorizations take a matrix into scratch memory and hand results back.
import { type Complex, modulus } from '../core/complex';
import { describeScalar, describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { EPSILON } from '../core/floats';
import { clone, combine, maxAbs } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { checkScratch, hasRoom, withScratch } from '../kernel/scratch';
import { checkOverflow } from '../tensor/entries';
import { densify, type Operand, readOperand, readSquare } from '../tensor/input';
import { isComplex } from '../tensor/mode-product';
import { rescale } from '../tensor/norms';
import { checkMatrix, countEntries } from '../tensor/shape';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import { loadColumns, storeMatrix } from '../tensor/transfer';

/** Throws `TOO_LARGE` unless `copies` dense matrices like this one fit in scratch memory. */
export function checkRoom(a: Operand, name: string, copies: number): void {
  const count = copies * countEntries(a.shape) * (isComplex(a) ? 2 : 1);
  if (!hasRoom(count)) checkScratch(count, `factoring ${name} (${describeShape(a.shape)})`);
}

function load(a: Operand, name: string, copies: number): Block {
  checkRoom(a, name, copies);
  return loadColumns(densify(a, name));
}

/** Reads the argument A into a block. The factorization will need `copies` times its memory. */
export function loadAnyMatrix(input: unknown, copies: number): Block {
  const a = readOperand(input, 'A');
  checkMatrix(a.shape, 'A');
  return load(a, 'A', copies);
}

/** The same, for a matrix that must be square. */
export function loadSquare(input: unknown, copies: number, name: string = 'A'): Block {
  return load(readSquare(input, name), name, copies);
}

/**
 * The same, for a matrix that must be Hermitian up to rounding: reading one triangle alone would hide a mistake.
 * Entry (i, j) is judged beside the largest entry, or for a `definite` matrix beside its two diagonal entries.
 */
export function loadHermitian(input: unknown, copies: number, definite: boolean = false): Block {
  const a = loadSquare(input, copies);
  const largest = maxAbs(a);
  const roots = new Float64Array(a.rows).map((_, i) => Math.sqrt(definite && a.at(i, i) > 0 ? a.at(i, i) : largest));
  withScratch(() => {
    const skew = clone(a.h);
    combine(-1, a, 1, skew);
    if (maxAbs(skew) === 0) return;
    for (let j = 0; j < a.rows; j++) {
      for (let i = j; i < a.rows; i++)
        if (modulus(skew.entry(i, j)) > 100 * a.rows * EPSILON * roots[i] * roots[j]) rejectAsymmetry(a, j, i);
    }
    combine(0.5, skew, 1, a);
  });
  return a;
}

function rejectAsymmetry(a: Block, i: number, j: number): never {
  const entries = `A[${i}][${j}] is ${describeScalar(a.entry(i, j))} and A[${j}][${i}] is ${describeScalar(a.entry(j, i))}`;
  throw new KronsolveError('SHAPE', `A must be ${a.isComplex ? 'Hermitian' : 'symmetric'}, but ${entries}`);
}

/** A block as a tensor for the user. Throws `NOT_FINITE` if it overflowed. */
export function storeResult(block: Block, shape?: readonly number[]): Tensor {
  return checkOverflow(storeMatrix(block, shape));
}

/** 2ᵉ times the values, as a vector that is real unless `complex` is set or one of them is not. */
export function storeValues(values: readonly Complex[], complex: boolean, exponent: number = 0): Tensor {
  const vector = zeroTensor([values.length], complex || values.some(({ im }) => im !== 0));
  values.forEach(({ re, im }, i) => {
    vector.data[i] = re;
    if (vector.imag) vector.imag[i] = im;
  });
  return checkOverflow(rescale(vector, exponent));
}
