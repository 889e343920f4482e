// The matrices and sources of a user's problem, as steppers take them: on tensors in the shape of `initial`.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { solveFibres } from '../../equations/preconditioners/mode-inverse';
import { clear } from '../../krylov/vectors';
import { addScaled } from '../../tensor/arithmetic';
import { type Action, readOfShape } from '../../tensor/operator';
import { termsMap } from '../../tensor/operators/terms';
import { copyTensor, reshape, type Tensor } from '../../tensor/tensor';
import { boundsOf, factorMass, isComplexMass, resolventOf, symmetryOf } from '../exponential/analysis';
import { type Generator, readGenerator } from '../exponential/generator';
import { pencilResolvent } from '../steppers/iterative-resolvent';
import type { Forcing } from '../steppers/watch';
import type { LinearSystem } from '../system';
import type { LinearProblem } from './problem';

/** Ends a run in real arithmetic when a function of the problem turns out to be complex. */
export class TurnedComplex extends KronsolveError {
  constructor(name: string) {
    super('OPTION', `${name} is complex, but the run was real; give a complex initial`);
  }
}

/** A system with what it was made from. */
export interface Term extends LinearSystem {
  readonly generator: Generator;
}

/** What a function of time is called in errors. */
export const nameAt = (name: string, t: number): string => `${name}(${describeScalar(t)})`;

function onShape(action: Action, shape: readonly number[]): Action {
  return (x, y) => action(reshape(x, shape), reshape(y, shape));
}

/** Reads the terms of one problem in one field. It factors M, and so must be used within the scope that made it. */
export class TermReader {
  /** y ← M·x; absent for the identity. */
  readonly mass: Action | undefined;
  /** The times at which the user's functions may be called now. See `oneSided`. */
  window: readonly [number, number] = [-Infinity, Infinity];
  private readonly divide: (y: Tensor) => void;

  constructor(
    private readonly problem: LinearProblem,
    readonly shape: readonly number[],
    readonly isComplex: boolean,
  ) {
    // M fits the state as A would, whatever A is.
    const given = problem.mass ?? undefined;
    const mass = given && readGenerator(given, given, shape, { A: 'mass', v: 'initial' }).mass;
    if (isComplexMass(mass) && !isComplex) throw new TurnedComplex('mass');
    const factors = mass ? factorMass(mass) : [];
    this.mass = mass && onShape(termsMap(mass.shape, [{ weight: 1, factors: mass.factors }]).forward, mass.shape);
    this.divide = (y) => {
      const view = reshape(y, mass?.shape ?? shape);
      for (const [k, factor] of factors.entries()) if (factor) solveFibres(view, view, k, (b) => factor.solve(b));
    };
  }

  /** M⁻¹·A, which holds no scratch memory until its resolvent is called. Throws `SHAPE`, `NOT_FINITE` and `OPTION`. */
  term(given: unknown, name: string): Term {
    const { shape, isComplex, mass, problem } = this;
    const generator = readGenerator(given, problem.mass, shape, { A: name, v: 'initial' });
    if (generator.isComplex && !isComplex) throw new TurnedComplex(name);
    const stiffness = onShape(generator.forward, generator.shape);
    const apply: Action = (x, y) => {
      stiffness(x, y);
      this.divide(y);
    };
    const symmetry = symmetryOf(stiffness, shape, isComplex, name);
    const bounds = boundsOf(generator, symmetry);
    const direct = resolventOf(generator, mass);
    const resolvent: LinearSystem['resolvent'] =
      direct && !problem.preconditioner ? (shift) => onShape(direct(shift), generator.shape) : undefined;
    return {
      generator,
      shape,
      isComplex,
      apply,
      symmetry,
      ...(mass && { mass }),
      ...(bounds && { bounds }),
      ...(resolvent && { resolvent }),
    };
  }

  /** The term with a resolvent, by GMRES if it has none. */
  solvable(term: Term): LinearSystem {
    const stiffness = onShape(term.generator.forward, term.generator.shape);
    return term.resolvent
      ? term
      : { ...term, resolvent: pencilResolvent({ ...term, stiffness }, this.problem.preconditioner) };
  }

  /** The time in the window that is nearest to t. */
  allowed(t: number): number {
    return Math.max(this.window[0], Math.min(this.window[1], t));
  }

  /** y ← what one of the user's functions returned. */
  take(given: unknown, name: string, y: Tensor): void {
    const value = readOfShape(given, name, this.shape);
    if (!y.imag && value.imag?.some((entry) => entry !== 0)) throw new TurnedComplex(name);
    clear(y);
    addScaled(1, value, y);
  }

  /** M⁻¹·f. */
  forcing(): Forcing | undefined {
    const { f } = this.problem;
    if (f === undefined) return undefined;
    const constant = typeof f === 'function' ? undefined : copyTensor(readOfShape(f, 'f', this.shape));
    return (t, y) => {
      if (typeof f === 'function') this.take(f(this.allowed(t)), nameAt('f', t), y);
      else this.take(constant, 'f', y);
      this.divide(y);
    };
  }
}
