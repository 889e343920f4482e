// One mode's pencil, reduced to diagonal or triangular form.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { clone, combine, frobenius, identity } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { storeValues } from '../../linalg/boundary';
import { generalEigen } from '../../linalg/eig';
import { hermitianEigen } from '../../linalg/eigh';
import { factorLu, solveLu } from '../../linalg/lu';
import { schurEigenvalues } from '../../linalg/schur/blocks';
import { factorSchur } from '../../linalg/schur/schur';
import { conjugated, reversed } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import { transpose } from '../../tensor/unfold';
import type { Mode, Pencil } from '../equation';
import { isHermitian, isRelated, isTriangular, RELATIONS, type Relation } from './structure';

/** A = q⁻ᴴ·T·z⁻¹, and likewise the mass matrix. For unitary q and z that is q·T·zᴴ. */
export interface Form {
  /** Undefined for the identity. */
  readonly q?: Tensor | undefined;
  readonly z?: Tensor | undefined;
  /** Upper triangular, or real with 2×2 blocks. Undefined when diagonal. */
  readonly t?: Pencil<Tensor> | undefined;
  /** The eigenvalues are a / mass, entry by entry: the diagonals that T has once it is triangular. */
  readonly values: Pencil<Tensor>;
  /** How far rounding may have moved the matrices; 0 where they came in triangular. */
  readonly noise: Pencil<number>;
  /** How much q and z can amplify errors; 1 when they are unitary. */
  readonly condition: number;
}

export const mapPencil = <T, U>({ a, mass }: Pencil<T>, change: (x: T) => U): Pencil<U> => ({
  a: change(a),
  mass: mass === undefined ? undefined : change(mass),
});

const roundingLevel = (a: Tensor): number => 4 * EPSILON * frobeniusNorm(a);

function diagonalOf(a: Tensor): Tensor {
  const n = a.shape[0];
  const pick = (plane: Float64Array): Float64Array => plane.slice(0, n).map((_, i) => plane[i * (n + 1)]);
  return new Tensor([n], pick(a.data), a.imag && pick(a.imag));
}

/** A pencil that is triangular already needs no arithmetic, and its eigenvalues are exact. */
function exactForm(mode: Mode): Form | undefined {
  const upper = isTriangular(mode, 'upper');
  const lower = isTriangular(mode, 'lower');
  if (!upper && !lower) return undefined;
  const t = upper ? mode : mapPencil(mode, reversed);
  const q = upper ? undefined : withScratch(() => storeMatrix(identity(mode.a.shape[0]).upsideDown));
  return {
    q,
    z: q,
    t: upper && lower ? undefined : t,
    values: mapPencil(t, diagonalOf),
    noise: { a: 0 },
    condition: 1,
  };
}

function hermitianForm({ a }: Mode): Form {
  const block = loadColumns(a);
  combine(0.5, clone(block.h), 0.5, block);
  const { values, vectors } = hermitianEigen(block, true);
  const q = vectors && storeMatrix(vectors);
  return { q, z: q, values: { a: new Tensor([values.length], values) }, noise: { a: roundingLevel(a) }, condition: 1 };
}

function schurForm({ a }: Mode): Form {
  const t = loadColumns(a);
  const q = storeMatrix(factorSchur(t));
  const values = { a: storeValues(schurEigenvalues(t), false) };
  return { q, z: q, t: { a: storeMatrix(t) }, values, noise: { a: roundingLevel(a) }, condition: 1 };
}

function eigenvectorForm({ a }: Mode): Form {
  const { values, vectors } = generalEigen(loadColumns(a));
  const inverse = identity(vectors.rows, vectors.rows, vectors.isComplex);
  const factors = clone(vectors);
  solveLu(factors, factorLu(factors), inverse);
  // The columns have length 1, so this is the root mean square of the eigenvalues' condition numbers.
  const condition = Math.max(1 + EPSILON, frobenius(inverse) / Math.sqrt(vectors.rows));
  const [q, z] = [storeMatrix(inverse.h), storeMatrix(vectors)];
  return { q, z, values: { a: storeValues(values, false) }, noise: { a: roundingLevel(a) }, condition };
}

/** The form of the transposed or conjugated pencil. Reversing the order of the indices keeps T upper triangular. */
export function relatedForm(form: Form, relation: Relation): Form {
  const change = (x: Tensor): Tensor => (relation.conjugated ? conjugated(x) : x);
  if (!relation.transposed) {
    const [q, z] = [form.q && change(form.q), form.z && change(form.z)];
    return { ...form, q, z, t: form.t && mapPencil(form.t, change), values: mapPencil(form.values, change) };
  }
  const flipped = (basis: Tensor | undefined): Tensor =>
    withScratch(() => {
      const block = (basis ? loadMatrix(basis) : identity(form.values.a.shape[0])).t.upsideDown.t;
      return storeMatrix(relation.conjugated ? block : block.conj);
    });
  const q = flipped(form.z);
  const z = form.q === form.z ? q : flipped(form.q);
  const t = form.t && mapPencil(form.t, (x) => change(reversed(transpose(x))));
  return { ...form, q, z, t, values: mapPencil(form.values, (x) => change(reversed(x))) };
}

/** The form of an earlier mode, if this one repeats it, transposed or conjugated or as it is. */
function borrowedForm(mode: Mode, modes: readonly Mode[], earlier: readonly Form[]): Form | undefined {
  for (const [k, form] of earlier.entries()) {
    const { a, mass } = modes[k];
    const fits = (how: Relation): boolean =>
      isRelated(a, mode.a, how) && (mass && mode.mass ? isRelated(mass, mode.mass, how) : mass === mode.mass);
    const relation = RELATIONS.find(fits);
    if (relation) return relatedForm(form, relation);
  }
  return undefined;
}

function factorMode(mode: Mode, diagonal: boolean): Form {
  const exact = exactForm(mode);
  if (exact && !(diagonal && exact.t)) return exact;
  if (isHermitian(mode.a)) return hermitianForm(mode);
  return diagonal ? eigenvectorForm(mode) : schurForm(mode);
}

/** Beyond this, iterative refinement cannot be trusted to repair a solve by eigenvectors. */
const WORST_EIGENVECTORS = 1e10;

/**
 * Each mode's form: diagonal where unitary transformations achieve that, and otherwise triangular.
 * With `diagonal`, always diagonal; throws `OPTION` if that takes ill-conditioned eigenvectors.
 */
export function factorModes(modes: readonly Mode[], diagonal: boolean): Form[] {
  const forms: Form[] = [];
  for (const mode of modes)
    forms.push(borrowedForm(mode, modes, forms) ?? withScratch(() => factorMode(mode, diagonal)));
  if (forms.reduce((all, { condition }) => all * condition, 1) <= WORST_EIGENVECTORS) return forms;
  const conditions = forms.map(({ condition }) => (Number.isNaN(condition) ? Infinity : condition));
  const worst = Math.max(...conditions);
  const cause = `those of ${modes[conditions.indexOf(worst)].name} have a condition number of ${describeScalar(worst)}`;
  throw new KronsolveError('OPTION', `method 'eigen' needs well-conditioned eigenvectors, but ${cause}; use 'schur'`);
}
