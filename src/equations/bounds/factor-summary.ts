// What the bounds on a Kronecker product need to know of one factor.
import { type Complex, modulus, scaled } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { combine, dot, frobenius, product } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { eig } from '../../linalg/eig';
import { eigh } from '../../linalg/eigh';
import { factorSvd, svd } from '../../linalg/svd/svd';
import { addScaled, adjoint, scaledCopy } from '../../tensor/arithmetic';
import type { Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix } from '../../tensor/transfer';
import { entryOf } from '../direct/spectrum';
import { isHermitian } from '../direct/structure';

/** ‖Av‖ and vᴴAv for a unit vector v. */
export interface Probe {
  readonly length: number;
  readonly quotient: Complex;
}

/** A square matrix of 2-norm 1. */
export interface FactorSummary {
  /** The rounding error allowed for in each singular value and each eigenvalue of a Hermitian matrix. */
  readonly noise: number;
  /** At the right singular vectors of the largest and the smallest singular value. */
  readonly top: Probe;
  readonly bottom: Probe;
  /** The least and the greatest eigenvalue of the Hermitian part. */
  readonly hermitianRange: readonly [number, number];
  /** The 2-norm of the skew-Hermitian part. */
  readonly skewNorm: number;
  /** By descending modulus. */
  readonly eigenvalues: readonly Complex[];
  /** A bound on ‖Av − λv‖ for each eigenvalue and its unit vector. */
  readonly misfit: number;
  /** A bound on the condition number of the eigenvector matrix V; infinite where that is singular. */
  readonly basisCondition: number;
  /** A bound on ‖V⁻¹AV − Λ‖. */
  readonly offDiagonal: number;
}

const singularValues = (a: Tensor): Float64Array => svd(a, { vectors: false }).values.data;

function extremeProbes(a: Tensor): Probe[] {
  return withScratch(() => {
    const { values, u, v } = factorSvd(loadColumns(a), 'thin');
    return [0, values.length - 1].map((j) => ({
      length: values[j],
      quotient: scaled(dot((v as Block).col(j), (u as Block).col(j)), values[j]),
    }));
  });
}

/** (A + sign·Aᴴ)/2. */
function part(a: Tensor, sign: number): Tensor {
  const half = scaledCopy(0.5, a);
  addScaled(sign, adjoint(half), half);
  return half;
}

/** Computed eigenvalues of a matrix far from normal can be far from the true ones, so only their residuals are trusted. */
function summarizeSpectrum(
  a: Tensor,
  noise: number,
): Pick<FactorSummary, 'eigenvalues' | 'misfit' | 'basisCondition' | 'offDiagonal'> {
  const { values, vectors } = isHermitian(a) ? eigh(part(a, 1)) : eig(a);
  const eigenvalues = Array.from(values.data, (_, i) => entryOf(values, i));
  const residual = withScratch(() => {
    const v = loadMatrix(vectors);
    const r = product(loadMatrix(a), v);
    for (const [j, value] of eigenvalues.entries()) combine(scaled(value, -1), v.col(j), 1, r.col(j));
    return frobenius(r);
  });
  const sigma = singularValues(vectors);
  const least = Math.max(0, sigma[sigma.length - 1] - noise * sigma[0]);
  return {
    eigenvalues: eigenvalues.sort((x, y) => modulus(y) - modulus(x)),
    misfit: residual + noise,
    basisCondition: (sigma[0] * (1 + noise)) / least,
    offDiagonal: (residual + noise * sigma[0]) / least,
  };
}

/** The 2-norm of a moderate A that is not zero, and the summary of A divided by it. Costs O(n³). */
export function summarizeFactor(given: Tensor): { norm: number; summary: FactorSummary } {
  const probes = extremeProbes(given);
  const norm = probes[0].length;
  const [top, bottom] = probes.map(({ length, quotient }) => ({
    length: length / norm,
    quotient: scaled(quotient, 1 / norm),
  }));
  const a = scaledCopy(1 / norm, given);
  const n = a.shape[0];
  const noise = (4 * n + 16) * EPSILON;
  const { data } = eigh(part(a, 1), { vectors: false }).values;
  const skewNorm = singularValues(part(a, -1))[0];
  return {
    norm,
    summary: { noise, top, bottom, hermitianRange: [data[0], data[n - 1]], skewNorm, ...summarizeSpectrum(a, noise) },
  };
}
