// Choosing each mode's form, and computing the forms side by side.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { withScratch } from '../../kernel/scratch';
import { alongside, canStartJob, type Pending, startJob } from '../../kernel/threads';
import { jobRoom } from '../../linalg/jobs';
import type { Mode } from '../equation';
import { type Form, relatedForm } from './form';
import {
  definiteForm,
  eigenvectorForm,
  exactForm,
  hermitianReduction,
  qzReduction,
  type Reduction,
  schurReduction,
} from './reductions';
import { isHermitian, isRelated, RELATIONS, type Relation } from './structure';

/** `'auto'` diagonalizes where that is safe, `'schur'` only by unitary transformations, and `'eigen'` always. */
export type FormMethod = 'auto' | 'schur' | 'eigen';

/** The largest product of the modes' conditions: what iterative refinement surely repairs, and what is taken unasked. */
const WORST_CONDITION = { asked: 1e10, unasked: 1e6 };

/** An earlier mode that mode k repeats, transposed or conjugated or as it is. */
function findLender(modes: readonly Mode[], k: number): { lender: number; relation: Relation } | undefined {
  const mode = modes[k];
  for (let lender = 0; lender < k; lender++) {
    const { a, mass } = modes[lender];
    const relation = RELATIONS.find(
      (how) => isRelated(a, mode.a, how) && (mass && mode.mass ? isRelated(mass, mode.mass, how) : mass === mode.mass),
    );
    if (relation) return { lender, relation };
  }
  return undefined;
}

/** The mode's form, or the reduction that will give it; undefined if it has no basis of eigenvectors. */
function approach(mode: Mode, method: FormMethod, order: number): Form | Reduction | undefined {
  const exact = exactForm(mode);
  if (exact && !(method === 'eigen' && exact.t)) return exact;
  const { a, mass } = mode;
  if (!mass && isHermitian(a)) return hermitianReduction(mode);
  if (mass && method !== 'schur' && isHermitian(a) && isHermitian(mass)) {
    const definite = definiteForm(mode, mass, method === 'eigen' ? Infinity : WORST_CONDITION.unasked ** (1 / order));
    if (definite) return definite;
  }
  if (method === 'eigen') return eigenvectorForm(mode);
  return mass ? qzReduction(mode, mass) : schurReduction(mode);
}

/** Carries out the reductions, handing all but the last to workers while any is idle. Fills in `forms`. */
function reduceAll(
  modes: readonly Mode[],
  reductions: readonly [number, Reduction][],
  forms: (Form | undefined)[],
): void {
  const pending: Pending[] = [];
  alongside(pending, () => {
    for (const [position, [k, { job, flops, load, store }]] of reductions.entries()) {
      const { a, mass } = modes[k];
      const room = jobRoom(a.shape[0], Boolean(a.imag ?? mass?.imag));
      if (position + 1 < reductions.length && canStartJob(flops, room)) {
        const blocks = load();
        const { isRunning, wait } = startJob(job, blocks, flops, room);
        pending.push({
          isRunning,
          wait() {
            wait();
            forms[k] = store(blocks);
          },
        });
        continue;
      }
      withScratch(() => {
        const blocks = load();
        job.run(...blocks);
        forms[k] = store(blocks);
      });
    }
  });
}

/** Each mode's form. Throws `OPTION` if `'eigen'` would take ill-conditioned eigenvectors. */
export function factorModes(modes: readonly Mode[], method: FormMethod): Form[] {
  const loans = modes.map((_, k) => findLender(modes, k));
  const reductions: [number, Reduction][] = [];
  const forms = modes.map((mode, k) => {
    const found = loans[k] ? undefined : withScratch(() => approach(mode, method, modes.length));
    if (!found || !('job' in found)) return found;
    reductions.push([k, found]);
    return undefined;
  });
  withScratch(() => reduceAll(modes, reductions, forms));

  let condition = 1;
  for (const [k, loan] of loans.entries()) {
    if (loan) forms[k] = relatedForm(forms[loan.lender] as Form, loan.relation);
    condition *= forms[k]?.condition ?? Infinity;
    if (condition <= WORST_CONDITION.asked) continue;
    const cause = `with those of ${modes[k].name} the condition number is ${describeScalar(condition)}`;
    throw new KronsolveError('OPTION', `method 'eigen' needs well-conditioned eigenvectors, but ${cause}; use 'schur'`);
  }
  return forms as Form[];
}
