// Naming the cause when the spectra forbid ADI.
import { type Complex, modulus } from '../../core/complex';
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { type Enclosure, overlapError } from './enclosure';
import { isLyapunov, type Problem, stability } from './problem';
import type { Projection, Ritz } from './projection';
import { describeInterval, negated } from './zolotarev';

/** How badly a run is going. The worse, the weaker the evidence that explains it may be. */
export type Trouble = 'slow' | 'stalled' | 'diverged';

const isSum = ({ kind }: Problem): boolean => kind.time === 'continuous';
const advice = (problem: Problem): string =>
  `use a direct method of ${isSum(problem) ? 'solveSylvester' : 'solveStein'}`;
const pencilName = ({ sides }: Problem): string => (sides[0].hasMass ? '(A, E)' : 'A');
const opposed = (problem: Problem): string => (isSum(problem) ? 'A and −B' : 'A and B⁻¹');

/** `margin` is the eigenvalue's `stability`, relative to the size of the spectrum. */
function instabilityError(problem: Problem, evidence: string, margin: number): KronsolveError {
  const name = pencilName(problem);
  const region = isSum(problem) ? 'the left half-plane' : 'the unit circle';
  if (margin > -64 * EPSILON) {
    const message = `${name} is not stable, and the equation is singular to working precision: ${evidence}`;
    return new KronsolveError('SINGULAR', `${message}, on the edge of ${region}`);
  }
  const dense = isSum(problem) ? 'solveLyapunov' : 'solveDiscreteLyapunov';
  const message = `X = ZZᴴ needs a stable system, but ${name} is unstable: ${evidence}, outside ${region}`;
  return new KronsolveError('OPTION', `${message}; ${dense} takes any`);
}

/** Throws for real spectra whose sharp enclosures leave no room for shifts. */
export function rejectIntervals(problem: Problem, { real: a }: Enclosure, { real: b }: Enclosure): never {
  if (problem.hasSpectra) {
    const ranges = isLyapunov(problem)
      ? `${describeInterval(a)} and its mirror image`
      : `${describeInterval(a)} and ${describeInterval(b)}`;
    const message = `spectra leaves no room for ADI shifts: by ${ranges}, the two sides of the equation overlap`;
    throw new KronsolveError('OPTION', `${message}; narrow it, or leave it out`);
  }
  if (isLyapunov(problem)) {
    const size = Math.max(-a[0], a[1]);
    const worst = isSum(problem) || a[1] > -a[0] ? a[1] : a[0];
    const margin = isSum(problem) ? -worst / (size || 1) : 1 - size;
    throw instabilityError(problem, `its eigenvalues reach ${describeScalar(worst)}`, margin);
  }
  if (isSum(problem)) throw overlapError({ name: 'A', range: a }, { name: '−B', range: negated(b) }, advice(problem));
  const touches = a.some((x) => b.some((y) => Math.abs(1 - x * y) <= 64 * EPSILON));
  const spectra = `the eigenvalues of A, in ${describeInterval(a)}, and of B, in ${describeInterval(b)},`;
  if (touches) throw new KronsolveError('SINGULAR', `${spectra} have a product of 1, so the equation is singular`);
  const message = `${spectra} have products on both sides of 1, so the spectra of ${opposed(problem)} overlap`;
  throw new KronsolveError('OPTION', `${message} and no ADI shifts separate them; ${advice(problem)}`);
}

/** Throws for Zolotarev steps that fell short of their bound. */
export function rejectSpectra(residual: number, bound: number): never {
  const evidence = `its shifts should leave a residual of ${bound.toExponential(1)}, but left ${residual.toExponential(1)}`;
  throw new KronsolveError('OPTION', `spectra does not hold all eigenvalues: ${evidence}; widen it, or leave it out`);
}

/** Whether no line through zero has all the points strictly on one side. */
function surroundZero(points: readonly Complex[]): boolean {
  const angles = points.map(({ re, im }) => Math.atan2(im, re)).sort((x, y) => x - y);
  return angles.every((angle, k) => (angles[k + 1] ?? angles[0] + 2 * Math.PI) - angle <= Math.PI + 1e-8);
}

function describeValues(values: readonly Complex[]): string {
  const sorted = [...values].sort((x, y) => x.re - y.re);
  const shown = sorted.length <= 3 ? sorted : [sorted[0], sorted[sorted.length >> 1], sorted[sorted.length - 1]];
  return shown.map(describeScalar).join(', ');
}

/** The Ritz values that are eigenvalues to many digits. */
function settled({ ritz, scale }: Projection): Ritz[] {
  return ritz.filter(({ value, misfit }) => misfit <= 1e-9 * modulus(value) + 100 * EPSILON * scale);
}

function checkStability(problem: Problem, projection: Projection, trouble: Trouble): void {
  const { kind } = problem;
  const marginOf = (value: Complex): number => stability(kind, value) / (isSum(problem) ? projection.scale || 1 : 1);
  const unstable = (ritz: readonly Ritz[]): Complex | undefined =>
    ritz
      .map(({ value }) => value)
      .sort((x, y) => marginOf(x) - marginOf(y))
      .find((value) => marginOf(value) <= 8 * EPSILON);
  const sure = unstable(settled(projection));
  if (sure) throw instabilityError(problem, `it has the eigenvalue ${describeScalar(sure)}`, marginOf(sure));
  const rough = trouble === 'diverged' && unstable(projection.ritz);
  if (!rough) return;
  const cause = `the iteration diverges along an approximate eigenvalue ${describeScalar(rough)}`;
  throw new KronsolveError(
    'OPTION',
    `${pencilName(problem)} is unstable, or too far from normal for double precision: ${cause}`,
  );
}

type RitzPair = readonly [Ritz, Ritz];

const pairsOf = ([left, right]: readonly Ritz[][]): RitzPair[] =>
  left.flatMap((a) => right.map((b) => [a, b] as const));

/** For a run in trouble: throws if its Ritz values show why. */
export function checkRitzValues(problem: Problem, projections: readonly Projection[], trouble: Trouble): void {
  if (isLyapunov(problem)) {
    checkStability(problem, projections[0], trouble);
    return;
  }
  const symbol = ([a, b]: RitzPair): Complex => problem.kind.symbol(a.value, b.value);
  const sure = pairsOf(projections.map(settled));
  const size = isSum(problem) ? projections[0].scale + projections[1].scale : 1;
  const clash = sure.find((pair) => modulus(symbol(pair)) <= 64 * EPSILON * size);
  if (clash) {
    const [a, b] = clash.map(({ value }) => describeScalar(value));
    const cause = `the eigenvalues ${a} of A and ${b} of B ${isSum(problem) ? 'sum to zero' : 'multiply to one'}`;
    throw new KronsolveError('SINGULAR', `the equation is singular to working precision: ${cause}`);
  }
  // In a dense spectrum no Ritz value settles, but the sign of a real part is sure long before.
  const hasSureSign = ([a, b]: RitzPair): boolean =>
    Math.abs(symbol([a, b]).re) >
    30 * (isSum(problem) ? a.misfit + b.misfit : a.misfit * modulus(b.value) + b.misfit * modulus(a.value));
  const pairs =
    trouble === 'slow' ? sure : [...sure, ...pairsOf(projections.map(({ ritz }) => ritz)).filter(hasSureSign)];
  const moduli = pairs.map(([a, b]) => modulus(a.value) * modulus(b.value));
  const isApartByCircle = !isSum(problem) && (moduli.every((x) => x > 1) || moduli.every((x) => x < 1));
  if (pairs.length === 0 || isApartByCircle || !surroundZero(pairs.map(symbol))) return;
  const [left, right] = [0, 1].map((k) => describeValues([...new Set(pairs.map((pair) => pair[k].value))]));
  const message = `the spectra of ${opposed(problem)} overlap, so no ADI shifts separate them`;
  throw new KronsolveError(
    'OPTION',
    `${message}: A has eigenvalues near ${left}, and B near ${right}; ${advice(problem)}`,
  );
}

/** What happened, with what usually lies behind it. */
export function withLikelyCause(problem: Problem, event: string): string {
  const suspect = isLyapunov(problem) ? 'A may be unstable' : `the spectra of ${opposed(problem)} may overlap`;
  return `${event}, so ${suspect}, or X may be far from low rank`;
}
