import { identity } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { conjugated, reversed } from '../../tensor/arithmetic';
import type { Tensor } from '../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../tensor/transfer';
import { transpose } from '../../tensor/unfold';
import { mapPencil, type Pencil } from '../equation';
import type { Relation } from './structure';

/** Scaling a matrix to a moderate size is exact, except for entries that end up below this. */
export const UNDERFLOW = 1e-290;

/** One mode's pencil, made diagonal or triangular: qᴴ·A·z = T, and likewise the mass matrix. */
export interface Form {
  /** Undefined for the identity. */
  readonly q?: Tensor | undefined;
  readonly z?: Tensor | undefined;
  /** Upper triangular, or real with 2×2 blocks. Undefined when diagonal. */
  readonly t?: Pencil<Tensor> | undefined;
  /** The eigenvalues are a / mass, entry by entry: the diagonals that T has once it is triangular. */
  readonly values: Pencil<Tensor>;
  /** How far rounding may have moved the matrices; `UNDERFLOW` where they came in triangular. */
  readonly noise: Pencil<number>;
  /** How much q and z can amplify errors; 1 when they are unitary. */
  readonly condition: number;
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
