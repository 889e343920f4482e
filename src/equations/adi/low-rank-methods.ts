// Three ways from a factored F to a factored X, not yet compressed. The last two follow Tianyi Shi,
// "Tensor Computations with Dimensionality Manipulations".
import { EPSILON } from '../../core/floats';
import { keptCount } from '../../lowrank/truncate';
import { frobeniusNorm } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import type { Columns } from './columns';
import { quietMonitor } from './driver';
import { FactoredIterate } from './factored';
import { compress, type Factors, factoredNorm, rankOf, sumOf, termsOf } from './factors';
import { type Course, march, type Outcome } from './march';

/** FI-ADI solves together the terms of F whose singular values lie within this factor. */
const GROUP_SPREAD = 16;

/** A right-hand side. */
export interface Source {
  readonly f: Factors;
  readonly norm: number;
  /** F as the terms of its SVD. */
  readonly svd: { readonly x: Factors; readonly values: Float64Array };
}

/** A run's outcome with its terms. */
export interface Built extends Outcome {
  readonly x: Factors;
}

/** fADI: the same steps for all of F. */
export function buildAtOnce({ f }: Pick<Source, 'f'>, course: Course): Built {
  const iterate = new FactoredIterate(course.problem, f);
  return { ...march(iterate, course), x: iterate.x };
}

/** A lower bound on gap·‖X‖/‖F‖, from a coarse solve: by how much a small part of F can matter more in X than in F. */
function leastResponse(source: Source, course: Course): number {
  const { theory } = course;
  if (!theory?.boundsError) return 1;
  const coarse = buildAtOnce(source, { ...course, monitor: quietMonitor(), tol: 0.5 });
  const gain = factoredNorm(coarse.x) / (1 + coarse.error) / source.norm;
  return Math.min(1, theory.gap * Math.max(gain, 1 / theory.reach));
}

/** FI-ADI: fewer steps for the smaller terms of F, and none for those that cannot matter. */
export function buildByGroups(source: Source, course: Course): Built {
  const { x: terms, values } = source.svd;
  const groups: { f: Factors; share: number }[] = [];
  for (let start = 0, end = 1; start < rankOf(terms); end++) {
    if (end < rankOf(terms) && values[end] * GROUP_SPREAD > values[start]) continue;
    groups.push({ f: termsOf(terms, start, end), share: Math.hypot(...values.subarray(start, end)) / source.norm });
    start = end;
  }
  if (groups.length === 1) return buildAtOnce(source, course);
  const response = leastResponse(source, course);
  const parts = [termsOf(terms, 0, 0)];
  let [error, settled] = [0, 0];
  let cause: string | undefined;
  for (const [k, group] of groups.entries()) {
    const { share } = group;
    const tol = (course.tol * response) / (groups.length * share);
    if (tol >= 1) {
      error += share / response;
      settled += share;
      continue;
    }
    const others = groups.slice(k + 1).reduce((sum, later) => sum + later.share, settled);
    course.monitor.overall = (partial) => others + share * partial;
    const part = buildAtOnce(group, { ...course, tol });
    settled += share * tol;
    parts.push(part.x);
    error += (part.error * share) / response;
    cause ??= part.cause;
  }
  return { x: sumOf(parts), error, cause };
}

/** The largest norm of a row. */
function longestRow(columns: Columns): number {
  const squares = new Float64Array(columns[0].data.length);
  for (const { data, imag } of columns)
    for (let i = 0; i < squares.length; i++) squares[i] += data[i] ** 2 + (imag ? imag[i] ** 2 : 0);
  return Math.sqrt(squares.reduce((most, square) => Math.max(most, square)));
}

function entrywiseProduct(x: Tensor, y: Tensor): Tensor {
  const z = zeroTensor(x.shape, x.imag !== undefined);
  for (let i = 0; i < z.data.length; i++) z.data[i] = x.data[i] * y.data[i];
  if (!z.imag || !x.imag || !y.imag) return z;
  for (let i = 0; i < z.data.length; i++) {
    z.data[i] -= x.imag[i] * y.imag[i];
    z.imag[i] = x.data[i] * y.imag[i] + x.imag[i] * y.data[i];
  }
  return z;
}

/** For diagonal coefficients: X is F times, entry by entry, the solution W for a right-hand side of ones. */
export function buildEntrywise({ f, norm }: Source, course: Course): Built {
  const { problem, theory, tol } = course;
  const ones = problem.sides.map(({ size }) => zeroTensor([size], problem.isComplex));
  for (const { data } of ones) data.fill(1);
  // No entry of F is larger than `peak`·‖F‖, so a change of W by δ moves X by at most δ·peak·‖F‖.
  const peak = (longestRow(f[0]) * longestRow(f[1])) / norm;
  const spread = peak * Math.sqrt(ones[0].data.length * ones[1].data.length);
  const kernel = buildAtOnce({ f: ones.map((side) => [side]) }, { ...course, tol: tol / 2 / spread });
  const allowance = theory ? tol / 4 / theory.reach : 0;
  const canRound = allowance / peak > 100 * EPSILON * factoredNorm(kernel.x);
  const w = canRound ? compress(kernel.x, (values) => keptCount(values, allowance / peak)).x : kernel.x;
  const terms = w[0].flatMap((_, l) =>
    f[0].map((_, k) => {
      const size = (side: number): number => frobeniusNorm(entrywiseProduct(w[side][l], f[side][k]));
      return { l, k, size: size(0) * size(1) };
    }),
  );
  let dropped = 0;
  const kept = terms
    .sort((first, second) => first.size - second.size)
    .filter(({ size }) => {
      dropped += size;
      return dropped > allowance * norm;
    });
  return {
    x: f.map((side, s) => kept.map(({ l, k }) => entrywiseProduct(w[s][l], side[k]))),
    error: kernel.error * spread + tol / 2,
    cause: kernel.cause,
  };
}
