// Coefficients and references for the tests of the ADI solvers.
import { banded, solveStein, solveSylvester, tensor } from '../../../src';
import { adjoint, disguised, matrixOf, random, size, sum, times, transposed } from '../../support/reference';

export const ones = (n) => new Float64Array(n).fill(1);
export const expand = (x) => (x.left ? times(x.left, transposed(x.right)) : times(x, adjoint(x)));
export const cyclic = (n, center, radius) =>
  matrixOf(n, n, (i, j) => (i === j ? center : i === (j + 1) % n ? radius : 0));

/** scale·(−d²/dx² + speed·d/dx) on (0, 1). */
export function convection(n, speed, scale = 1) {
  const [diffusion, drift] = [scale * (n + 1) ** 2, (scale * speed * (n + 1)) / 2];
  return banded(n, { [-1]: -diffusion - drift, 0: 2 * diffusion, 1: -diffusion + drift });
}

/** A dense matrix with eigenvalues within 1 of `center`, which is [re, im], all times `scale`. */
export function around(n, seed, { center, kind, complex = false, scale = 1 }) {
  const noise = random([n, n], seed, complex);
  const shape = {
    hermitian: () => sum(noise, adjoint(noise)),
    skew: () => sum(noise, adjoint(noise), -1),
    general: () => noise,
    triangular: () =>
      disguised(
        matrixOf(n, n, (i, j) => (j >= i ? noise.data[i * n + j] : 0), complex),
        seed,
      ),
  }[kind]();
  const middle = matrixOf(n, n, (i, j) => (i === j ? center.map((x) => x * scale) : 0), complex || center[1] !== 0);
  return sum(middle, shape, scale / (size(shape) || 1));
}

export const kroneckerSylvester = (A, B, F) => solveSylvester(A, B, F, { method: 'kronecker' }).x;
export const kroneckerStein = (A, B, F) => solveStein(A, B, F, { method: 'kronecker' }).x;

export function sylvesterResidual(A, B, F, X) {
  return size(sum(F, sum(times(tensor(A), X), times(X, tensor(B))), -1)) / size(F);
}
