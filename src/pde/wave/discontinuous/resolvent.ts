// The shifted solves of implicit and rational steps, by sparse LU factors that live while a pass does.
import { type Complex, imagPart, minus, modulus, realPart, type Scalar } from '../../../core/complex';
import { describeScalar } from '../../../core/describe';
import { KronsolveError } from '../../../core/errors';
import { solveFibres } from '../../../equations/preconditioners/mode-inverse';
import { markScratch, withScratch } from '../../../kernel/scratch';
import { type Factorization, type ShiftedSystem, shiftedSystem } from '../../../linalg/shifted/index';
import type { Action } from '../../../tensor/operator';
import { reshape } from '../../../tensor/tensor';
import { assemble } from './assembly';
import type { Equations } from './equations';

/** Those of three Gauss steps. With more, all are dropped. */
const MOST_HELD = 6;

/** Steps between evenly spaced snapshots differ by rounding, and share their factors. */
const SAME_SHIFT = 1e-12;

export class Resolvent {
  #system: ShiftedSystem | undefined;
  #held: { readonly shift: Complex; readonly factors: Factorization }[] = [];
  #release: (() => void) | undefined;

  constructor(readonly equations: Equations) {}

  /** See `Flow.within`. Solves may be taken only in here. */
  readonly within = <T>(pass: () => T): T =>
    withScratch(() => {
      [this.#held, this.#release] = [[], markScratch()];
      return pass();
    });

  /** See `LinearSystem.resolvent`. The action throws `SINGULAR` and `TOO_LARGE`. */
  readonly at =
    (shift: Scalar): Action =>
    (x, y) => {
      const factors = this.#factorsFor({ re: realPart(shift), im: imagPart(shift) });
      const [from, to] = [x, y].map((state) => reshape(state, [state.data.length, 1]));
      solveFibres(from, to, 0, (block) => factors.solve(block));
    };

  #factorsFor(shift: Complex): Factorization {
    const held = this.#held.find((own) => modulus(minus(own.shift, shift)) <= SAME_SHIFT * modulus(shift));
    if (held) return held.factors;
    if (this.#held.length === MOST_HELD) {
      this.#release?.();
      this.#held = [];
    }
    this.#system ??= shiftedSystem(assemble(this.equations.upwinds, this.equations.restoring));
    const factors = this.#system.factor(shift.im === 0 ? -shift.re : { re: -shift.re, im: -shift.im }, 1);
    if (!factors) {
      const cause = `an implicit step with the shift ${describeScalar(shift)} has no solution`;
      throw new KronsolveError('SINGULAR', `${cause}; take shorter steps`);
    }
    this.#held.push({ shift, factors });
    return factors;
  }
}
