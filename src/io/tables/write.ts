import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { densify, type Operand } from '../../tensor/input';
import { formatNumber, TextWriter } from '../text';
import { MAX_CELLS } from './sample';
import { isGrouped } from './spelling';

/** As NumPy, MATLAB and Octave all read it: `1-2j`. */
function formatComplex(re: number, im: number): string {
  const imaginary = formatNumber(im);
  return `${formatNumber(re)}${imaginary.startsWith('-') ? '' : '+'}${imaginary}j`;
}

/** Writes a matrix row by row, and a vector as one column. Throws `SHAPE` for other tensors, and for empty ones. */
export function writeTable(value: Operand, separator: string): Uint8Array {
  const { shape } = value;
  if (shape.length < 1 || shape.length > 2 || shape.includes(0)) {
    const problem = `a table holds a matrix that is not empty, but value is ${describeShape(shape)}`;
    throw new KronsolveError('SHAPE', `${problem}; write it as .npy or .json`);
  }
  const { data, imag } = densify(value, 'value');
  const cols = shape[1] ?? 1;
  // A point shows that `1,5` and `1,234,567` are several numbers, and that `0,1,2` is no header.
  const first = data.subarray(0, cols);
  const mayBeOneNumber =
    separator === ',' && (cols === 2 || (cols > 2 && isGrouped(first.subarray(0, MAX_CELLS).join())));
  const needsPoint = mayBeOneNumber || first.every((x, j) => x === j);
  const text = new TextWriter();
  for (let p = 0; p < data.length; p++) {
    const cell = imag ? formatComplex(data[p], imag[p]) : formatNumber(data[p]);
    text.write(p === 0 && needsPoint && /^-?\d+$/.test(cell) ? `${cell}.0` : cell);
    text.write((p + 1) % cols === 0 ? '\n' : separator);
  }
  return text.finish();
}
