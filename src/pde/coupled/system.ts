// Reading the equations of a coupled system: its matrices, its boundaries and its right sides.
import { describeCount, describeShape, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { finiteNumber, rejectOption } from '../../core/options';
import { readDense } from '../../tensor/input';
import { isList } from '../../tensor/shape';
import { type Datum, type Extent, type Formula, isFormula, readBox } from '../box';
import { readSource, type Source } from '../sampling';
import type { CoupledProblem } from './problem';

/** Entry [r][s] ties field s to equation r. */
export type Square<Entry> = readonly (readonly Entry[])[];

export const squareOf = <Entry>(m: number, entry: (r: number, s: number) => Entry): Entry[][] =>
  Array.from({ length: m }, (_, r) => Array.from({ length: m }, (_, s) => entry(r, s)));

/** The left side of a system, checked. */
export interface System {
  /** One per field. Fields that were given one boundary share the object. */
  readonly boxes: readonly (readonly Extent[])[];
  readonly reaction: Square<Datum>;
  /** One per axis. */
  readonly diffusion: readonly Square<Datum>[];
}

/** A matrix, or the multiple of I that one formula stands for. */
interface GivenMatrix {
  readonly name: string;
  readonly entries: Formula | Square<Formula>;
}

function readEntry(value: unknown, name: string): Formula {
  if (!isFormula(value)) rejectOption(name, 'a number or a function', value);
  return typeof value === 'number' ? finiteNumber(value, name) : value;
}

const hasFunction = (value: unknown): value is unknown[] =>
  Array.isArray(value) && value.flat().some((entry) => typeof entry === 'function');

function readMatrix(value: unknown, name: string): GivenMatrix {
  if (isFormula(value)) return { name, entries: readEntry(value, name) };
  if (hasFunction(value)) {
    const m = value.length;
    const bad = value.findIndex((row) => !isList(row) || row.length !== m);
    if (bad < 0) {
      const rows = value as Square<unknown>;
      return { name, entries: squareOf(m, (r, s) => readEntry(rows[r]?.[s], `${name}[${r}][${s}]`)) };
    }
    throw new KronsolveError(
      'SHAPE',
      `${name} must be a square matrix, but row ${bad} is ${describeValue(value[bad])}`,
    );
  }
  const { shape, data, imag } = readDense(value, name);
  if (shape.length !== 2 || shape[0] !== shape[1]) {
    const hint = shape.length === 1 ? '; for one number per field, use diagonal([…])' : '';
    throw new KronsolveError('SHAPE', `${name} must be a square matrix, but is ${describeShape(shape)}${hint}`);
  }
  if (imag?.some((part) => part !== 0)) {
    throw new KronsolveError(
      'SHAPE',
      `${name} must be real; make the real and imaginary part of each field two fields`,
    );
  }
  return { name, entries: squareOf(shape[0], (r, s) => data[r * shape[0] + s]) };
}

/** Tells a matrix from the row of one. */
const isMatrix = (value: unknown): boolean =>
  isList(value) ? isList(value[0]) : typeof value === 'object' && value !== null;

function readDiffusion(value: unknown, dimension: number): GivenMatrix[] {
  if (!Array.isArray(value) || !value.some(isMatrix)) return new Array(dimension).fill(readMatrix(value, 'diffusion'));
  if (value.length === dimension) return Array.from(value, (matrix, k) => readMatrix(matrix, `diffusion[${k}]`));
  const [found, axes] = [describeCount(value.length, 'matrix', 'matrices'), describeCount(dimension, 'axis', 'axes')];
  throw new KronsolveError('SHAPE', `diffusion lists ${found}, but domain has ${axes}`);
}

/** Tells a whole boundary from the sides of one axis, which are `'periodic'` or a list of objects. */
function isBoundary(value: unknown): boolean {
  if (Array.isArray(value)) return value[0] === 'periodic' || Array.isArray(value[0]);
  return isFormula(value) || (typeof value === 'object' && value !== null);
}

/** `'periodic'` may stand for a field or for an axis. A list of nothing else means the same either way, if it fits both. */
function listsFields(boundary: unknown, domain: unknown): boundary is unknown[] {
  if (!Array.isArray(boundary)) return false;
  const telling = boundary.findIndex((entry) => entry !== 'periodic');
  if (telling >= 0) return isBoundary(boundary[telling]);
  return boundary.length > 0 && Array.isArray(domain) && boundary.length !== domain.length;
}

function checkIsList(f: unknown): asserts f is unknown[] {
  if (!Array.isArray(f)) rejectOption('f', 'an array with one number, function or grid of values per field', f);
}

/** The number of fields, on which all arguments that show it must agree. */
function countFields(claims: readonly (readonly [name: string, count: number])[]): number {
  if (claims.length === 0) {
    throw new KronsolveError('SHAPE', 'the number of fields is unknown: give f, or reaction or diffusion as a matrix');
  }
  const [first, m] = claims[0];
  const other = claims.find(([, count]) => count !== m);
  if (other) {
    const fields = describeCount(m, 'field', 'fields');
    throw new KronsolveError('SHAPE', `${first} is for ${fields}, but ${other[0]} is for ${other[1]}`);
  }
  if (m === 0) throw new KronsolveError('SHAPE', `${first} is empty, but a system needs at least one field`);
  return m;
}

function dataOf({ name, entries }: GivenMatrix, m: number): Square<Datum> {
  return squareOf(m, (r, s) =>
    isFormula(entries)
      ? { formula: r === s ? entries : 0, name }
      : { formula: entries[r][s], name: `${name}[${r}][${s}]` },
  );
}

/** Checks the left side, and copies what it keeps. Throws `SHAPE`, `OPTION` and `NOT_FINITE`. */
export function readSystem({ domain, boundary, reaction = 0, diffusion = 1, f }: CoupledProblem): System {
  const isPerField = listsFields(boundary, domain);
  const boxes = isPerField
    ? Array.from(boundary, (own: unknown, r) => readBox(domain, own ?? null, `boundary[${r}]`))
    : [readBox(domain, boundary)];
  const matrices = [readMatrix(reaction, 'reaction'), ...readDiffusion(diffusion, boxes[0].length)];
  if (f !== undefined) checkIsList(f);
  const m = countFields([
    ...matrices.flatMap(({ name, entries }) => (isFormula(entries) ? [] : [[name, entries.length] as const])),
    ...(isPerField ? [['boundary', boxes.length] as const] : []),
    ...(f ? [['f', f.length] as const] : []),
  ]);
  const [first, ...others] = matrices.map((matrix) => dataOf(matrix, m));
  return { boxes: isPerField ? boxes : new Array(m).fill(boxes[0]), reaction: first, diffusion: others };
}

/** One checked right side per field; zeros if f is absent. */
export function readSources(f: unknown, { boxes }: System): Source[] {
  if (f === undefined) return boxes.map(() => 0);
  checkIsList(f);
  countFields([
    ['the system', boxes.length],
    ['f', f.length],
  ]);
  return Array.from(f, (source, r) => readSource(source, `f[${r}]`, boxes[0].length));
}
