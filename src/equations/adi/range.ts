// The least and greatest eigenvalues of a Hermitian pencil with a positive definite mass. Ritz values lie inside the
// spectrum, and a shift at which the pencil is definite lies outside it: the two close in on each end.
import { KronsolveError } from '../../core/errors';
import { EPSILON, SMALLEST_NORMAL } from '../../core/floats';
import { seededRandom } from '../../core/random';
import { allocate, type Block } from '../../kernel/block';
import { kernel, withScratch } from '../../kernel/scratch';
import { lanczos } from '../../linalg/lanczos';
import type { Factorization, ShiftedSystem } from '../../linalg/shifted/system';
import { tridiagonalEigenvalues } from '../../linalg/tridiagonal-eigen';
import type { Interval } from './zolotarev';

/** A pencil, the factors of its mass if it has one, and its name for messages. */
export interface Pencil {
  readonly system: ShiftedSystem;
  readonly mass: Factorization | undefined;
  readonly name: string;
}

/** −1 stands for the pencil of −A, whose lower end is the upper end of A's. */
type Side = 1 | -1;

/** A Ritz value, which is at least the least eigenvalue, and a guess at how far above it is. */
interface Estimate {
  readonly value: number;
  readonly doubt: number;
}

/** The estimates for A and for −A. */
type Ends = readonly [Estimate, Estimate];

/** A repeatable random column. Each seed gives another. */
export function randomColumn({ size, isComplex }: ShiftedSystem, seed: number): Block {
  const x = allocate(size, 1, isComplex);
  const { uniform } = seededRandom(Math.imul(seed, 0x2c1b3c6d));
  const { heap } = kernel;
  for (const plane of isComplex ? [x.re, x.im] : [x.re])
    for (let i = 0; i < size; i++) heap[plane + i] = uniform() - 0.5;
  return x;
}

/** Runs Lanczos steps until `enough` holds for the extreme Ritz values. Undefined if the process fails. */
function ritzEnds(
  system: ShiftedSystem,
  multiply: (x: Block, y: Block) => void,
  factors: Factorization | undefined,
  enough: (ends: Ends, steps: number) => boolean,
): Ends | undefined {
  return withScratch(() => {
    const recurrence = lanczos(randomColumn(system, 1), multiply, factors && ((x) => factors.solve(x)));
    const [diagonal, links]: number[][] = [[], []];
    for (let ends: Ends | undefined; ; ) {
      const step = recurrence.next();
      if (step.done)
        return step.value && ends
          ? [
              { ...ends[0], doubt: 0 },
              { ...ends[1], doubt: 0 },
            ]
          : undefined;
      const steps = diagonal.push(step.value.diagonal);
      if (steps > 1) links.push(step.value.link);
      const values = tridiagonalEigenvalues(Float64Array.from(diagonal), Float64Array.from(links));
      // At the edge of a dense spectrum the error falls as 1/steps², so it is steps/2 times the last move.
      const moved = (value: number, before?: Estimate): Estimate => ({
        value,
        doubt: before ? steps * Math.abs(before.value - value) : Number.POSITIVE_INFINITY,
      });
      ends = [moved(values[0], ends?.[0]), moved(-values[steps - 1], ends?.[1])];
      if (enough(ends, steps)) return ends;
    }
  });
}

function outOfRange(name: string): KronsolveError {
  return new KronsolveError('NOT_FINITE', `the eigenvalues of ${name} overflow or underflow; scale the input`);
}

function plainEnds({ system, mass, name }: Pencil, enough: (ends: Ends, steps: number) => boolean): Ends {
  const ends = ritzEnds(system, (x, y) => system.multiply(x, y), mass, enough);
  const size = ends && magnitude(innerRange(ends));
  if (!ends || !Number.isFinite(size) || (size && size < SMALLEST_NORMAL)) throw outOfRange(name);
  return ends;
}

const innerRange = ([low, high]: Ends): Interval => [low.value, -high.value];

/** An interval inside the range of the eigenvalues, from at most `steps` products. */
export function ritzRange(pencil: Pencil, steps: number): Interval {
  return innerRange(plainEnds(pencil, (_, taken) => taken >= steps));
}

/** The eigenvalue just above `shift`, from the factors of the shifted pencil. Undefined if that proves indefinite. */
function invertedEnd(
  system: ShiftedSystem,
  factors: Factorization,
  shift: number,
  enough: (end: Estimate, steps: number) => boolean,
): Estimate | undefined {
  const original = ([, { value, doubt }]: Ends): Estimate => ({
    value: shift - 1 / value,
    doubt: Math.min(1, doubt / -value) / -value,
  });
  const ends = ritzEnds(
    system,
    (x, y) => system.multiplyMass(x, y),
    factors,
    (found, steps) => enough(original(found), steps),
  );
  return ends && ends[1].value < 0 ? original(ends) : undefined;
}

/** The largest magnitude in an interval. */
export const magnitude = ([lo, hi]: Interval): number => Math.max(Math.abs(lo), Math.abs(hi));

/**
 * How far off an end of `range` may be: a share of its distance from zero, where the gap to the other spectrum usually
 * is, and of the width, so that a cluster stays one. Never below `noise` times the largest eigenvalue.
 */
export function allowance(end: number, range: Interval, share: number, noise: number): number {
  const floor = noise * Math.max(magnitude(range), Math.abs(end));
  return Math.max(share * Math.min(Math.abs(end), range[1] - range[0]), floor, SMALLEST_NORMAL);
}

/** Eigenvalues below this share of the largest are lost in the rounding of the entries. */
const NOISE = 4 * EPSILON;

/** A proven lower bound within `slack` of the least eigenvalue of side·A, given the bound `known`, which may be −∞. */
function verifiedEnd(
  { system, name }: Pencil,
  side: Side,
  estimate: Estimate,
  known: number,
  slack: (end: number) => number,
): number {
  let [outer, inner, doubt] = [known, estimate.value, estimate.doubt];
  for (let factored = false; inner - outer > slack(inner); ) {
    // A small margin costs no more than a large one when the estimate has converged.
    const step = Math.max(doubt, slack(inner) / 8);
    let shift = Math.max(inner - step, factored ? inner / 2 + outer / 2 : outer);
    // The small end of an ill-conditioned definite matrix is far below any Ritz value, and found at once from zero.
    if (!factored && outer <= 0 && inner > 0 && step > inner / 8) shift = 0;
    if (!Number.isFinite(shift)) throw outOfRange(name);
    withScratch(() => {
      const factors = system.factorDefinite?.(side, -shift);
      if (!factors) {
        [inner, doubt] = [shift, 4 * step];
        return;
      }
      [outer, factored] = [shift, true];
      if (inner - outer <= slack(inner)) return;
      const found = invertedEnd(
        system,
        factors,
        shift,
        (end, steps) => steps >= 12 || end.doubt <= slack(end.value) / 2,
      );
      if (found && found.value < inner) [inner, doubt] = [found.value, found.doubt];
    });
  }
  // Rounding decides the sign of an end this small, so it must not pass for a gap.
  return Math.abs(outer) <= slack(0) ? Math.max(0, known) : outer;
}

/**
 * A proven interval around the eigenvalues, each end within its `allowance` for `share`. `known` is one to start from.
 * With `mirrored`, the spectrum is known to be symmetric about zero.
 */
export function verifiedRange(pencil: Pencil, known: Interval, share: number, mirrored: boolean = false): Interval {
  const ends = plainEnds(pencil, (found, steps) => {
    // Products are cheap beside a general factorization, but not beside a banded one.
    if (steps >= (pencil.system.structure === 'banded' ? 12 : 24)) return true;
    const range = innerRange(found);
    return range.every((end, k) => Math.abs(end - known[k]) <= allowance(end, range, share, NOISE));
  });
  const range = innerRange(ends);
  if (magnitude(range) === 0) return [0, 0];
  const slack = (end: number): number => allowance(end, range, share, NOISE);
  const lo = verifiedEnd(pencil, 1, ends[0], known[0], slack);
  return [lo, 0 - (mirrored ? lo : verifiedEnd(pencil, -1, ends[1], -known[1], slack))];
}

/**
 * An interval around the eigenvalues of a pencil that cannot be tested for definiteness: estimates with a margin. Its
 * only shift lies just across zero from the spectrum, where any solver written for ADI works.
 */
export function estimatedRange(pencil: Pencil): Interval {
  const { system } = pencil;
  // Enough steps to show a lone eigenvalue 1% beyond a million others.
  const ends = plainEnds(pencil, (_, steps) => steps >= 48);
  const range = innerRange(ends);
  if (magnitude(range) === 0) return [0, 0];
  const slack = (end: number): number => allowance(end, range, 0.005, 16 * NOISE);
  const lowerEnd = (side: Side, { value, doubt }: Estimate): number => {
    const width = range[1] - range[0];
    const rough = value - doubt - Math.max(slack(value), doubt > 0 ? 0.005 * width : 0);
    if (value < -slack(0) || value > width) return rough;
    const shift = -slack(0);
    const found = withScratch(() => {
      const factors = system.factor(side, -shift);
      const enough = (end: Estimate, steps: number): boolean =>
        steps >= 48 || (steps >= 8 && end.doubt <= slack(end.value) / 8);
      return factors && invertedEnd(system, factors, shift, enough);
    });
    if (!found) return Math.min(rough, -0.005 * width);
    return Math.max(0, Math.min(value, found.value) - found.doubt - slack(found.value));
  };
  return [lowerEnd(1, ends[0]), 0 - lowerEnd(-1, ends[1])];
}
