import { type Complex, minus, modulus, over, plus, scaled, squareRoot, times } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { clone, copy } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { type Rotation, rotateColumns, rotateRows, rotationOnto } from '../../kernel/rotation';
import { withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import type { PlacedRotation } from './blocks';
import { advances, type QrVariant, stalledError } from './variant';

/** The eigenvalue of [a b; c d] that is nearer to d. */
export function nearerEigenvalue(a: Complex, b: Complex, c: Complex, d: Complex): Complex {
  const size = modulus(minus(a, d)) + modulus(b) + modulus(c);
  if (size < 1e-290) return d;
  const half = scaled(minus(a, d), 0.5 / size);
  const coupling = times(scaled(b, 1 / size), scaled(c, 1 / size));
  const root = squareRoot(plus(times(half, half), coupling));
  const farther = root.re * half.re + root.im * half.im < 0 ? minus(half, root) : plus(half, root);
  return modulus(farther) === 0 ? d : minus(d, scaled(over(coupling, farther), size));
}

function isNegligible(h: Block, i: number, floor: number): boolean {
  const below = modulus(h.entry(i, i - 1));
  return below <= floor || below <= (EPSILON / 2) * (modulus(h.entry(i - 1, i - 1)) + modulus(h.entry(i, i)));
}

/** Moves the bulge to k + 1, or at k = lo creates it. Only rows from `top` and columns before `right` change. */
function chaseStep(h: Block, lo: number, hi: number, k: number, shift: Complex, top: number, right: number): Rotation {
  const column = Math.max(lo, k - 1);
  const rotation = rotationOnto(k === lo ? minus(h.entry(k, k), shift) : h.entry(k, column), h.entry(k + 1, column));
  rotateRows(h, k, k + 1, rotation, column, right);
  if (k > lo) h.set(k + 1, column, 0);
  rotateColumns(h, k, k + 1, rotation, top, Math.min(hi, k + 3));
  return rotation;
}

function solveSmall(h: Block, z: Block | undefined, noise: number): void {
  let stalled = 0;
  for (let hi = h.rows; hi > 1; ) {
    const last = hi - 1;
    let lo = last;
    while (lo > 0 && !isNegligible(h, lo, stalled < 15 ? 1e-290 : noise)) lo--;
    if (lo > 0) h.set(lo, lo - 1, 0);
    if (lo === last) {
      hi--;
      stalled = 0;
      continue;
    }
    if (++stalled > 300 + 30 * h.rows) throw stalledError();
    const [below, corner] = [h.entry(last, last - 1), h.entry(last, last)];
    const shift =
      stalled % 10 === 0
        ? plus(corner, scaled({ re: 0.75, im: 0.4 }, modulus(below)))
        : nearerEigenvalue(h.entry(last - 1, last - 1), h.entry(last - 1, last), below, corner);
    for (let k = lo; k < last; k++) {
      const rotation = chaseStep(h, lo, hi, k, shift, 0, h.cols);
      if (z) rotateColumns(z, k, k + 1, rotation);
    }
  }
}

function exchange(t: Block, z: Block, k: number): boolean {
  const [first, second] = [t.entry(k, k), t.entry(k + 1, k + 1)];
  const rotation = rotationOnto(t.entry(k, k + 1), minus(second, first));
  rotateRows(t, k, k + 1, rotation, k);
  rotateColumns(t, k, k + 1, rotation, 0, k + 2);
  rotateColumns(z, k, k + 1, rotation);
  t.set(k, k, second);
  t.set(k + 1, k, 0);
  t.set(k + 1, k + 1, first);
  return true;
}

/** Rows that stay in cache while a whole log passes over them. */
const STRIP = 192;

/** Applies logged rotations to the columns of A. Gathering them into a matrix for GEMM would take three times the flops. */
function replay(log: readonly PlacedRotation[], a: Block): void {
  for (let top = 0; top < a.rows; top += STRIP) {
    withScratch(() => {
      const strip = a.rowRange(top, Math.min(a.rows, top + STRIP));
      const contiguous = strip.rowStride === 1 ? strip : clone(strip);
      for (const { at, rotation } of log) rotateColumns(contiguous, at, at + 1, rotation);
      if (contiguous !== strip) copy(contiguous, strip);
    });
  }
}

function sweep(h: Block, z: Block | undefined, lo: number, hi: number, shifts: readonly Complex[]): void {
  const size = 2 * tuning.bulgesPerChain;
  for (let first = 0; first < shifts.length; first += size) {
    const chain = shifts.slice(first, first + size);
    for (const { moves, top, end } of advances(lo, hi, chain.length, 2, tuning.chainStride)) {
      const log: PlacedRotation[] = [];
      for (const { bulge, from, to } of moves) {
        for (let k = from; k < to; k++)
          log.push({ at: k - top, rotation: chaseStep(h, lo, hi, k, chain[bulge], top, end) });
      }
      replay(log, h.sub(0, top, top, end));
      replay(log, h.sub(top, end, end, h.cols).h);
      if (z) replay(log, z.colRange(top, end));
    }
  }
}

/** Single-shift steps by complex rotations. */
export const complexVariant: QrVariant = { solveSmall, isNegligible, exchange, sweep };
