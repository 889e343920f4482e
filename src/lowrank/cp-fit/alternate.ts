// Alternating least squares against a train. Each factor comes from QR factorizations, as in Minster, Viviano, Liu and
// Ballard, "CP decomposition for tensors via alternating least squares with QR decomposition": the usual normal
// equations square the condition number, and the factors of smooth tensors are nearly dependent.
import { EPSILON } from '../../core/floats';
import { combine, copy, identity, zeros } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { applyReflectors } from '../../linalg/householder';
import { factorQr } from '../../linalg/qr';
import { solveTriangular } from '../../linalg/triangular';
import { addScaled, adjoint, scaleMode } from '../../tensor/arithmetic';
import { multiplyMode } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { multiplyMatrices } from '../../tensor/products';
import { copyTensor, reshape, Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import { unfold } from '../../tensor/unfold';
import type { FitTarget } from './target';
import { khatriRao, normalizeColumns, type Terms } from './terms';

/**
 * The modes on one side of a bond. With Q·triangle the Khatri–Rao product of their factors, `overlap` is Qᴴ times the
 * target's cores there. Q itself is never formed.
 */
interface Side {
  readonly triangle: Tensor;
  readonly overlap: Tensor;
}

/** A row of these values, complex if `like` is. */
function row(values: Float64Array, like: Tensor): Tensor {
  return copyTensor(new Tensor([1, values.length], values), like.imag !== undefined);
}

/** matrix·core, with the core's last index as the columns. */
function enter(matrix: Tensor, core: Tensor): Tensor {
  const [left, size, right] = core.shape;
  return reshape(multiplyMatrices(matrix, reshape(core, [left, size * right])), [matrix.shape[0] * size, right]);
}

/** A side with one more mode. */
function widen({ triangle, overlap }: Side, factor: Tensor, core: Tensor): Side {
  return withScratch(() => {
    const a = loadColumns(khatriRao(triangle, factor));
    const b = loadColumns(enter(overlap, core));
    const kept = Math.min(a.rows, a.cols);
    applyReflectors(factorQr(a), b, true);
    return { triangle: storeMatrix(a.rowRange(0, kept)), overlap: storeMatrix(b.rowRange(0, kept)) };
  });
}

/** The best factor between two sides. Where the others leave it undetermined, `inertia` holds it at `previous`. */
function solveFactor(left: Side, core: Tensor, right: Side, previous: Tensor, inertia: number): Tensor {
  const [size, rank] = previous.shape;
  const projected = multiplyMode(enter(left.overlap, core), right.overlap, 1);
  const data = unfold(reshape(projected, [left.overlap.shape[0], size, right.overlap.shape[0]]), 1);
  const count = data.shape[1];
  return withScratch(() => {
    const complex = core.imag !== undefined;
    const [a, b] = [zeros(count + rank, rank, complex), zeros(count + rank, size, complex)];
    copy(loadMatrix(khatriRao(left.triangle, right.triangle)), a.rowRange(0, count));
    copy(loadMatrix(data).t, b.rowRange(0, count));
    combine(inertia, identity(rank), 0, a.rowRange(count));
    combine(inertia, loadMatrix(previous).t, 0, b.rowRange(count));
    applyReflectors(factorQr(a), b, true);
    solveTriangular(a.square(0, rank), 'upper', b.rowRange(0, rank));
    return storeMatrix(b.rowRange(0, rank).t);
  });
}

/** Refits each factor in turn. `error` is about the present one, and sets the level of rounding noise to resist. */
export function alternate({ cores, mirrored }: FitTarget, terms: Terms, error: number): Terms {
  const factors = [...terms.factors];
  let { weights } = terms;
  const last = cores.length - 1;
  const inertia = Math.sqrt(EPSILON * Math.max(error, EPSILON));
  const none = { triangle: row(weights.slice().fill(1), cores[0]), overlap: row(Float64Array.of(1), cores[0]) };
  const rights: Side[] = cores.map(() => none);
  for (let k = last; k > 0; k--) rights[k - 1] = widen(rights[k], factors[k], mirrored[k]);
  for (let k = 0, left = none; k <= last; k++) {
    factors[k] = solveFactor(left, cores[k], rights[k], scaleMode(copyTensor(factors[k]), weights, 1), inertia);
    weights = normalizeColumns(factors[k]);
    if (k < last) left = widen(left, factors[k], cores[k]);
  }
  return { factors, weights };
}

/** The triangle of the QR factorization of two matrices, one above the other. */
function jointTriangle(top: Tensor, bottom: Tensor): Tensor {
  return withScratch(() => {
    const [split, rank] = top.shape;
    const a = zeros(split + bottom.shape[0], rank, top.imag !== undefined);
    copy(loadMatrix(top), a.rowRange(0, split));
    copy(loadMatrix(bottom), a.rowRange(split));
    factorQr(a);
    return storeMatrix(a.rowRange(0, Math.min(a.rows, rank)));
  });
}

/**
 * ‖target − terms‖, right to rounding however small it is. Core by core, the terms split into coordinates `inside` the
 * target's orthonormal basis and a part `outside` it, so that only vectors are subtracted, never squared norms.
 */
export function distance({ cores }: FitTarget, { factors, weights }: Terms): number {
  let inside = row(weights, cores[0]);
  let outside = row(new Float64Array(weights.length), cores[0]);
  const last = cores.length - 1;
  for (let k = 0; k < last; k++) {
    const columns = khatriRao(inside, factors[k]);
    const basis = reshape(cores[k], [columns.shape[0], cores[k].shape[2]]);
    inside = multiplyMatrices(adjoint(basis), columns);
    addScaled(-1, multiplyMatrices(basis, inside), columns);
    outside = jointTriangle(columns, khatriRao(outside, factors[k]));
  }
  const difference = multiplyMode(inside, factors[last], 1);
  addScaled(-1, cores[last], difference);
  return Math.hypot(frobeniusNorm(difference), frobeniusNorm(multiplyMode(outside, factors[last], 1)));
}
