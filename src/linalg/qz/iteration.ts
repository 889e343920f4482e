// The QZ iteration of Moler and Stewart, "An algorithm for generalized matrix eigenvalue problems".
import { type Complex, minus, modulus, over, plus, scaled, times } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { maxAbs } from '../../kernel/blas';
import { rotationOnto } from '../../kernel/rotation';
import { nearerEigenvalue } from '../schur/complex-variant';
import { mixRows, type PencilForm, zeroByColumns, zeroByRows } from './pencil';

/** A 2×2 matrix, by rows. */
type Corner = readonly [Complex, Complex, Complex, Complex];

/** S·T⁻¹ for the 2×2 diagonal blocks at k. */
function quotientAt({ s, t }: PencilForm, k: number): Corner {
  const row = (i: number): [Complex, Complex] => {
    const first = over(s.entry(i, k), t.entry(k, k));
    return [first, over(minus(s.entry(i, k + 1), times(first, t.entry(k, k + 1))), t.entry(k + 1, k + 1))];
  };
  return [...row(k), ...row(k + 1)];
}

/** Rotates the zero at T[j][j] down to the end of the block, where it splits off as an infinite eigenvalue. */
function deflateInfinite(form: PencilForm, lo: number, hi: number, j: number): void {
  const { s, t } = form;
  t.set(j, j, 0);
  if (j === lo) {
    zeroByRows(form, s, lo, lo, lo);
    return;
  }
  for (let k = j; k + 1 < hi; k++) {
    zeroByRows(form, t, k, k + 1, k - 1);
    zeroByColumns(form, s, k + 1, k - 1, k + 2);
  }
  zeroByColumns(form, s, hi - 1, hi - 2, hi);
}

/** Chases the bulge that `start`, the first column of the shift polynomial in S·T⁻¹, creates at the block's top. */
function sweep(form: PencilForm, lo: number, hi: number, start: Complex[]): void {
  const { s, t } = form;
  const shifts = start.length - 1;
  for (let k = lo; k + 1 < hi; k++) {
    const bottom = Math.min(hi, k + shifts + 2);
    for (let i = Math.min(k + shifts, hi - 1) - 1; i >= k; i--) {
      if (k > lo) {
        zeroByRows(form, s, i, k - 1, k - 1);
      } else {
        const rotation = rotationOnto(start[i - lo], start[i - lo + 1]);
        start[i - lo] = plus(scaled(start[i - lo], rotation.c), times(rotation.s, start[i - lo + 1]));
        mixRows(form, i, rotation, lo);
      }
      zeroByColumns(form, t, i + 1, i, bottom);
    }
  }
}

/** The first column of (M − λ₁)(M − λ₂), where M = S·T⁻¹ is real and the λ are the eigenvalues of `corner`. */
function doubleShiftColumn(form: PencilForm, lo: number, corner: Corner): Complex[] {
  const [a, b, c, d] = corner.map(({ re }) => re);
  const [m11, m12, m21, m22] = quotientAt(form, lo).map(({ re }) => re);
  const m32 = form.s.at(lo + 2, lo + 1) / form.t.at(lo + 1, lo + 1);
  return [(m11 - a) * (m11 - d) - b * c + m12 * m21, m21 * (m11 - a + (m22 - d)), m21 * m32].map((re) => ({
    re,
    im: 0,
  }));
}

/** Takes a Hessenberg S and triangular T to generalized Schur form. A real S keeps a 2×2 block for each complex pair. */
export function iterateQz(form: PencilForm): void {
  const { s, t } = form;
  const [sNoise, tNoise] = [s, t].map((matrix) => Math.max(1e-100, EPSILON * maxAbs(matrix)));
  let stalled = 0;
  for (let hi = s.rows; hi > 1; ) {
    let lo = hi - 1;
    // In a cluster the shifts are themselves a few ε off, so a block that resists is given some slack.
    while (lo > 0 && modulus(s.entry(lo, lo - 1)) > sNoise * Math.min(8, 1 + stalled / 10)) lo--;
    if (lo > 0) s.set(lo, lo - 1, 0);
    let infinite = lo;
    while (infinite < hi && modulus(t.entry(infinite, infinite)) > tNoise) infinite++;
    if (lo === hi - 1) {
      hi--;
      stalled = 0;
      continue;
    }
    if (infinite < hi) {
      deflateInfinite(form, lo, hi, infinite);
      continue;
    }
    if (++stalled > 300 + 30 * s.rows) throw new KronsolveError('NO_CONVERGENCE', 'the QZ iteration did not converge');
    const corner = quotientAt(form, hi - 2);
    let shift = nearerEigenvalue(...corner);
    if (!s.isComplex && shift.im !== 0 && hi - lo === 2) {
      hi = lo;
      stalled = 0;
    } else if (!s.isComplex && shift.im !== 0 && stalled % 10 !== 0) {
      sweep(form, lo, hi, doubleShiftColumn(form, lo, corner));
    } else {
      // Now and then a shift unrelated to the corner's eigenvalues breaks a symmetry that stalls the iteration.
      if (stalled % 10 === 0)
        shift = plus(corner[3], scaled({ re: 0.75, im: s.isComplex ? 0.4 : 0 }, modulus(corner[2])));
      sweep(form, lo, hi, [minus(s.entry(lo, lo), times(shift, t.entry(lo, lo))), s.entry(lo + 1, lo)]);
    }
  }
}
