import { type Complex, conjugate, modulus, scaled, times } from '../../core/complex';
import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkKeys, flag } from '../../core/options';
import { clone, identity, moderate, scaleByPowerOfTwo } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { nativeQz } from '../../kernel/node/blas-factor';
import { rotateColumns } from '../../kernel/rotation';
import { withScratch } from '../../kernel/scratch';
import type { TensorInput } from '../../tensor/input';
import type { Tensor } from '../../tensor/tensor';
import { loadSquare, storeResult, storeValues } from '../boundary';
import { applyReflectors, reflectorProduct } from '../householder';
import { factorQr } from '../qr';
import { pencilDiagonals, splitPencilPairs } from './blocks';
import { iterateQz } from './iteration';
import { type PencilForm, zeroByColumns, zeroByRows } from './pencil';

/** Overwrites moderate S and T, both real or both complex and with contiguous columns, with their generalized Schur form. */
export function factorQz(s: Block, t: Block): PencilForm {
  const native = nativeQz(s, t);
  if (native) return native;
  const n = s.rows;
  const reflectors = factorQr(t);
  applyReflectors(reflectors, s, true);
  const form = { s, t, q: reflectorProduct(reflectors, n), z: identity(n, n, s.isComplex) };
  for (let j = 0; j + 2 < n; j++) {
    for (let i = n - 2; i > j; i--) {
      zeroByRows(form, s, i, j, j);
      zeroByColumns(form, t, i + 1, i, n);
    }
  }
  iterateQz(form);
  return form;
}

/** The numerator that goes with |bottom| as the denominator. */
function alongside(top: Complex, bottom: Complex): Complex {
  return modulus(bottom) > 1e-290 ? times(top, scaled(conjugate(bottom), 1 / modulus(bottom))) : top;
}

function splitForm(real: PencilForm): PencilForm {
  const [s, t, q, z] = [real.s, real.t, real.q, real.z].map((block) => clone(block, true));
  const { left, right } = splitPencilPairs(s, t);
  for (const { at, rotation } of left) rotateColumns(q, at, at + 1, rotation);
  for (const { at, rotation } of right) rotateColumns(z, at, at + 1, rotation);
  return { s, t, q, z };
}

/** A = q·s·zᴴ and B = q·t·zᴴ. */
export interface QzResult {
  /** Orthogonal or unitary, as is z. */
  q: Tensor;
  z: Tensor;
  /** Upper triangular, except that a real s has a 2×2 block for each pair of complex eigenvalues. */
  s: Tensor;
  /** Upper triangular. */
  t: Tensor;
  /** The eigenvalues of A − λB are alpha/beta, in the order of s. */
  alpha: Tensor;
  /** Real and not negative. It is near 0 for an infinite eigenvalue; with alpha near 0 too, the pencil is singular. */
  beta: Tensor;
}

/**
 * The generalized Schur form of A − λB, where either may be singular: real for real matrices, unless `complex` asks for
 * the triangular one. Costs about 70n³ flops. Throws `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function qz(A: TensorInput, B: TensorInput, options: { complex?: boolean } = {}): QzResult {
  checkKeys(options, ['complex']);
  const wantTriangular = flag(options.complex, 'complex', false);
  return withScratch(() => {
    const given = [loadSquare(A, 8), loadSquare(B, 7, 'B')];
    if (given[0].rows !== given[1].rows) {
      const [first, second] = given.map(({ rows }) => describeShape([rows, rows]));
      throw new KronsolveError('SHAPE', `B must be ${first} to match A, but is ${second}`);
    }
    const complex = given.some(({ isComplex }) => isComplex);
    const [a, b] = given.map((block) => (block.isComplex === complex ? block : clone(block, true)));
    const [aExponent, bExponent] = [moderate(a), moderate(b)];
    const form = factorQz(a, b);
    const { alpha, beta } = pencilDiagonals(a, b);
    const { s, t, q, z } = wantTriangular && !complex ? splitForm(form) : form;
    scaleByPowerOfTwo(-aExponent, s);
    scaleByPowerOfTwo(-bExponent, t);
    return {
      q: storeResult(q),
      z: storeResult(z),
      s: storeResult(s),
      t: storeResult(t),
      alpha: storeValues(
        alpha.map((top, i) => alongside(top, beta[i])),
        complex,
        -aExponent,
      ),
      beta: storeValues(
        beta.map((bottom) => ({ re: modulus(bottom), im: 0 })),
        false,
        -bExponent,
      ),
    };
  });
}
