// The QR iteration of Braman, Byers and Mathias, "The multishift QR algorithm", parts I and II:
// chains of small bulges, and aggressive early deflation.
import { type Complex, modulus } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { clone, combine, copy, identity, maxAbs, multiplyInPlace, zeros } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import { isPairAt, schurEigenvalues } from './blocks';
import { complexVariant } from './complex-variant';
import { reduceToHessenberg } from './hessenberg';
import { realVariant } from './real-variant';
import { type QrVariant, stalledError } from './variant';

const variantFor = (h: Block): QrVariant => (h.isComplex ? complexVariant : realVariant);

/** Moves the diagonal block at `from` up to `to`. Returns false if it got stuck or fell apart on the way. */
function moveUp(t: Block, u: Block, from: number, size: number, to: number): boolean {
  for (let at = from; at > to; ) {
    const above = isPairAt(t, at - 2) ? 2 : 1;
    at -= above;
    if (!variantFor(t).exchange(t, u, at, above, size) || (size === 2 && !isPairAt(t, at))) return false;
  }
  return true;
}

/**
 * In the window's Schur basis U, its link to the rest of H becomes the spike link·Uᴴe₁. Sorts the eigenvalues whose
 * spike entries are negligible to the bottom, and returns how many others there are.
 */
function sortBySpike(t: Block, u: Block, link: number, floor: number): number {
  let coupled = 0;
  let end = t.rows;
  while (coupled < end) {
    const size = isPairAt(t, end - 2) ? 2 : 1;
    const start = end - size;
    const spike = link * maxAbs(u.sub(0, 1, start, end));
    if (spike <= Math.max(floor, EPSILON * modulus(schurEigenvalues(t.square(start, end))[0]))) end = start;
    else if (moveUp(t, u, start, size, coupled)) coupled += size;
    else break;
  }
  return end;
}

/** Takes the spike and the `coupled` leading rows of T back to Hessenberg form. Returns the window's new link. */
function absorbSpike(t: Block, u: Block, link: Complex, coupled: number): Complex {
  const bordered = zeros(coupled + 1, coupled + 1, t.isComplex);
  combine(link, u.sub(0, 1, 0, coupled).h, 0, bordered.sub(1, coupled + 1, 0, 1));
  copy(t.square(0, coupled), bordered.square(1));
  const q = (reduceToHessenberg(bordered, true) as Block).square(1);
  copy(bordered.square(1), t.square(0, coupled));
  multiplyInPlace(t.sub(0, coupled, coupled, t.cols).h, q);
  multiplyInPlace(u.colRange(0, coupled), q);
  return bordered.entry(1, 0);
}

/** Completes a similarity U that was applied only within the diagonal window of H from `top`. */
function applyOutsideWindow(h: Block, z: Block | undefined, top: number, u: Block): void {
  const end = top + u.rows;
  multiplyInPlace(h.sub(0, top, top, end), u);
  multiplyInPlace(h.sub(top, end, end, h.cols).h, u);
  if (z) multiplyInPlace(z.colRange(top, end), u);
}

/** Deflates what has converged in the window `top` to `hi`. Returns the window's other eigenvalues, the best first. */
function deflateEarly(h: Block, z: Block | undefined, top: number, hi: number, floor: number): Complex[] {
  const t = clone(h.square(top, hi));
  const u = identity(t.rows, t.rows, h.isComplex);
  iterateToSchur(t, u);
  const link = top > 0 ? h.entry(top, top - 1) : { re: 0, im: 0 };
  const coupled = sortBySpike(t, u, modulus(link), floor);
  const shifts = schurEigenvalues(t.square(0, coupled));
  if (coupled === t.rows) return shifts;
  if (top > 0) h.set(top, top - 1, coupled > 0 ? absorbSpike(t, u, link, coupled) : 0);
  copy(t, h.square(top, hi));
  applyOutsideWindow(h, z, top, u);
  return shifts;
}

/** Shifts unrelated to the corner's eigenvalues break the symmetry that stalls, for one, orthogonal matrices. */
function exceptionalShifts(h: Block, hi: number, count: number): Complex[] {
  return Array.from({ length: count }, (_, p) => {
    const i = hi - 1 - 2 * (p >> 1);
    const size = modulus(h.entry(i, i - 1)) + modulus(h.entry(i - 1, i - 2));
    return { re: h.at(i, i) + 0.75 * size, im: h.entry(i, i).im + (p % 2 === 0 ? 0.66 : -0.66) * size };
  });
}

/** Takes Hessenberg H to Schur form and multiplies Z, laid out alike, by the transformation. Without Z, only the diagonal blocks are kept right. */
export function iterateToSchur(h: Block, z: Block | undefined): void {
  const variant = variantFor(h);
  const noise = Math.max(1e-290, EPSILON * maxAbs(h));
  const small = h.isComplex ? Math.max(5, tuning.smallSchur >> 1) : tuning.smallSchur;
  if (h.rows <= small) {
    variant.solveSmall(h, z, noise);
    return;
  }
  const window = Math.max(2, Math.round(tuning.deflationWindow * Math.sqrt(h.rows)));
  let stalled = 0;
  for (let hi = h.rows; hi > 0; ) {
    const floor = stalled < 8 ? 1e-290 : noise;
    let lo = hi - 1;
    while (lo > 0 && !variant.isNegligible(h, lo, floor)) lo--;
    if (lo > 0) h.set(lo, lo - 1, 0);
    const size = hi - lo <= small ? hi - lo : Math.min(window, (hi - lo) >> 1);
    const found = withScratch(() => deflateEarly(h, z, hi - size, hi, floor));
    const deflated = size - found.length;
    hi -= deflated;
    stalled = deflated > 0 ? 0 : stalled + 1;
    if (stalled > 300) throw stalledError();
    // After a good harvest, another look is cheaper than a sweep.
    if (deflated > tuning.goodHarvest * size || hi - lo <= small) continue;
    const count = 2 * Math.ceil((tuning.shiftShare * size) / 2);
    variant.sweep(h, z, lo, hi, stalled % 6 === 5 ? exceptionalShifts(h, hi, count) : found.slice(0, count));
  }
}
