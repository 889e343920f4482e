// Reading what all problems on boxes share: the domain, the boundary conditions and the numbers of unknowns.
import { describeCount, describeScalar, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { SMALLEST_NORMAL } from '../core/floats';
import { checkSize, MAX_ORDER } from '../core/limits';
import { checkKeys, finiteNumber, integer, rejectOption } from '../core/options';
import { describeModes } from '../lowrank/parts';
import type { End, Ends, Interval } from '../spectral/axis';
import { countEntries, isList } from '../tensor/shape';

/** A constant, or a function of the coordinates (x, y, …). */
export type Formula = number | ((...point: number[]) => number);

/** The condition on one side of the box. `robin: [a, b, g]` is a·u + b·∂u/∂n = g, and n points outward. */
export type Side =
  | { readonly dirichlet: Formula }
  | { readonly neumann: Formula }
  | { readonly robin: readonly [number, number, Formula] };

/** Dirichlet data, one condition or `'periodic'` all round; or for each axis `'periodic'` or its lower and upper side. */
export type Boundary = Formula | Side | 'periodic' | readonly ('periodic' | readonly [Side, Side])[];

/** One `[a, b]` per axis. */
export type Domain = readonly (readonly number[])[];

/** A formula, with what messages call it. */
export interface Datum {
  readonly formula: Formula;
  readonly name: string;
}

/** One axis of a box, checked. */
export interface Extent {
  readonly interval: Interval;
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

function readInterval(value: unknown, name: string): Interval {
  if (!isList(value) || value.length !== 2) {
    throw new KronsolveError('SHAPE', `${name} must be an interval [a, b], but is ${describeValue(value)}`);
  }
  const [a, b] = [0, 1].map((side) => finiteNumber(value[side], `${name}[${side}]`));
  if (!(a < b)) throw new KronsolveError('OPTION', `${name} must have a < b, but is [${a}, ${b}]`);
  if (Number.isFinite(b - a) && b - a >= SMALLEST_NORMAL) return [a, b];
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

function readSides(value: unknown, name: string): Omit<Extent, 'interval'> {
  if (value === 'periodic') return { ends: value, data: [] };
  if (!isList(value) || value.length !== 2) rejectOption(name, "'periodic' or [lower, upper]", value);
  const [lower, upper] = [0, 1].map((side) => readSide(value[side], `${name}[${side}]`));
  return { ends: [lower[0], upper[0]], data: [lower[1], upper[1]] };
}

function readAllRound(value: unknown, name: string): Omit<Extent, 'interval'> {
  if (value === 'periodic') return readSides(value, name);
  if (!isFormula(value) && (typeof value !== 'object' || value === null)) {
    rejectOption(name, "a number, a function, a condition, 'periodic' or an array with one entry per axis", value);
  }
  const [end, datum] = isFormula(value) ? [{ value: 1, slope: 0 }, readDatum(value, name)] : readSide(value, name);
  return { ends: [end, end], data: [datum, datum] };
}

function checkPerAxis(list: ArrayLike<unknown>, name: string, dimension: number): void {
  if (list.length === dimension) return;
  throw new KronsolveError(
    'SHAPE',
    `${name} has ${describeCount(list.length, 'entry', 'entries')}, but domain has ${describeCount(dimension, 'axis', 'axes')}`,
  );
}

/** The axes of a box with their conditions. `name` is what messages call the boundary. */
export function readBox(domain: unknown, boundary: unknown = 0, name: string = 'boundary'): Extent[] {
  if (!isList(domain) || domain.length === 0 || domain.length > MAX_ORDER || typeof domain[0] === 'number') {
    const expected = 'one [a, b] per axis, such as [[0, 1], [0, 2]]';
    throw new KronsolveError('SHAPE', `domain must be ${expected}, but is ${describeValue(domain)}`);
  }
  const intervals = Array.from(domain, (interval, k) => readInterval(interval, `domain[${k}]`));
  if (!isList(boundary)) {
    const sides = readAllRound(boundary, name);
    return intervals.map((interval) => ({ interval, ...sides }));
  }
  checkPerAxis(boundary, name, intervals.length);
  return intervals.map((interval, k) => ({ interval, ...readSides(boundary[k], `${name}[${k}]`) }));
}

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
