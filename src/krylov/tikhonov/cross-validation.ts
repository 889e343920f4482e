// Generalized cross-validation minimizes ‖residual‖ / trace(λ(LLᴴ + λ)⁻¹). The trace is a mean over probe tensors, each
// with a bidiagonalization of its own, so that quadrature bounds the numerator and the denominator from both sides.
import { seededRandom } from '../../core/random';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { Bidiagonalization } from './bidiagonalization';
import { type Choice, type Chooser, dampingAt, LEAST_DAMPING } from './parameter';
import type { Problem } from './problem';
import type { Projection } from './projection';

/** The probes have at least this many entries in all, which keeps the error of the trace to a few percent. */
const PROBED_ENTRIES = 2048;
/** Above this multiple of ‖L‖, the solution is as good as zero. */
const MOST_DAMPING = 1e3;
const GRID_RATIO = 1.5;
/** A minimum is accepted once the score at half its damping is proven no lower, to this accuracy. */
const FLATNESS = 1e-6;
/** The score is level at `MOST_DAMPING` whatever the data, so a minimum there must be proven down to this factor. */
const SEARCHED_DEPTH = 1e-2;

/** Unit tensors of random signs; or all the coordinate tensors where those are few, which makes the trace exact. */
function drawProbes({ shape, data: { length }, imag }: Tensor, seed: number): Tensor[] {
  const { uniform } = seededRandom(seed);
  const count = Math.min(length, Math.ceil(PROBED_ENTRIES / length));
  const entry = 1 / Math.sqrt(length);
  return Array.from({ length: count }, (_, index) => {
    const probe = zeroTensor(shape, imag !== undefined);
    if (count === length) probe.data[index] = 1;
    else for (let i = 0; i < length; i++) probe.data[i] = uniform() < 0.5 ? entry : -entry;
    return probe;
  });
}

/** The factor with the lowest score: the best of a geometric grid, then refined by halving the spacing. */
function minimize(score: (factor: number) => number): number {
  let [best, lowest] = [MOST_DAMPING, Number.POSITIVE_INFINITY];
  const consider = (factor: number): void => {
    const value = score(factor);
    // Where the score is flat to rounding, the larger damping stays.
    if (value < lowest * (1 - 1e-12)) [best, lowest] = [factor, value];
  };
  for (let factor = MOST_DAMPING; factor > LEAST_DAMPING; factor /= GRID_RATIO) consider(factor);
  for (let ratio = Math.sqrt(GRID_RATIO); ratio > 1 + 1e-4; ratio = Math.sqrt(ratio)) {
    for (const factor of [best * ratio, best / ratio]) consider(factor);
  }
  return best;
}

/** The factors at which the score must be proven no lower than at `best`. */
function rivalsOf(best: number, atTop: boolean): number[] {
  const rivals = [best / 2];
  if (atTop) for (let factor = best / 2; factor > SEARCHED_DEPTH; factor /= GRID_RATIO) rivals.push(factor);
  return rivals;
}

/**
 * Minimizes the upper bound of the score, and settles when two searches in a row prove a minimum at one place.
 * A minimum at the largest damping takes all the data for noise, which is an answer only if there is a prior.
 */
export function crossValidation({ space, prior }: Problem, reorthogonalize: boolean, seed: number): Chooser {
  let probes = drawProbes(space.range, seed).map(
    (probe) => new Bidiagonalization(space, probe, { reorthogonalize, budget: 0 }),
  );
  const trace = (rule: 'gauss' | 'radau', damping: number): number =>
    probes.reduce((sum, { projection }) => sum + projection[rule](damping).minimum, 0) / probes.length;
  let choice: Choice = { damping: 0, settled: false };
  let proven = false;
  let nextSearch = 1;

  function search(projection: Projection, exact: boolean): Choice {
    const upper = (damping: number): number => projection.radau(damping).residual / trace('gauss', damping);
    const lower = (damping: number): number => projection.gauss(damping).residual / trace('radau', damping);
    const factor = minimize((trial) => upper(dampingAt(projection, trial)));
    const damping = dampingAt(projection, factor);
    const confirms = proven && Math.abs(Math.log(damping / choice.damping)) < 0.02;
    const atTop = factor > MOST_DAMPING / GRID_RATIO;
    const bar = upper(damping) * (1 - FLATNESS);
    proven = rivalsOf(factor, atTop).every((rival) => lower(dampingAt(projection, rival)) >= bar);
    const found = exact || (proven && confirms);
    const hopeless = found && atTop && !prior;
    return { damping, settled: found && !hopeless, hopeless, freedom: trace('radau', damping) };
  }

  return (projection) => {
    if (choice.settled) return choice;
    if (projection.steps === 0) return projection.exhausted ? { damping: 0, settled: true, freedom: 1 } : choice;
    for (const probe of probes) probe.step();
    const calls = Math.max(projection.steps, ...probes.map((probe) => probe.projection.steps));
    const exact = projection.exhausted && probes.every((probe) => probe.projection.exhausted);
    if (calls < nextSearch && !exact) return choice;
    // A search costs O(k), so searches are spaced in proportion to k.
    nextSearch = calls + 1 + Math.floor(calls / 16);
    choice = search(projection, exact);
    if (choice.settled) probes = [];
    return choice;
  };
}
