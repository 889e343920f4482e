// Which problems are well posed. A discretization of any other has a solution too, but one that means nothing.
// Axes of even order must make an elliptic operator, and an axis of first order must have its condition upstream.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { indexAt } from '../../tensor/shape';
import type { Grid } from '../sampling';
import { singular } from '../solvability';
import { entryAt, type Nodal, pureCoefficient, type Term } from './coefficients';
import { type Direction, driftingAxes, isDirichlet } from './conditions';

/** A symbol that falls below this share of its pure terms counts as degenerate. */
const DEGENERATE = 1e-12;

/** About how many directions a symbol of fourth order is tried in, and at how many nodes. */
const TRIED_DIRECTIONS = 2000;
const TRIED_NODES = 2000;

function refuse(message: string): never {
  throw new KronsolveError('OPTION', message);
}

function describeNode(grid: Grid, at: number): string {
  const shape = grid.map(({ length }) => length);
  return `(${indexAt(shape, at)
    .map((i, k) => describeScalar(grid[k][i]))
    .join(', ')})`;
}

const totalOrder = ({ derivative }: Pick<Term, 'derivative'>): number => derivative.reduce((sum, order) => sum + order);

/** 1 for the leading terms, when each axis counts its derivatives against its own order. */
const weightOf = (derivative: readonly number[], directions: readonly Direction[]): number =>
  derivative.reduce((sum, order, k) => sum + order / directions[k].order, 0);

/** Throws `OPTION` for derivatives and conditions that make no well-posed problem, whatever the coefficients. */
export function checkLayout(terms: readonly Pick<Term, 'derivative'>[], directions: readonly Direction[]): void {
  if (directions.length === 1) return;
  const heavy = terms.find(({ derivative }) => weightOf(derivative, directions) > 1);
  if (heavy)
    refuse(
      `the equation is not elliptic: the mixed derivative [${heavy.derivative.join(', ')}] outweighs the pure ones`,
    );
  for (const [k, { order, conditions }] of directions.entries()) {
    if (order === 3) refuse(`axis ${k} is of order 3, which is solved in one dimension only`);
    if (order === 1 || conditions.length === 0) continue;
    const lower = conditions.filter(({ side }) => side === 0).length;
    if (2 * lower !== order) {
      refuse(
        `boundary[${k}] must have ${order / 2} of its conditions on each side: an elliptic equation is ill posed otherwise, and for waves there is solveWave`,
      );
    }
    const loose = [0, 1].find((side) => !conditions.some((one) => one.side === side && isDirichlet(one)));
    if (order === 4 && loose !== undefined) {
      refuse(
        `boundary[${k}][${loose}] needs a dirichlet condition: free and sliding ends are solved in one dimension only`,
      );
    }
  }
}

/** The one sign of the leading coefficient of axis k. */
function leadingSign(a: Nodal, k: number, grid: Grid): number {
  const sign = Math.sign(entryAt(a, 0));
  const at = sign === 0 ? 0 : typeof a === 'number' ? -1 : a.data.findIndex((value) => Math.sign(value) !== sign);
  if (at < 0) return sign;
  const event = entryAt(a, at) === 0 ? 'is 0 at' : `has opposite signs at ${describeNode(grid, 0)} and`;
  const fault = `the coefficient of the highest derivative along axis ${k} ${event} ${describeNode(grid, at)}`;
  return refuse(`${fault}, so the equation is degenerate or changes its type`);
}

/** The determinant of Σ ξₖ² + Σ weights·ξ^derivative, or 0 unless that is positive definite. The form exceeds it times any ξₖ². */
function definiteness(mixed: readonly Term[], weights: readonly number[], dimension: number): number {
  const form = new Array<number>(dimension * dimension).fill(0);
  for (const [t, { derivative }] of mixed.entries()) {
    form[derivative.indexOf(1) * dimension + derivative.lastIndexOf(1)] = weights[t] / 2;
  }
  let determinant = 1;
  for (let k = 0; k < dimension; k++) {
    const pivot = 1 + form[k * dimension + k];
    if (pivot <= DEGENERATE) return 0;
    determinant *= pivot;
    for (let i = k + 1; i < dimension; i++) {
      for (let j = i; j < dimension; j++)
        form[i * dimension + j] -= (form[k * dimension + i] * form[k * dimension + j]) / pivot;
    }
  }
  return determinant;
}

/** For a lattice of directions ξ, each mixed monomial over the sum of the pure ones. */
function sampledMonomials(mixed: readonly Term[], orders: readonly number[]): number[][] {
  const half = Math.max(1, Math.floor(TRIED_DIRECTIONS ** (1 / orders.length) / 2));
  const shape = orders.map((order) => (order === 1 ? 1 : 2 * half + 1));
  const count = shape.reduce((product, size) => product * size);
  // The second half of the lattice mirrors the first, and the origin lies between them.
  return Array.from({ length: (count - 1) / 2 }, (_, at) => {
    const xi = indexAt(shape, at).map((i, k) => (i - (shape[k] - 1) / 2) / half);
    const pure = xi.reduce((sum, x, k) => sum + x ** orders[k], 0);
    return mixed.map(({ derivative }) => xi.reduce((product, x, k) => product * x ** derivative[k], 1 / pure));
  });
}

/** The least share of the pure terms that the mixed derivatives leave in the leading symbol. Throws if there is none. */
function checkMixed(terms: readonly Term[], directions: readonly Direction[], sign: number, grid: Grid): number {
  const isMixed = ({ derivative }: Term): boolean => derivative.filter(Boolean).length > 1;
  const mixed = terms.filter(
    (term) => isMixed(term) && weightOf(term.derivative, directions) === 1 && totalOrder(term) % 2 === 0,
  );
  if (mixed.length === 0) return 1;
  const orders = directions.map(({ order }) => order);
  const leading = orders.map((order, k) => pureCoefficient(terms, k, order));
  const monomials = mixed.every((term) => totalOrder(term) === 2) ? undefined : sampledMonomials(mixed, orders);
  const varying = [...leading, ...mixed.map(({ coefficient }) => coefficient)].find((a) => typeof a !== 'number');
  const count = varying?.data.length ?? 1;
  const step = monomials ? Math.ceil(count / TRIED_NODES) : 1;
  let least = 1;
  for (let at = 0; at < count; at += step) {
    // In the units of ξ that make the pure coefficients 1.
    const units = leading.map((a, k) => Math.abs(entryAt(a, at)) ** (1 / orders[k]));
    const weights = mixed.map((term) =>
      term.derivative.reduce(
        (weight, order, k) => weight / units[k] ** order,
        (totalOrder(term) === 2 ? -sign : sign) * entryAt(term.coefficient, at),
      ),
    );
    const symbolAt = (row: number[]): number => row.reduce((sum, monomial, t) => sum + weights[t] * monomial, 1);
    const share = monomials
      ? monomials.reduce((lowest, row) => Math.min(lowest, symbolAt(row)), 1)
      : definiteness(mixed, weights, orders.length);
    least = Math.min(least, share);
    if (!(share > DEGENERATE))
      refuse(`the equation is not elliptic at ${describeNode(grid, at)}: its mixed derivatives outweigh the pure ones`);
  }
  return least;
}

function checkNotFloating(terms: readonly Term[], directions: readonly Direction[]): void {
  const isAnchored = directions.some(({ conditions }) => conditions.some(({ weights }) => weights[0] !== 0));
  if (isAnchored || terms.some((term) => totalOrder(term) === 0)) return;
  throw singular(
    'no term and no condition has u itself, so any constant can be added to it; fix u on a side, or for −Δu = f use solvePoisson',
  );
}

/**
 * The sign that makes the operator positive, as −Δ is, and the share of its leading terms that mixed derivatives leave.
 * Throws `OPTION` for an ill-posed problem, and `SINGULAR`.
 */
export function checkWellPosed(
  terms: readonly Term[],
  directions: readonly Direction[],
  grid: Grid,
): { sign: number; ellipticity: number } {
  const drifts = driftingAxes(directions);
  const signs = directions.map(({ order, conditions }, k) => {
    if (drifts[k]) return 0;
    const own = leadingSign(pureCoefficient(terms, k, order), k, grid);
    if (order === 1) return conditions.length === 0 ? 0 : conditions[0].side === 0 ? own : -own;
    return order === 2 ? -own : own;
  });
  const even = directions.findIndex(({ order }) => order % 2 === 0);
  const first = even >= 0 ? even : signs.findIndex(Boolean);
  const sign = signs[first] ?? 1;
  const k = signs.indexOf(-sign);
  if (k >= 0 && directions[k].order === 1) {
    const side = directions[k].conditions[0].side === 0 ? 'upper' : 'lower';
    refuse(
      `the problem is ill posed, like diffusion backward in time: with these signs, axis ${k} needs its condition on the ${side} side`,
    );
  }
  if (k >= 0) {
    refuse(
      `the equation is not elliptic: the highest derivatives along axes ${first} and ${k} work against each other; for waves there is solveWave`,
    );
  }
  const ellipticity = checkMixed(terms, directions, sign, grid);
  checkNotFloating(terms, directions);
  return { sign, ellipticity };
}
