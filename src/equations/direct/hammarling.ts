// The Cholesky factor of the solution of a stable Lyapunov equation, without the solution: Hammarling, "Numerical solution
// of the stable, non-negative definite Lyapunov equation", here for pencils and for both kinds of time.
import { type Complex, conjugate, modulus, ONE, over, scaled, times } from '../../core/complex';
import { clone, combine, copy, frobenius, gemm, identity, product, scale, zeros } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { inverseRotation, rotateRows } from '../../kernel/rotation';
import { withScratch } from '../../kernel/scratch';
import { factorQr } from '../../linalg/qr';
import type { Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import type { Form } from './form';
import { substituteMatrix } from './matrix-substitution';
import { loadTriangles, splitBlocks } from './triangular-solve';

/** S·X·Tᴴ + T·X·Sᴴ + B·Bᴴ = 0 in continuous time, S·X·Sᴴ − T·X·Tᴴ + B·Bᴴ = 0 in discrete time. */
export type Time = 'continuous' | 'discrete';

/** For the eigenvalue sigma/tau: positive exactly when it is stable. */
export function decay(time: Time, sigma: Complex, tau: Complex): number {
  if (time === 'continuous') return -2 * times(sigma, conjugate(tau)).re;
  return (modulus(tau) - modulus(sigma)) * (modulus(tau) + modulus(sigma));
}

function scalarBlock(value: Complex): Block {
  const block = allocate(1, 1, true);
  block.set(0, 0, value);
  return block;
}

/**
 * Finds the last column u of the upper triangular U with X = U·Uᴴ, and changes the earlier rows of B so that the leading
 * part of U solves the leading part of the equation. T is the identity if undefined.
 */
function peelColumn(time: Time, s: Block, t: Block | undefined, b: Block, u: Block): void {
  const k = s.rows - 1;
  const length = frobenius(b.row(k));
  if (length < 1e-290) return;
  const [sigma, tau] = [s.entry(k, k), t ? t.entry(k, k) : ONE];
  const gamma = Math.sqrt(decay(time, sigma, tau));
  u.set(k, 0, length / gamma);
  if (k === 0) return;
  const direction = b.row(k);
  scale(1 / length, direction);
  const c = product(b.rowRange(0, k), direction.h);

  // The last column of the equation: (onS·S + onT·T)·u = −gamma·c in the rows above the corner.
  const [onS, onT] =
    time === 'continuous' ? [conjugate(tau), conjugate(sigma)] : [conjugate(sigma), scaled(conjugate(tau), -1)];
  const above = allocate(k, 1, true);
  combine(-gamma, c, 0, above);
  combine(scaled(onS, -length / gamma), s.sub(0, k, k, k + 1), 1, above);
  if (t) combine(scaled(onT, -length / gamma), t.sub(0, k, k, k + 1), 1, above);
  substituteMatrix({ p: s.square(0, k), q: scalarBlock(onS) }, { p: t?.square(0, k), q: scalarBlock(onT) }, above);
  copy(above, u.rowRange(0, k));

  // What u·uᴴ adds to the leading equation turns c·cᴴ into y·yᴴ, so B keeps its width; this makes c into y − c.
  if (time === 'continuous') {
    combine(over({ re: -gamma, im: 0 }, tau), t ? product(t.rowRange(0, k), u) : above, 0, c);
  } else {
    const ratio = over(sigma, tau);
    scale({ re: -1 - ratio.re, im: -ratio.im }, c);
    combine(over({ re: gamma, im: 0 }, tau), product(s.rowRange(0, k), u), 1, c);
  }
  gemm(1, c, direction, 1, b.rowRange(0, k));
}

/** The lower triangular L, with a diagonal that is not negative, for which L·Lᴴ = W·Wᴴ; with `real`, its real part. */
function lowerFactor(w: Block, real: boolean): Block {
  const { rows, cols } = w;
  const stack = zeros(Math.max(rows, real && w.isComplex ? 2 * cols : cols), rows, !real);
  copy(real ? w.real.t : w.h, stack.rowRange(0, cols));
  if (real && w.isComplex) copy(w.imag.t, stack.rowRange(cols, 2 * cols));
  factorQr(stack);
  for (let i = 0; i < rows; i++) if (stack.at(i, i) < 0) scale(-1, stack.sub(i, i + 1, i, rows));
  return clone(stack.square(0, rows).h);
}

/** Q·(3I − QᴴQ)/2 is unitary to the last bit. A factor cannot be refined afterwards, so it needs that from the start. */
function polished(unitary: Tensor): Block {
  const q = loadMatrix(unitary);
  const defect = identity(q.rows, q.rows, q.isComplex);
  gemm(-1, q.h, q, 1, defect);
  const better = clone(q);
  gemm(0.5, q, defect, 1, better);
  return better;
}

/** L with X = L·Lᴴ, from the unitary form of a stable pencil whose A is to be multiplied by `gain`. Costs O(n³ + n²·p). */
export function choleskyOfSolution(time: Time, form: Form, gain: number, input: Tensor, real: boolean): Tensor {
  return withScratch(() => {
    const pencil = loadTriangles(form, true);
    const { a: s, mass: t } = pencil;
    const n = s.rows;
    const { left, right } = splitBlocks(pencil);
    scale(gain, s);
    const given = loadColumns(input);
    const narrow = given.cols > n ? lowerFactor(given, !given.isComplex) : given;
    const b = clone(form.q ? product(polished(form.q).h, narrow) : narrow, true);
    for (const { at, rotation } of left) rotateRows(b, at, at + 1, rotation);
    const u = zeros(n, n, true);
    for (let end = n; end > 0; end--) {
      withScratch(() =>
        peelColumn(time, s.square(0, end), t?.square(0, end), b.rowRange(0, end), u.sub(0, end, end - 1, end)),
      );
    }
    for (const { at, rotation } of right) rotateRows(u, at, at + 1, inverseRotation(rotation));
    return storeMatrix(lowerFactor(form.z ? product(polished(form.z), u) : u, real));
  });
}
