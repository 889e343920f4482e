// Finds the arrays in JSON.
import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { MAX_ORDER } from '../../core/limits';
import { readDense } from '../../tensor/input';
import { type SparseMatrix, sparseFromValues } from '../../tensor/sparse';
import { Tensor } from '../../tensor/tensor';
import { type Entry, MAX_EMPTY_ROWS, type Reading } from '../codec';
import { type Json, JsonParser, Members, Unusable } from './json-parse';

const DENSE_KEYS = ['shape', 'data', 'imag'];
const SPARSE_KEYS = ['shape', 'rows', 'cols', 'values', 'imag'];

/** Whether an object is one array, and not several by name. */
function isArrayObject(value: Members): boolean {
  return value.has('shape') && (value.has('data') || value.has('values'));
}

function fromMembers(members: Members, parser: JsonParser): Tensor | SparseMatrix {
  const isSparse = !members.has('data');
  const keys = isSparse ? SPARSE_KEYS : DENSE_KEYS;
  // One such as "order" or "stride" would change the meaning of the rest.
  const unknown = [...members.keys()].find((key) => !keys.includes(key));
  if (unknown !== undefined)
    parser.fail(`an array has the keys ${keys.join(', ')}, but not ${describeValue(unknown)}`, members.at);
  const list = (key: string): Float64Array => {
    const value = members.get(key);
    if (value instanceof Unusable) parser.fail(value.problem, value.at, value.code);
    if (value instanceof Tensor && value.shape.length === 1 && !value.imag) return value.data;
    return parser.fail(`"${key}" must be a flat array of real numbers`, members.at);
  };
  const [shape, data] = [list('shape'), list(isSparse ? 'values' : 'data')];
  const imag = members.has('imag') ? list('imag') : undefined;
  const [rows, cols] = isSparse ? [list('rows'), list('cols')] : [];
  if (shape.length > MAX_ORDER) parser.fail(`the order exceeds ${MAX_ORDER}`, members.at, 'TOO_LARGE');
  if (isSparse && shape[0] - data.length > MAX_EMPTY_ROWS) {
    parser.fail(`more than ${MAX_EMPTY_ROWS} rows are empty, which is the limit`, members.at, 'TOO_LARGE');
  }
  try {
    if (!rows || !cols) return readDense({ shape: [...shape], data, imag }, 'the array');
    return sparseFromValues([...shape], rows, cols, readDense({ shape: [data.length], data, imag }, 'values'));
  } catch (error) {
    if (!(error instanceof KronsolveError)) throw error;
    return parser.fail(error.message, members.at, error.code === 'SHAPE' ? 'FORMAT' : error.code);
  }
}

function toEntry(value: Json, parser: JsonParser, name?: string): Entry {
  if (value instanceof Unusable) {
    const read = (): never => parser.fail(value.problem, value.at, value.code);
    if (name === undefined) read();
    // A flawed array stays on offer, lest another be taken in its place.
    return { name, type: value.type, read: value.type === 'array' ? read : undefined };
  }
  if (value instanceof Members && !isArrayObject(value)) return { name, type: 'object' };
  const array =
    typeof value === 'number'
      ? new Tensor([], Float64Array.of(value))
      : value instanceof Members
        ? fromMembers(value, parser)
        : value;
  return { name, type: array instanceof Tensor ? 'JSON' : 'sparse JSON', shape: array.shape, read: () => array };
}

/** Lists one array, or the members of an object. Throws `FORMAT`, `NOT_FINITE` or `TOO_LARGE` with line and column. */
export function openJson(bytes: Uint8Array, { file }: Reading): Entry[] {
  const parser = new JsonParser(bytes, file);
  const root = parser.parse();
  if (!(root instanceof Members) || isArrayObject(root)) return [toEntry(root, parser)];
  return [...root].map(([name, value]) => toEntry(value, parser, name));
}
