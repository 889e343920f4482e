import { KronsolveError } from '../../core/errors';
import { BandedMatrix } from '../../tensor/banded';
import type { Operand } from '../../tensor/input';
import type { SparseMatrix } from '../../tensor/sparse';
import { Tensor } from '../../tensor/tensor';
import type { Item } from '../codec';
import { TextWriter } from '../text';

/** Python reads digits without a point or exponent as an integer, which has no −0 and may not fit in 64 bits. */
function formatJson(x: number): string {
  if (Object.is(x, -0)) return '-0.0';
  return Math.abs(x) > Number.MAX_SAFE_INTEGER ? x.toExponential() : String(x);
}

function writeNested(text: TextWriter, tensor: Tensor, mode: number, position: number): void {
  const { shape, data, imag } = tensor;
  if (mode === shape.length) {
    const re = formatJson(data[position]);
    text.write(imag ? `{"re":${re},"im":${formatJson(imag[position])}}` : re);
    return;
  }
  text.write('[');
  for (let i = 0; i < shape[mode]; i++) {
    if (i > 0) text.write(mode === shape.length - 1 ? ',' : ',\n');
    writeNested(text, tensor, mode + 1, position * shape[mode] + i);
  }
  text.write(']');
}

function writeLists(text: TextWriter, lists: Record<string, ArrayLike<number> | undefined>): void {
  for (const [k, [key, list]] of Object.entries(lists).entries()) {
    if (!list) continue;
    text.write(`${k === 0 ? '{' : ',\n'}"${key}":[`);
    for (let p = 0; p < list.length; p++) text.write((p > 0 ? ',' : '') + formatJson(list[p]));
    text.write(']');
  }
  text.write('}');
}

function writeSparse(text: TextWriter, { shape, rowStart, columns, values, imag }: SparseMatrix): void {
  const rows = new Int32Array(columns.length);
  for (let i = 0; i < shape[0]; i++) rows.fill(i, rowStart[i], rowStart[i + 1]);
  writeLists(text, { shape, rows, cols: columns, values, imag });
}

function writeValue(text: TextWriter, value: Operand): void {
  if (!(value instanceof Tensor)) writeSparse(text, value instanceof BandedMatrix ? value.toSparse() : value);
  else if (value.data.length > 0 && value.shape.length > 0) writeNested(text, value, 0, 0);
  else writeLists(text, { shape: value.shape, data: value.data, imag: value.imag });
}

/** Writes one unnamed array as it is, and named ones as an object. Throws `OPTION` for names that would not read back. */
export function writeJson(items: readonly Item[]): Uint8Array {
  const names = items.map(({ name }) => name);
  if (names.includes('shape') && (names.includes('data') || names.includes('values'))) {
    throw new KronsolveError('OPTION', 'in JSON, "shape" beside "data" or "values" means one array; use other names');
  }
  const text = new TextWriter();
  for (const [k, { name, value }] of items.entries()) {
    if (name !== undefined) text.write(`${k === 0 ? '{' : ',\n'}${JSON.stringify(name)}:`);
    writeValue(text, value as Operand);
  }
  text.writeLine(names[0] === undefined ? '' : '}');
  return text.finish();
}
