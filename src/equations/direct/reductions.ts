// The ways to bring one mode's pencil to diagonal or triangular form. Call them inside a scratch scope.
import { type Complex, scaled } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { clone, combine, frobenius, identity, moderate, product } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import type { Job } from '../../kernel/threads';
import { storeValues } from '../../linalg/boundary';
import { factorCholesky } from '../../linalg/cholesky';
import { generalEigen } from '../../linalg/eig';
import { hermitianEigen } from '../../linalg/eigh';
import { hermitianJob, qzJob, schurJob } from '../../linalg/jobs';
import { normalizeColumns } from '../../linalg/joined-basis';
import { factorLu, solveLu } from '../../linalg/lu';
import { pencilDiagonals } from '../../linalg/qz/blocks';
import { schurEigenvalues } from '../../linalg/schur/blocks';
import { solveTriangular } from '../../linalg/triangular';
import { conjugated, reversed } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import { type Mode, mapPencil } from '../equation';
import { type Form, UNDERFLOW } from './form';
import { isTriangular } from './structure';

const roundingLevel = (a: Tensor): number => 4 * EPSILON * frobeniusNorm(a);

function diagonalOf(a: Tensor): Tensor {
  const n = a.shape[0];
  const pick = (plane: Float64Array): Float64Array => plane.slice(0, n).map((_, i) => plane[i * (n + 1)]);
  return new Tensor([n], pick(a.data), a.imag && pick(a.imag));
}

/** A pencil that is triangular already needs no arithmetic, and its eigenvalues are exact. */
export function exactForm(mode: Mode): Form | undefined {
  const upper = isTriangular(mode, 'upper');
  const lower = isTriangular(mode, 'lower');
  if (!upper && !lower) return undefined;
  const t = upper ? mode : mapPencil(mode, reversed);
  const q = upper ? undefined : storeMatrix(identity(mode.a.shape[0]).upsideDown);
  return {
    q,
    z: q,
    t: upper && lower ? undefined : t,
    values: mapPencil(t, diagonalOf),
    noise: mapPencil(mode, () => UNDERFLOW),
    condition: 1,
  };
}

/** A reduction by unitary transformations, in steps, so that its job can run on another thread. */
export interface Reduction {
  readonly job: Job;
  readonly flops: number;
  /** The job's blocks. */
  load(): Block[];
  /** The form, from the blocks after the job. */
  store(blocks: Block[]): Form;
}

const cubeOf = ({ shape, imag }: Tensor): number => shape[0] ** 3 * (imag ? 4 : 1);
const likeBlock = ({ rows, cols, isComplex }: Block): Block => allocate(rows, cols, isComplex);

/** For Hermitian A without a mass matrix. */
export function hermitianReduction({ a }: Mode): Reduction {
  return {
    job: hermitianJob,
    flops: 5 * cubeOf(a),
    load() {
      // By rows, a Hermitian matrix is its own conjugate by columns.
      const block = loadMatrix(conjugated(a)).t;
      withScratch(() => combine(0.5, clone(block.h), 0.5, block));
      return [block, allocate(block.rows, 1)];
    },
    store([vectors, values]) {
      const q = storeMatrix(vectors);
      return {
        q,
        z: q,
        values: { a: storeMatrix(values, [values.rows]) },
        noise: { a: roundingLevel(a) },
        condition: 1,
      };
    },
  };
}

/** For any A without a mass matrix. */
export function schurReduction({ a }: Mode): Reduction {
  return {
    job: schurJob,
    flops: 15 * cubeOf(a),
    load() {
      const t = loadColumns(a);
      return [t, likeBlock(t)];
    },
    store([t, vectors]) {
      const q = storeMatrix(vectors);
      const values = { a: storeValues(schurEigenvalues(t), false) };
      return { q, z: q, t: { a: storeMatrix(t) }, values, noise: { a: roundingLevel(a) }, condition: 1 };
    },
  };
}

function loadPencil(a: Tensor, mass: Tensor): [Block, Block] {
  const complex = a.imag !== undefined || mass.imag !== undefined;
  return [loadColumns(a, complex), loadColumns(mass, complex)];
}

/** For any pencil. */
export function qzReduction(mode: Mode, mass: Tensor): Reduction {
  return {
    job: qzJob,
    flops: 70 * cubeOf(mass),
    load() {
      const [s, t] = loadPencil(mode.a, mass);
      return [s, t, likeBlock(s), likeBlock(s)];
    },
    store([s, t, q, z]) {
      const { alpha, beta } = pencilDiagonals(s, t);
      return {
        q: storeMatrix(q),
        z: storeMatrix(z),
        t: { a: storeMatrix(s), mass: storeMatrix(t) },
        values: { a: storeValues(alpha, false), mass: storeValues(beta, false) },
        noise: mapPencil(mode, roundingLevel),
        condition: 1,
      };
    },
  };
}

/** The form with qᴴ·A·z = diag(values) and qᴴ·M·z = I, restated for columns of length 1, in which units the noise is given. */
function diagonalizedForm(mode: Mode, values: readonly Complex[], q: Block, z: Block, condition: number): Form {
  const masses = values.map((_, j) => 1 / frobenius(q.col(j)) / frobenius(z.col(j)));
  normalizeColumns(q);
  normalizeColumns(z);
  return {
    q: storeMatrix(q),
    z: storeMatrix(z),
    values: {
      a: storeValues(
        values.map((value, j) => scaled(value, masses[j])),
        false,
      ),
      mass: new Tensor([masses.length], Float64Array.from(masses)),
    },
    noise: mapPencil(mode, roundingLevel),
    condition: Math.max(1 + EPSILON, condition),
  };
}

/** For Hermitian A and M = L·Lᴴ, by the eigenvectors of L⁻¹·A·L⁻ᴴ. Undefined unless M is definite with a condition below `worst`. */
export function definiteForm(mode: Mode, mass: Tensor, worst: number): Form | undefined {
  const [a, l] = loadPencil(mode.a, mass);
  const n = a.rows;
  if (factorCholesky(l) < n) return undefined;
  const inverse = identity(n, n, l.isComplex);
  solveTriangular(l, 'lower', inverse);
  const condition = (frobeniusNorm(mass) * frobenius(inverse) ** 2) / n ** 1.5;
  if (!(condition <= worst)) return undefined;
  const { values, vectors } = hermitianEigen(product(inverse, product(a, inverse.h)), true);
  const z = product(inverse.h, vectors as Block);
  return diagonalizedForm(
    mode,
    Array.from(values, (re) => ({ re, im: 0 })),
    z,
    z,
    condition,
  );
}

function leftDivide(a: Block, b: Block): Block {
  const factors = clone(a);
  solveLu(factors, factorLu(factors), b);
  return b;
}

/** By the eigenvectors V of M⁻¹·A. Undefined where M or V is singular. */
export function eigenvectorForm(mode: Mode): Form | undefined {
  const [a, mass] = mode.mass ? loadPencil(mode.a, mode.mass) : [loadColumns(mode.a)];
  const n = a.rows;
  if (mass && !(frobenius(leftDivide(mass, a)) < 1e100)) return undefined;
  const exponent = moderate(a);
  const { values, vectors } = generalEigen(a);
  const inverse = leftDivide(mass ? product(mass, vectors) : vectors, identity(n, n, vectors.isComplex));
  // The vectors have length 1, so this is the root mean square of the eigenvalues' condition numbers.
  const condition = (frobenius(inverse) * (mass ? frobenius(mass) / Math.sqrt(n) : 1)) / Math.sqrt(n);
  if (!(condition < 1e100)) return undefined;
  return diagonalizedForm(
    mode,
    values.map((value) => scaled(value, 2 ** -exponent)),
    inverse.h,
    vectors,
    condition,
  );
}
