// Reading what all problems on boxes share: the domain, the boundary conditions and the numbers of unknowns.
import { describeCount, describeScalar, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { SMALLEST_NORMAL } from '../core/floats';
import { checkSize, MAX_ORDER } from '../core/limits';
import { checkKeys, finiteNumber, integer, rejectOption } from '../core/options';
import { describeModes } from '../lowrank/parts';
import { type End, type Ends, type Interval, isOpenEnd, type Openness } from '../spectral/axis';
import { countEntries, isList } from '../tensor/shape';

/** A constant, or a function of the coordinates (x, y, …). */
export type Formula = number | ((...point: number[]) => number);

/** The condition on one side of the box. `robin: [a, b, g]` is a·u + b·∂u/∂n = g, and n points outward. */
export type Side =
  | { readonly dirichlet: Formula }
  | { readonly neumann: Formula }
  | { readonly robin: readonly [number, number, Formula] };

/** Dirichlet data, one condition or `'periodic'` all round; or for each axis `'periodic'` or its lower and upper side, which is `null` at infinity. */
export type Boundary = Formula | Side | 'periodic' | readonly ('periodic' | readonly [Side | null, Side | null])[];

/** One `[a, b]` per axis. */
export type Domain = readonly (readonly number[])[];

/** A formula, with what messages call it. */
export interface Datum {
  readonly formula: Formula;
  readonly name: string;
}

/** One axis of a box, checked. */
export interface Extent {
  /** Finite even on an open axis; see `Span`. */
  readonly interval: Interval;
  readonly open?: Openness;
  /** An end at infinity counts as Dirichlet, with data 0. */
  readonly ends: Ends;
  /** The right sides of the lower and upper condition; none on a periodic axis. */
  readonly data: readonly Datum[];
}

/** A side of a box: its axis, and 0 or 1. */
export type Wall = readonly [mode: number, side: number];

/** The start of a warning that the Dirichlet data of two sides disagree. */
export function describeJump(jump: number, one: Wall, other: Wall): string {
  const describe = ([mode, side]: Wall): string => `the ${side === 0 ? 'lower' : 'upper'} side of axis ${mode}`;
  return `the Dirichlet data jump by about ${describeScalar(jump)} where ${describe(one)} meets ${describe(other)}`;
}

export function isFormula(value: unknown): value is Formula {
  return typeof value === 'number' || typeof value === 'function';
}

/** Checks a number or a function. */
export function readDatum(value: unknown, name: string): Datum {
  if (!isFormula(value)) rejectOption(name, 'a number or a function', value);
  return { formula: typeof value === 'number' ? finiteNumber(value, name) : value, name };
}

type Stretch = Pick<Extent, 'interval' | 'open'>;

const FIXED: End = { value: 1, slope: 0 };

/** An axis with an infinite end. Its unit of length is provisional. */
function readOpenInterval(value: ArrayLike<unknown>, name: string): Stretch {
  if (value[0] === -Infinity && value[1] === Infinity) return { interval: [0, 1], open: 'both' };
  const side = value[0] === -Infinity ? 1 : 0;
  const end = finiteNumber(value[side], `${name}[${side}]`);
  const unit = Math.max(1, Math.abs(end));
  return side === 0 ? { interval: [end, end + unit], open: 'upper' } : { interval: [end - unit, end], open: 'lower' };
}

function readInterval(value: unknown, name: string, mayBeOpen: boolean): Stretch {
  if (!isList(value) || value.length !== 2) {
    throw new KronsolveError('SHAPE', `${name} must be an interval [a, b], but is ${describeValue(value)}`);
  }
  if (value[0] === -Infinity || value[1] === Infinity) {
    if (mayBeOpen) return readOpenInterval(value, name);
    const side = value[0] === -Infinity ? 0 : 1;
    const only = 'only solvePoisson, solveHeat and solveSchrodinger take an unbounded axis';
    throw new KronsolveError('NOT_FINITE', `${name}[${side}] is ${value[side]}, but ${only}`);
  }
  const [a, b] = [0, 1].map((side) => finiteNumber(value[side], `${name}[${side}]`));
  if (!(a < b)) throw new KronsolveError('OPTION', `${name} must have a < b, but is [${a}, ${b}]`);
  if (Number.isFinite(b - a) && b - a >= SMALLEST_NORMAL) return { interval: [a, b] };
  throw new KronsolveError('NOT_FINITE', `the length of ${name} is beyond double precision; scale the input`);
}

/** Checks one `Side`. */
export function readSide(value: unknown, name: string): [End, Datum] {
  const kinds = ['dirichlet', 'neumann', 'robin'];
  if (typeof value !== 'object') rejectOption(name, '{ dirichlet: g }, { neumann: g } or { robin: [a, b, g] }', value);
  checkKeys(value, kinds, name);
  const side = value as Record<string, unknown>;
  const given = kinds.filter((kind) => side[kind] !== undefined);
  if (given.length !== 1) {
    throw new KronsolveError('OPTION', `${name} must have exactly one of ${kinds.join(', ')}, but has ${given.length}`);
  }
  const { dirichlet, neumann, robin } = side;
  if (dirichlet !== undefined) return [{ value: 1, slope: 0 }, readDatum(dirichlet, `${name}.dirichlet`)];
  if (neumann !== undefined) return [{ value: 0, slope: 1 }, readDatum(neumann, `${name}.neumann`)];
  if (!isList(robin) || robin.length !== 3) rejectOption(`${name}.robin`, '[a, b, g]', robin);
  const [a, b] = [0, 1].map((k) => finiteNumber(robin[k], `${name}.robin[${k}]`));
  if (a === 0 && b === 0) throw new KronsolveError('OPTION', `${name}.robin has a = b = 0, which is no condition`);
  return [{ value: a, slope: b }, readDatum(robin[2], `${name}.robin[2]`)];
}

const atInfinity = (name: string): [End, Datum] => [FIXED, { formula: 0, name }];

function readEnd(value: unknown, name: string, isInfinite: boolean): [End, Datum] {
  if (!isInfinite) return readSide(value, name);
  const [end, datum] = value === null ? atInfinity(name) : readSide(value, name);
  if (datum.formula === 0) return atInfinity(name);
  const kind = end.slope === 0 ? 'value' : 'flux';
  throw new KronsolveError('OPTION', `${name} gives u a ${kind} at infinity, where it must decay; put null there`);
}

function withSides(stretch: Stretch, sideAt: (side: number, isInfinite: boolean) => [End, Datum]): Extent {
  const [lower, upper] = [0, 1].map((side) => sideAt(side, isOpenEnd(stretch, side)));
  return { ...stretch, ends: [lower[0], upper[0]], data: [lower[1], upper[1]] };
}

function readSides(value: unknown, name: string, stretch: Stretch): Extent {
  if (value === 'periodic') {
    if (stretch.open) throw new KronsolveError('OPTION', `${name} is 'periodic' on an unbounded axis`);
    return { ...stretch, ends: value, data: [] };
  }
  if (!isList(value) || value.length !== 2) rejectOption(name, "'periodic' or [lower, upper]", value);
  return withSides(stretch, (side, isInfinite) => readEnd(value[side], `${name}[${side}]`, isInfinite));
}

/** One condition for all ends but those at infinity. */
function readAllRound(value: unknown, name: string, stretches: readonly Stretch[]): Extent[] {
  if (value === 'periodic')
    return stretches.map((own) => readSides(own.open === 'both' ? [null, null] : value, name, own));
  if (!isFormula(value) && (typeof value !== 'object' || value === null)) {
    rejectOption(name, "a number, a function, a condition, 'periodic' or an array with one entry per axis", value);
  }
  const given: [End, Datum] = isFormula(value) ? [FIXED, readDatum(value, name)] : readSide(value, name);
  return stretches.map((stretch) => withSides(stretch, (_, isInfinite) => (isInfinite ? atInfinity(name) : given)));
}

/** Throws `SHAPE` unless a list has one entry per axis. */
export function checkPerAxis(list: ArrayLike<unknown>, name: string, dimension: number): void {
  if (list.length === dimension) return;
  throw new KronsolveError(
    'SHAPE',
    `${name} has ${describeCount(list.length, 'entry', 'entries')}, but domain has ${describeCount(dimension, 'axis', 'axes')}`,
  );
}

/** The axes of a box with their conditions. `name` is what messages call the boundary. */
export function readBox(
  domain: unknown,
  boundary: unknown = 0,
  name: string = 'boundary',
  mayBeOpen: boolean = false,
): Extent[] {
  if (!isList(domain) || domain.length === 0 || domain.length > MAX_ORDER || typeof domain[0] === 'number') {
    const expected = 'one [a, b] per axis, such as [[0, 1], [0, 2]]';
    throw new KronsolveError('SHAPE', `domain must be ${expected}, but is ${describeValue(domain)}`);
  }
  const stretches = Array.from(domain, (interval, k) => readInterval(interval, `domain[${k}]`, mayBeOpen));
  if (!isList(boundary)) return readAllRound(boundary, name, stretches);
  checkPerAxis(boundary, name, stretches.length);
  return stretches.map((stretch, k) => readSides(boundary[k], `${name}[${k}]`, stretch));
}

/** `readBox` for a solver that takes infinite ends. Their axes still want `placeAxes`. */
export const readOpenBox = (domain: unknown, boundary: unknown): Extent[] =>
  readBox(domain, boundary, 'boundary', true);

const describeGrid = (sizes: readonly number[]): string => `a grid of ${describeModes(sizes)} unknowns`;

/** The unknowns per axis. Throws `TOO_LARGE` if the nodes of one axis would not fit. */
export function readSizes(n: unknown, dimension: number, least: number = 0): number[] {
  if (isList(n)) checkPerAxis(n, 'n', dimension);
  const sizes = Array.from({ length: dimension }, (_, k) =>
    isList(n) ? integer(n[k], `n[${k}]`, least) : integer(n, 'n', least),
  );
  checkSize(Math.max(...sizes), () => describeGrid(sizes), 'use a smaller n');
  return sizes;
}

/** Throws `TOO_LARGE` if a dense field on this grid would not fit. */
export function checkDenseGrid(sizes: readonly number[]): void {
  checkSize(countEntries(sizes), () => describeGrid(sizes), 'use a smaller n or a low-rank f');
}
