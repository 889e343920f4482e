// Choosing each mode's form.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { withScratch } from '../../kernel/scratch';
import type { Mode } from '../equation';
import { type Form, relatedForm } from './form';
import { definiteForm, eigenvectorForm, exactForm, hermitianForm, qzForm, schurForm } from './reductions';
import { isHermitian, isRelated, RELATIONS, type Relation } from './structure';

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

/** The largest product of the modes' conditions: what iterative refinement surely repairs, and what is taken unasked. */
const WORST_CONDITION = { asked: 1e10, unasked: 1e6 };

function factorMode(mode: Mode, method: FormMethod, order: number): Form | undefined {
  const exact = exactForm(mode);
  if (exact && !(method === 'eigen' && exact.t)) return exact;
  const { a, mass } = mode;
  if (!mass) return isHermitian(a) ? hermitianForm(mode) : method === 'eigen' ? eigenvectorForm(mode) : schurForm(mode);
  const worst = method === 'eigen' ? Infinity : WORST_CONDITION.unasked ** (1 / order);
  const definite =
    method !== 'schur' && isHermitian(a) && isHermitian(mass) && withScratch(() => definiteForm(mode, mass, worst));
  return definite || (method === 'eigen' ? eigenvectorForm(mode) : qzForm(mode, mass));
}

/** `'auto'` diagonalizes where that is safe, `'schur'` only by unitary transformations, and `'eigen'` always. */
export type FormMethod = 'auto' | 'schur' | 'eigen';

/** Each mode's form. Throws `OPTION` if `'eigen'` would take ill-conditioned eigenvectors. */
export function factorModes(modes: readonly Mode[], method: FormMethod): Form[] {
  const forms: Form[] = [];
  let condition = 1;
  for (const mode of modes) {
    const form = borrowedForm(mode, modes, forms) ?? withScratch(() => factorMode(mode, method, modes.length));
    condition *= form?.condition ?? Infinity;
    if (!form || condition > WORST_CONDITION.asked) {
      const cause = `with those of ${mode.name} the condition number is ${describeScalar(condition)}`;
      throw new KronsolveError(
        'OPTION',
        `method 'eigen' needs well-conditioned eigenvectors, but ${cause}; use 'schur'`,
      );
    }
    forms.push(form);
  }
  return forms;
}
