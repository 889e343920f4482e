import { type Complex, conjugate, modulus, scaled, times, ZERO } from '../core/complex';
import type { Block } from './block';
import { kernel } from './scratch';

/** The plane rotation G = [c s; −s̄ c]. */
export interface Rotation {
  readonly c: number;
  readonly s: Complex;
}

/** The rotation with G·(f, g) = (r, 0). It is real when f and g are. */
export function rotationOnto(f: Complex, g: Complex): Rotation {
  const first = modulus(f);
  const second = modulus(g);
  if (second === 0) return { c: 1, s: ZERO };
  const squares = first * first + second * second;
  // Subnormal entries have too few digits to give a rotation of unit length.
  if (first + second < 1e-140) return rotationOnto(scaled(f, 2 ** 500), scaled(g, 2 ** 500));
  const length = squares < 1e300 ? Math.sqrt(squares) : Math.hypot(first, second);
  const s = scaled(conjugate(g), 1 / length);
  return first < 1e-290 ? { c: 0, s } : { c: first / length, s: times(scaled(f, 1 / first), s) };
}

function rotateLines(
  a: Block,
  count: number,
  x: number,
  y: number,
  stride: number,
  c: number,
  re: number,
  im: number,
): void {
  if (a.isComplex) kernel.routines.rotateComplex(count, x, y, stride, a.im - a.re, c, re, im * a.imSign);
  else kernel.routines.rotate(count, x, y, stride, c, re);
}

/** Rows i and j of A ← G times them, in columns `left` to `right`. */
export function rotateRows(
  a: Block,
  i: number,
  j: number,
  { c, s }: Rotation,
  left: number = 0,
  right: number = a.cols,
): void {
  rotateLines(a, right - left, a.index(i, left), a.index(j, left), a.colStride, c, s.re, s.im);
}

/** Columns i and j of A ← them times Gᴴ, in rows `top` to `bottom`. With `rotateRows` this is a similarity. */
export function rotateColumns(
  a: Block,
  i: number,
  j: number,
  { c, s }: Rotation,
  top: number = 0,
  bottom: number = a.rows,
): void {
  rotateLines(a, bottom - top, a.index(top, i), a.index(top, j), a.rowStride, c, s.re, -s.im);
}

/** Gᴴ. */
export function inverseRotation({ c, s }: Rotation): Rotation {
  return { c, s: scaled(s, -1) };
}
