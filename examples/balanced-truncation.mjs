// Reduces the stable real model x' = Ax + Bu, y = Cx by square-root balanced truncation, and checks the error bound.
// Usage: node balanced-truncation.mjs [folder with A.mtx, B.mtx and C.mtx] [order]
import { join } from 'node:path';
import { banded, diagonal, solveLyapunov, solveSylvester, tensor, unfold } from 'kronsolve';
import { eig, matmul, svd } from 'kronsolve/linalg';
import { readTensor } from 'kronsolve/node';

const transposed = (M) => unfold(M, 1);
const leadingColumns = (M, count) => M.toArray().map((row) => row.slice(0, count));
const product = (...factors) => factors.reduce((left, right) => matmul(left, right));

/** Heat carried along a pipe, with two heaters and two thermometers. */
function pipe(n) {
  const [diffusion, flow] = [0.05 * (n + 1) ** 2, (n + 1) / 2];
  const patches = (...centres) =>
    centres.map((centre) => Array.from({ length: n }, (_, i) => Number(Math.abs((i + 1) / (n + 1) - centre) < 0.05)));
  const A = banded(n, { [-1]: diffusion + flow, 0: -2 * diffusion, 1: diffusion - flow });
  return [A.toDense(), transposed(patches(0.1, 0.5)), tensor(patches(0.4, 0.9))];
}

function truncate([A, B, C], order) {
  const reachable = solveLyapunov(A, B, { cholesky: true }).x;
  const observable = solveLyapunov(transposed(A), transposed(C), { cholesky: true }).x;
  const { u, values, v } = svd(matmul(transposed(observable), reachable));
  const hankel = values.toArray();
  const rank = hankel.filter((value) => value > 1e-11 * hankel[0]).length;
  if (!Number.isInteger(order) || order < 1 || order >= rank) {
    throw new Error(`the order must be a whole number below ${rank}, the numerical order of the model, and at least 1`);
  }
  const weights = diagonal(hankel.slice(0, order).map((value) => value ** -0.5));
  const left = transposed(product(observable, leadingColumns(u, order), weights));
  const right = product(reachable, leadingColumns(v, order), weights);
  return { hankel, reduced: [product(left, A, right), matmul(left, B), matmul(C, right)] };
}

/** C·(A − iω)⁻¹·B, the transfer function but for its sign: C·X, where AX − X·iω = B. */
function response([A, B, C], omega) {
  const shift = diagonal(new Array(B.shape[1]).fill({ re: 0, im: -omega }));
  return matmul(C, solveSylvester(A, shift, B).x);
}

/** The 2-norm of the difference of two complex matrices. */
function distance(G, H) {
  const [data, imag] = ['data', 'imag'].map((plane) => G[plane].map((x, p) => x - H[plane][p]));
  return svd({ shape: G.shape, data, imag }, { vectors: false }).values.data[0];
}

/** Frequencies spread evenly, on a logarithmic scale, a decade past the poles on both sides. */
function frequencies(A, count) {
  const { data, imag } = eig(A, { vectors: false }).values;
  const poles = data.map((re, i) => Math.hypot(re, imag?.[i] ?? 0));
  const [low, high] = [Math.min(...poles) / 10, Math.max(...poles) * 10];
  return Array.from({ length: count }, (_, k) => low * (high / low) ** (k / (count - 1)));
}

const [folder, order = 8] = process.argv.slice(2);
const model = folder ? ['A', 'B', 'C'].map((name) => readTensor(join(folder, `${name}.mtx`)).toDense()) : pipe(100);
const { hankel, reduced } = truncate(model, Number(order));
const bound = 2 * hankel.slice(Number(order)).reduce((total, value) => total + value);
const error = Math.max(
  ...frequencies(model[0], 60).map((omega) => distance(response(model, omega), response(reduced, omega))),
);

console.log(`order ${hankel.length} reduced to ${order}; the largest Hankel singular values:`, hankel.slice(0, 5));
console.log(`largest error of the transfer function at 60 frequencies: ${error.toExponential(3)}`);
console.log(`twice the sum of the dropped values:                      ${bound.toExponential(3)}`);
// Some models attain the bound, so rounding needs room.
if (!(error <= bound + 1e-10 * hankel[0])) throw new Error('the error exceeds its bound');
