// A coefficient given as the user's own product and shifted solve.
import { conjugate, imagPart, ONE, over, realPart, type Scalar } from '../../core/complex';
import { describeScalar, describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { flag, rejectOption } from '../../core/options';
import { clone, combine, copy, dot, frobenius, scale } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import type { Factorization, ShiftedSystem } from '../../linalg/shifted/system';
import { readDense, type TensorInput } from '../../tensor/input';
import { checkSquare, readShape, sameShape } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../tensor/transfer';
import { randomColumn } from './range';

/**
 * A real n×n matrix A, given by what it does. X is a new n×k tensor, which the function may keep or overwrite. E is
 * the equation's mass matrix, or else I. A shift is `{ re, im }` only when it is complex, and X is complex only then or
 * if E is.
 */
export interface ShiftedOperator {
  readonly shape: ArrayLike<number>;
  /** Whether A = Aᵀ. Its spectrum can then be estimated, and the transposed functions are not needed. */
  readonly symmetric?: boolean;
  /** A·X. */
  apply(X: Tensor): TensorInput;
  /** (A + shift·E)⁻¹·X. */
  solveShifted(shift: Scalar, X: Tensor): TensorInput;
  /** Aᵀ·X. */
  applyTranspose?(X: Tensor): TensorInput;
  /** (A + shift·E)⁻ᵀ·X, without conjugation. */
  solveShiftedTranspose?(shift: Scalar, X: Tensor): TensorInput;
}

const FUNCTIONS = ['apply', 'solveShifted', 'applyTranspose', 'solveShiftedTranspose'] as const;

/** Whether the input is meant as a `ShiftedOperator`, perhaps an incomplete one. */
export function isCallback(input: unknown): input is ShiftedOperator {
  if (typeof input !== 'object' || input === null) return false;
  // ml-matrix has an `apply` of its own, and no shape.
  return 'solveShifted' in input || ('apply' in input && 'shape' in input && !('data' in input));
}

/** Checks the form of an operator, and returns its order. */
export function callbackSize(operator: ShiftedOperator, name: string): number {
  FUNCTIONS.forEach((key, k) => {
    if (typeof operator[key] === 'function' || (k >= 2 && operator[key] === undefined)) return;
    rejectOption(`${name}.${key}`, 'a function', operator[key]);
  });
  const shape = readShape(operator.shape, `${name}.shape`);
  checkSquare(shape, name);
  return shape[0];
}

/** Y ← call(X), checked. A real map gets the two planes of a complex X side by side. Y may be X. */
function callUser(call: (x: Tensor) => unknown, name: string, isReal: boolean, x: Block, y: Block): void {
  if (x.rows === 0 || x.cols === 0) return;
  withScratch(() => {
    const { rows, cols } = x;
    const split = isReal && x.isComplex;
    const given = split ? allocate(rows, 2 * cols) : x;
    if (split) {
      copy(x, given.colRange(0, cols));
      combine(x.imSign, x.imag, 0, given.colRange(cols));
    }
    const what = `the result of ${name}`;
    const answer = readDense(call(storeMatrix(given)), what);
    const shape = [rows, given.cols];
    if (!sameShape(answer.shape, shape)) {
      throw new KronsolveError(
        'SHAPE',
        `${what} must be ${describeShape(shape)}, as X was, but is ${describeShape(answer.shape)}`,
      );
    }
    if (isReal && answer.imag?.some((part) => part !== 0)) {
      throw new KronsolveError(
        'SHAPE',
        `${what} is complex, but its input was real; give a complex matrix by its entries`,
      );
    }
    const result = loadMatrix(answer, !isReal);
    copy(result.colRange(0, cols), y);
    if (split) combine(y.imSign, result.colRange(cols), 0, y.imag);
  });
}

/** The image of a random column, as a guess at ‖A‖; on the way, it tests a claim of symmetry. */
function probeNorm(system: ShiftedSystem, symmetric: boolean, name: string): number {
  return withScratch(() => {
    const [x, y] = [1, 2].map((seed) => randomColumn(system, seed).real);
    const [ax, ay] = [x, y].map((column) => {
      const image = allocate(system.size, 1);
      scale(1 / frobenius(column), column);
      system.multiply(column, image);
      return image;
    });
    const norm = Math.max(frobenius(ax), frobenius(ay));
    if (symmetric && Math.abs(dot(y, ax).re - dot(x, ay).re) > 1e-6 * norm) {
      throw new KronsolveError('OPTION', `${name}.symmetric is true, but ${name}.apply is not a symmetric map`);
    }
    return norm;
  });
}

/** Throws unless x nearly solves (A + shift·E)·x = b. It is lax, to catch a wrong sign but pass an iterative solver. */
function checkSolved(system: ShiftedSystem, norm: number, shift: Scalar, x: Block, b: Block, name: string): void {
  const image = allocate(x.rows, 1, x.isComplex);
  let size = norm * frobenius(x) + frobenius(b);
  system.multiply(x, image);
  combine(-1, image, 1, b);
  system.multiplyMass(x, image);
  scale(shift, image);
  size += frobenius(image);
  combine(-1, image, 1, b);
  if (!(frobenius(b) > 0.05 * size)) return;
  const equation = `(A + shift·${system.hasMass ? 'E' : 'I'})·Y = X`;
  const message = `${name} does not solve ${equation} at the shift ${describeScalar(shift)}, with A as its product gives it`;
  throw new KronsolveError('OPTION', `${message}; check the sign of the shift`);
}

/** The system of a checked operator, or of its transpose. `mass` holds the mass matrix as its A, transposed likewise. */
export function callbackSystem(
  operator: ShiftedOperator,
  size: number,
  name: string,
  mass: ShiftedSystem | undefined,
  transposed: boolean,
): ShiftedSystem {
  const symmetric = flag(operator.symmetric, `${name}.symmetric`, false);
  const isComplex = mass?.isComplex ?? false;
  const isHermitian = symmetric && (mass?.isHermitian ?? true);
  const offered = <Key extends (typeof FUNCTIONS)[number]>(key: Key): Key => {
    if (operator[key]) return key;
    const remedy = symmetric
      ? 'its mass matrix is not real symmetric, so give it'
      : 'give it symmetric: true, or applyTranspose and';
    throw new KronsolveError('OPTION', `this equation needs the transpose of ${name}: ${remedy} solveShiftedTranspose`);
  };
  const solver = (transpose: boolean): 'solveShifted' | 'solveShiftedTranspose' =>
    offered(transpose && !(isHermitian && !isComplex) ? 'solveShiftedTranspose' : 'solveShifted');
  const product = offered(transposed && !symmetric ? 'applyTranspose' : 'apply');
  const forward = solver(transposed);
  let norm = 0;

  const factor = (alpha: Scalar, beta: Scalar): Factorization | undefined => {
    const [a, b] = [alpha, beta].map((z) => ({ re: realPart(z), im: imagPart(z) }));
    if (a.re === 0 && a.im === 0) {
      if (mass) return mass.factor(beta, 0);
      if (b.re === 0 && b.im === 0) return undefined;
      return { solve: (x, adjoint) => scale(over(ONE, adjoint ? conjugate(b) : b), x) };
    }
    const { re, im } = over(b, a);
    if (!Number.isFinite(re + im)) return undefined;
    const shift = im === 0 ? re + 0 : Object.freeze({ re, im });
    const solve = (x: Block, adjoint: boolean = false): void =>
      withScratch(() => {
        const key = adjoint ? solver(!transposed) : forward;
        const target = adjoint ? x.conj : x;
        const first = adjoint || x.cols === 0 ? undefined : clone(x.col(0));
        callUser((X) => operator[key]?.(shift, X), `${name}.${key}`, im === 0 && !isComplex, target, target);
        if (first) checkSolved(system, norm, shift, x.col(0), first, `${name}.${key}`);
        scale(over(ONE, a), target);
      });
    return { solve };
  };

  const system: ShiftedSystem = {
    size,
    structure: 'callback',
    hasMass: mass !== undefined,
    isComplex,
    isHermitian,
    keepsDigits: false,
    multiply: (x, y) => callUser((X) => operator[product]?.(X), `${name}.${product}`, true, x, y),
    multiplyMass: (x, y) => (mass ? mass.multiply(x, y) : copy(x, y)),
    factor,
  };
  if (size > 0) norm = probeNorm(system, symmetric, name);
  return system;
}
