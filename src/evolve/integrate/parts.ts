// The exact flow of one part of a splitting.
import { rejectOption } from '../../core/options';
import { withScratch } from '../../kernel/scratch';
import { assign } from '../../krylov/vectors';
import { asBanded, patternOf } from '../../tensor/operand';
import { copyTensor, reshape, type Tensor, zeroTensor } from '../../tensor/tensor';
import { type ExponentialSettings, exponential } from '../exponential';
import { rationalCostOf } from '../exponential/analysis';
import { isBadlyScaled, modalExponential } from '../exponential/modal';
import { namingOverflow } from '../exponential/substeps';
import type { Flow } from '../flow';
import { modeExponentials, multiplyEachMode } from '../kronecker-exponential';
import { recent } from '../steppers/caches';
import { unlessOverflowing } from '../steppers/magnus';
import { type ExactFlow, MOST_LENGTHS } from '../steppers/splitting';
import type { Propagating } from './problem';
import type { Term, TermReader } from './terms';

/** Up to this order, a dense exponential soon repays its cost; and up to this, at its first use. */
const LARGEST_DENSE = { kept: 256, once: 16 };

/** Far below any error of a splitting. */
const TOL = 1e-14;

export const isPropagating = (given: unknown): given is Propagating =>
  typeof given === 'object' && given !== null && 'propagate' in given;

/** How the exponentials of a user's matrices are taken. */
export const settingsFor = ({ generator }: Term, tol: number): ExponentialSettings => ({
  tol,
  growthRate: 0,
  hasLooseBounds: true,
  rationalCost: rationalCostOf(generator),
});

/** The diagonal of a matrix that has nothing else, and no mass. */
function diagonalOf({ generator: { modes, mass } }: Term): Tensor | undefined {
  if (modes?.length !== 1 || mass) return undefined;
  const { lower, upper } = patternOf(modes[0].a);
  return lower + upper > 0 ? undefined : (asBanded(modes[0].a).diagonals.get(0) ?? zeroTensor([modes[0].a.shape[0]]));
}

/** Row i of the state ← exp(dt·dᵢ) times it. */
function turnRows({ data, imag }: Tensor, diagonal: Tensor, dt: number): void {
  const width = data.length / diagonal.data.length;
  for (let i = 0; i < diagonal.data.length; i++) {
    const [size, angle] = [Math.exp(dt * diagonal.data[i]), dt * (diagonal.imag?.[i] ?? 0)];
    const [re, im] = [size * Math.cos(angle), size * Math.sin(angle)];
    for (let p = i * width; p < (i + 1) * width; p++) {
      const turned = re * data[p] - im * (imag?.[p] ?? 0);
      if (imag) imag[p] = re * imag[p] + im * data[p];
      data[p] = turned;
    }
  }
}

function byModes(term: Term, largest: number): ExactFlow | undefined {
  const { modes, shape } = term.generator;
  if (!modes?.every(({ a }) => a.shape[0] <= largest)) return undefined;
  // A whole step, its half and the pieces of a broken one each have their lengths.
  const factorsFor = recent(3 * MOST_LENGTHS, (dt) => modeExponentials(modes, dt));
  return (state, _, dt) =>
    namingOverflow(() => assign(state, multiplyEachMode(factorsFor(dt), reshape(state, shape)).toDense()));
}

/** Steps by dense exponentials with their errors, for a tiny matrix that is scaled too badly for a Krylov space. */
export function denseStep(
  { generator: { modes, shape } }: Term,
  duration: number,
  tol: number,
): Flow['step'] | undefined {
  if (!modes?.every(({ a }) => a.shape[0] <= LARGEST_DENSE.once)) return undefined;
  if (!namingOverflow(() => isBadlyScaled(modes, { re: duration, im: 0 }))) return undefined;
  return (state, _, dt) => {
    if (!state.data.every(Number.isFinite)) return undefined;
    return unlessOverflowing(state, () => {
      const { x, lenientError } = modalExponential(modes, reshape(state, shape), { re: dt, im: 0 }, tol);
      assign(state, x.toDense());
      return lenientError;
    });
  };
}

function byProducts(termAt: (t: number) => Term): ExactFlow {
  return (state, t, dt) => {
    const term = termAt(t);
    const diagonal = diagonalOf(term);
    const dense = diagonal ? undefined : byModes(term, LARGEST_DENSE.once);
    if (diagonal) turnRows(state, diagonal, dt);
    else if (dense) dense(state, t, dt);
    else assign(state, withScratch(() => exponential(term, state, dt, settingsFor(term, TOL))).x);
  };
}

/** A flow that leaves an overflow in the state, and does not touch a state that holds one. */
function guarded(flow: ExactFlow): ExactFlow {
  return (state, t, dt) => {
    if (!state.data.every(Number.isFinite)) return;
    unlessOverflowing(state, () => void flow(state, t, dt));
  };
}

/** The flow of a term: entry by entry if it is diagonal, by dense exponentials if it is constant and small, or by products. */
export function termFlow(termAt: (t: number) => Term, constant: Term | undefined): ExactFlow {
  const diagonal = constant && diagonalOf(constant);
  if (diagonal) return (state, _, dt) => turnRows(state, diagonal, dt);
  return guarded((constant && byModes(constant, LARGEST_DENSE.kept)) ?? byProducts(termAt));
}

/** The user's own flow. Throws `OPTION`, and its steps `SHAPE` and `NOT_FINITE`. */
export function ownFlow(part: Propagating, name: string, reader: TermReader): ExactFlow {
  if (typeof part.propagate !== 'function') rejectOption(`${name}.propagate`, 'a function', part.propagate);
  const label = `the result of ${name}.propagate`;
  return guarded((state, t, dt) => reader.take(part.propagate(copyTensor(state), dt, reader.allowed(t)), label, state));
}
