// Operators given term by term: Kronecker products of matrices, and Einstein products with tensors.
import { describeCount, describeShape, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { MAX_ORDER } from '../../core/limits';
import { type Operand, readOperand, type TensorInput } from '../input';
import { transposeOperand } from '../operand';
import { type BuiltInOperator, toOperator } from '../operator';
import { checkMatrix, countEntries, sameShape } from '../shape';
import { reshape, Tensor } from '../tensor';
import { termsMap } from './terms';

/** A factor of a term; null is the identity. */
type FactorInput = TensorInput | null | undefined;

/** The factors of each term, by their place in it. */
type Table = (Operand | undefined)[][];

function reject(name: string, expected: string, value: unknown): never {
  throw new KronsolveError('SHAPE', `${name} must be ${expected}, but is ${describeValue(value)}`);
}

/** Reads terms of `width` factors each, by default as many as the first has. `term` says what one should be. */
function readTable(
  input: unknown,
  name: string,
  term: string,
  check: (shape: readonly number[], name: string) => void,
  width?: number,
): Table {
  if (!Array.isArray(input) || input.length === 0) reject(name, `an array of one or more terms, each ${term}`, input);
  return Array.from(input, (factors: unknown, t) => {
    if (!Array.isArray(factors) || factors.length === 0 || factors.length > MAX_ORDER) {
      reject(`${name}[${t}]`, term, factors);
    }
    const count = width ?? input[0].length;
    if (factors.length !== count) {
      throw new KronsolveError(
        'SHAPE',
        `${name}[${t}] must have ${describeCount(count, 'factor')}, but has ${factors.length}`,
      );
    }
    return Array.from(factors, (given: unknown, k) => {
      if (given === null || given === undefined) return undefined;
      const factor = readOperand(given, `${name}[${t}][${k}]`);
      check(factor.shape, `${name}[${t}][${k}]`);
      return factor;
    });
  });
}

/** The first half of a shape, and the second. */
const halves = (shape: readonly number[]): number[][] => [
  shape.slice(0, shape.length / 2),
  shape.slice(shape.length / 2),
];

/** The shape of the factors in place k, which must all agree; undefined if they are all the identity. */
function commonShape(table: Table, name: string, k: number): readonly number[] | undefined {
  const first = table.findIndex((factors) => factors[k]);
  const shape = table[first]?.[k]?.shape;
  if (!shape) return undefined;
  const [rows, cols] = halves(shape);
  table.forEach((factors, t) => {
    const factor = factors[k];
    if (factor ? sameShape(factor.shape, shape) : sameShape(rows, cols)) return;
    const expected = `${describeShape(shape)} to match ${name}[${first}][${k}]`;
    const found = factor ? describeShape(factor.shape) : 'the identity, which is square';
    throw new KronsolveError('SHAPE', `${name}[${t}][${k}] must be ${expected}, but is ${found}`);
  });
  return shape;
}

/**
 * The operator X ↦ Σ X ×₀ A₀ ×₁ A₁ …, summed over terms [A₀, A₁, …]; its matrix is Σ A₀ ⊗ A₁ ⊗ …. A null factor is the
 * identity, and factors may be rectangular. Costs one mode product per factor. Throws `SHAPE` and `NOT_FINITE`.
 */
export function kroneckerOperator(terms: readonly (readonly FactorInput[])[]): BuiltInOperator {
  const table = readTable(terms, 'terms', 'an array of one matrix per mode', checkMatrix);
  const shape = table[0].map((_, k) => {
    const common = commonShape(table, 'terms', k);
    if (common) return common[1];
    const advice = 'give an identity matrix in one of them';
    throw new KronsolveError('SHAPE', `the size of mode ${k} is unknown, since all terms have null there; ${advice}`);
  });
  const sum = table.map((factors) => ({ weight: 1, factors }));
  return toOperator(termsMap(shape, sum));
}

function checkEvenOrder(shape: readonly number[], name: string): void {
  if (shape.length % 2 === 0) return;
  throw new KronsolveError('SHAPE', `${name} must have an even number of modes, but is ${describeShape(shape)}`);
}

/** The matrix whose rows are the first half of a tensor's modes. */
const asMatrix = (a: Operand): Operand =>
  a instanceof Tensor
    ? reshape(
        a,
        halves(a.shape).map((half) => countEntries(half)),
      )
    : a;

/**
 * The operator X ↦ Σ A ∗ₙ X ∗ₘ B, summed over pairs [A, B] of tensors with 2N and 2M modes. The products sum over the last
 * N modes of A and the first M of B, which together are the modes of X. Null is the identity; a side that is null in every
 * pair has no modes. Costs one matrix product per tensor. Throws `SHAPE` and `NOT_FINITE`.
 */
export function einsteinOperator(pairs: readonly (readonly FactorInput[])[]): BuiltInOperator {
  const table = readTable(pairs, 'pairs', 'an array [A, B]', checkEvenOrder, 2);
  const [left, right] = [0, 1].map((k) => commonShape(table, 'pairs', k));
  if (!left && !right) throw new KronsolveError('SHAPE', 'the shape of X is unknown, since pairs holds only null');
  const [[leftOut, leftIn], [rightIn, rightOut]] = [halves(left ?? []), halves(right ?? [])];
  const sum = table.map(([a, b]) => ({ weight: 1, factors: [a && asMatrix(a), b && transposeOperand(asMatrix(b))] }));
  const unfolded = termsMap([countEntries(leftIn), countEntries(rightIn)], sum);
  return toOperator({
    ...unfolded,
    terms: undefined,
    shape: [...leftIn, ...rightIn],
    rangeShape: [...leftOut, ...rightOut],
  });
}
