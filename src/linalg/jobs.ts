// The factorizations that can run on another thread while this one works on the next.
import { copy } from '../kernel/blas';
import { withScratch } from '../kernel/scratch';
import type { Job } from '../kernel/threads';
import { hermitianEigen } from './eigh';
import { factorQz } from './qz/qz';
import { factorSchur } from './schur/schur';

/** (A, Q): A becomes its Schur form. */
export const schurJob: Job = {
  id: 0,
  run: (a, q) => withScratch(() => copy(factorSchur(a), q)),
};

/** (A, values): A becomes its eigenvectors. */
export const hermitianJob: Job = {
  id: 1,
  run: (a, column) =>
    withScratch(() => {
      const { values, vectors = a } = hermitianEigen(a, true);
      copy(vectors, a);
      for (const [i, value] of values.entries()) column.set(i, 0, value);
    }),
};

/** (S, T, Q, Z): S and T become their generalized Schur form. */
export const qzJob: Job = {
  id: 2,
  run: (s, t, q, z) =>
    withScratch(() => {
      const form = factorQz(s, t);
      copy(form.q, q);
      copy(form.z, z);
    }),
};

export const JOBS: readonly Job[] = [schurJob, hermitianJob, qzJob];

/** The working memory, in doubles, that suffices for any of them at order n. */
export function jobRoom(n: number, complex: boolean): number {
  return (complex ? 2 : 1) * (7 * n * n + 1000 * n + 100_000);
}
