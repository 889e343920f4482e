// The small dense steps of a sparse factorization. A panel is a lower trapezoid with contiguous columns, whose diagonal
// holds the reciprocals of the true one. Imaginary parts lie `plane` further on, and a plane of 0 means real data.
// Labels are whole doubles: the rows of the right-hand sides that a panel's rows stand for.
import { gemm } from './gemm';
import { get, set, toIndex } from './machine';
import { gemv } from './matrix';
import { addScaled, copyScaled, dot } from './vector';

/** Cholesky steps on the n columns of an m×n block, which becomes a panel. Returns how many had a positive pivot. */
export function choleskyPanel(m: i32, n: i32, a: i32, aCol: i32, plane: i32): i32 {
  for (let j = 0; j < n; j++) {
    const row = a + j;
    const column = row + j * aCol;
    gemv(m - j, j, -1, row, 1, aCol, row, aCol, column, 1);
    if (plane !== 0) {
      gemv(m - j, j, -1, row + plane, 1, aCol, row + plane, aCol, column, 1);
      gemv(m - j, j, -1, row + plane, 1, aCol, row, aCol, column + plane, 1);
      gemv(m - j, j, 1, row, 1, aCol, row + plane, aCol, column + plane, 1);
    }
    if (!(get(column) > 0)) return j;
    const reciprocal: f64 = 1 / Math.sqrt(get(column));
    copyScaled(m - j, reciprocal, column, 1, column, 1);
    set(column, reciprocal);
    if (plane !== 0) {
      copyScaled(m - j, reciprocal, column + plane, 1, column + plane, 1);
      set(column + plane, 0);
    }
  }
  return n;
}

function gather(count: i32, labels: i32, x: i32, xCol: i32, vectors: i32, w: i32, wCol: i32): void {
  for (let v = 0; v < vectors; v++) {
    for (let i = 0; i < count; i++) set(w + v * wCol + i, get(x + v * xCol + toIndex(get(labels + i))));
  }
}

function scatter(count: i32, labels: i32, x: i32, xCol: i32, vectors: i32, w: i32, wCol: i32): void {
  for (let v = 0; v < vectors; v++) {
    for (let i = 0; i < count; i++) set(x + v * xCol + toIndex(get(labels + i)), get(w + v * wCol + i));
  }
}

/** C ← C + alpha·A·B, where the n columns of B and of C lie `step` apart. Thin products do not repay packing. */
function addProduct(m: i32, n: i32, k: i32, alpha: f64, a: i32, aRow: i32, aCol: i32, b: i32, c: i32, step: i32): void {
  if (n >= 4 && m >= 8 && k >= 8) gemm(m, n, k, alpha, a, aRow, aCol, b, 1, step, 1, c, 1, step);
  else for (let j = 0; j < n; j++) gemv(m, k, alpha, a, aRow, aCol, b + j * step, 1, c + j * step, 1);
}

/** Stores (re + i·im) times the entry of a panel at `factor`, conjugated if `sign` is −1. */
function setProduct(at: i32, atPlane: i32, re: f64, im: f64, factor: i32, plane: i32, sign: f64): void {
  set(at, re * get(factor) - sign * im * get(factor + plane));
  set(at + atPlane, im * get(factor) + sign * re * get(factor + plane));
}

/**
 * Forward substitution with an m×k panel, on n vectors that lie `yCol` apart. If it is complex, their imaginary parts are
 * n more such vectors. `w` is room for m entries of each.
 */
export function substituteDown(
  m: i32,
  k: i32,
  a: i32,
  plane: i32,
  labels: i32,
  n: i32,
  y: i32,
  yCol: i32,
  w: i32,
): void {
  const vectors = plane === 0 ? n : 2 * n;
  const wPlane = n * m;
  gather(m, labels, y, yCol, vectors, w, m);
  for (let j = 0; j < k; j++) {
    const diagonal = a + j * m + j;
    const rest = k - j - 1;
    for (let at = w + j; at < w + wPlane; at += m) {
      if (plane === 0) set(at, get(at) * get(diagonal));
      else {
        setProduct(at, wPlane, get(at), get(at + wPlane), diagonal, plane, 1);
        addScaled(rest, get(at + wPlane), diagonal + plane + 1, 1, at + 1, 1);
        addScaled(rest, -get(at + wPlane), diagonal + 1, 1, at + wPlane + 1, 1);
        addScaled(rest, -get(at), diagonal + plane + 1, 1, at + wPlane + 1, 1);
      }
      addScaled(rest, -get(at), diagonal + 1, 1, at + 1, 1);
    }
  }
  addProduct(m - k, vectors, k, -1, a + k, 1, m, w, w + k, m);
  if (plane !== 0) {
    addProduct(m - k, n, k, 1, a + plane + k, 1, m, w + wPlane, w + k, m);
    addProduct(m - k, n, k, -1, a + plane + k, 1, m, w, w + wPlane + k, m);
  }
  scatter(m, labels, y, yCol, vectors, w, m);
}

/**
 * Back-substitution with the transpose of a panel, or its adjoint if `sign` is −1. The right-hand sides are in y under
 * `yLabels`, and the unknowns in x under `xLabels`. Both are laid out as for `substituteDown`.
 */
export function substituteUp(
  m: i32,
  k: i32,
  a: i32,
  plane: i32,
  sign: f64,
  yLabels: i32,
  xLabels: i32,
  n: i32,
  y: i32,
  x: i32,
  step: i32,
  w: i32,
): void {
  const vectors = plane === 0 ? n : 2 * n;
  const wPlane = n * m;
  gather(k, yLabels, y, step, vectors, w, m);
  gather(m - k, xLabels + k, x, step, vectors, w + k, m);
  addProduct(k, vectors, m - k, -1, a + k, m, 1, w + k, w, m);
  if (plane !== 0) {
    addProduct(k, n, m - k, sign, a + plane + k, m, 1, w + wPlane + k, w, m);
    addProduct(k, n, m - k, -sign, a + plane + k, m, 1, w + k, w + wPlane, m);
  }
  for (let j = k - 1; j >= 0; j--) {
    const diagonal = a + j * m + j;
    const rest = k - j - 1;
    for (let at = w + j; at < w + wPlane; at += m) {
      let re: f64 = get(at) - dot(rest, diagonal + 1, 1, at + 1, 1);
      if (plane === 0) {
        set(at, re * get(diagonal));
        continue;
      }
      let im: f64 = get(at + wPlane) - dot(rest, diagonal + 1, 1, at + wPlane + 1, 1);
      re += sign * dot(rest, diagonal + plane + 1, 1, at + wPlane + 1, 1);
      im -= sign * dot(rest, diagonal + plane + 1, 1, at + 1, 1);
      setProduct(at, wPlane, re, im, diagonal, plane, sign);
    }
  }
  scatter(k, xLabels, x, step, vectors, w, m);
}
