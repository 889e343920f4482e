// Matrix arithmetic by the definitions, sharing no code with the library. Values are { shape, data, imag? }.
import { seededRandom } from '../../src/core/random';

const count = (shape) => shape.reduce((a, b) => a * b, 1);

const planesOf = ({ data, imag }) => (imag ? [data, imag] : [data]);

function blank(shape, complex) {
  const plane = () => new Float64Array(count(shape));
  return complex ? { shape, data: plane(), imag: plane() } : { shape, data: plane() };
}

export function random(shape, seed, complex = false) {
  const { normal } = seededRandom(seed);
  const a = blank(shape, complex);
  for (const plane of planesOf(a)) for (let p = 0; p < plane.length; p++) plane[p] = normal();
  return a;
}

/** The matrix of `entry(i, j)`, a number or [re, im]. */
export function matrixOf(rows, cols, entry, complex = false) {
  const a = blank([rows, cols], complex);
  for (let p = 0; p < rows * cols; p++) {
    const value = entry(Math.floor(p / cols), p % cols);
    const isPair = typeof value === 'object';
    a.data[p] = isPair ? value[0] : value;
    if (complex && isPair) a.imag[p] = value[1] ?? 0;
  }
  return a;
}

export const entryOf = (a, i, j) => [a.data[i * a.shape[1] + j], a.imag?.[i * a.shape[1] + j] ?? 0];
export const eye = (n) => matrixOf(n, n, (i, j) => (i === j ? 1 : 0));
export const transposed = (a) => matrixOf(a.shape[1], a.shape[0], (i, j) => entryOf(a, j, i), !!a.imag);
export const conjugated = (a) => (a.imag ? { shape: a.shape, data: a.data, imag: a.imag.map((x) => -x) } : a);
export const adjoint = (a) => conjugated(transposed(a));
export const scaledBy = (a, factor) => sum(blank(a.shape, false), a, factor);

/** The diagonal matrix of a vector. */
export function diagonalOf({ data, imag }) {
  return matrixOf(data.length, data.length, (i, j) => (i === j ? [data[i], imag?.[i] ?? 0] : 0), !!imag);
}

/** x ← x + factor·y. */
function addMultiple(x, factor, y) {
  for (let p = 0; p < x.length; p++) x[p] += factor * y[p];
}

/** a + factor·b. */
export function sum(a, b, factor = 1) {
  if (String(a.shape) !== String(b.shape)) throw new Error(`shapes ${a.shape} and ${b.shape} differ`);
  const c = blank(a.shape, a.imag || b.imag);
  c.data.set(a.data);
  if (a.imag) c.imag.set(a.imag);
  addMultiple(c.data, factor, b.data);
  if (b.imag) addMultiple(c.imag, factor, b.imag);
  return c;
}

/** The fibres of a plane (slabs × length × inner) along its middle mode, one after another. */
function fibresOf(plane, length, inner) {
  if (inner === 1) return plane;
  const fibres = new Float64Array(plane.length);
  for (let slab = 0, at = 0; slab < plane.length; slab += length * inner) {
    for (let p = 0; p < inner; p++) for (let j = 0; j < length; j++) fibres[at++] = plane[slab + j * inner + p];
  }
  return fibres;
}

/** Adds sign·weights (rows × cols), applied to each of the `fibres`, to the middle mode of `to` (slabs × rows × inner). */
function addProduct(sign, weights, fibres, to, rows, cols, inner) {
  for (let f = 0; f * cols < fibres.length; f++) {
    const target = (f - (f % inner)) * rows + (f % inner);
    let i = 0;
    // Four sums at a time, since these loops are a good part of the suite's time.
    for (; i + 4 <= rows; i += 4) {
      let s0 = 0;
      let s1 = 0;
      let s2 = 0;
      let s3 = 0;
      for (let j = f * cols, at = i * cols, end = j + cols; j < end; j++, at++) {
        const entry = fibres[j];
        s0 += weights[at] * entry;
        s1 += weights[at + cols] * entry;
        s2 += weights[at + 2 * cols] * entry;
        s3 += weights[at + 3 * cols] * entry;
      }
      to[target + i * inner] += sign * s0;
      to[target + (i + 1) * inner] += sign * s1;
      to[target + (i + 2) * inner] += sign * s2;
      to[target + (i + 3) * inner] += sign * s3;
    }
    for (; i < rows; i++) {
      let total = 0;
      for (let j = 0; j < cols; j++) total += weights[i * cols + j] * fibres[f * cols + j];
      to[target + i * inner] += sign * total;
    }
  }
}

export function alongMode(x, a, k) {
  const [rows, cols] = a.shape;
  if (cols !== x.shape[k]) throw new Error(`${a.shape} does not fit mode ${k} of ${x.shape}`);
  const inner = count(x.shape.slice(k + 1));
  const y = blank(x.shape.with(k, rows), x.imag || a.imag);
  const [re, im] = planesOf(x).map((plane) => fibresOf(plane, cols, inner));
  const add = (sign, weights, from, to) => weights && from && addProduct(sign, weights, from, to, rows, cols, inner);
  add(1, a.data, re, y.data);
  add(-1, a.imag, im, y.data);
  add(1, a.data, im, y.imag);
  add(1, a.imag, re, y.imag);
  return y;
}

export const times = (...factors) => factors.reduceRight((b, a) => alongMode(b, a, 0));

/** The Frobenius norm; NaN if any entry is. */
export function size(a) {
  const planes = planesOf(a);
  let largest = 0;
  for (const plane of planes) for (let p = 0; p < plane.length; p++) largest = Math.max(largest, Math.abs(plane[p]));
  if (largest === 0) return 0;
  let squares = 0;
  for (const plane of planes) for (let p = 0; p < plane.length; p++) squares += (plane[p] / largest) ** 2;
  return largest * Math.sqrt(squares);
}

export const distance = (a, b) => size(sum(a, b, -1));

/** ‖a − b‖ / ‖b‖, or ‖a‖ where b is zero. */
export const relativeError = (a, b) => distance(a, b) / (size(b) || 1);

/** ‖QᴴQ − I‖. */
export const orthogonalityLoss = (q) => distance(times(adjoint(q), q), eye(q.shape[1]));

/** Takes from the row at v its part along the unit row at u. */
function projectOut({ shape: [n], data: re, imag: im }, u, v) {
  let x = 0;
  let y = 0;
  if (!im) {
    for (let p = 0; p < n; p++) x += re[u + p] * re[v + p];
    for (let p = 0; p < n; p++) re[v + p] -= x * re[u + p];
    return;
  }
  for (let p = 0; p < n; p++) {
    x += re[u + p] * re[v + p] + im[u + p] * im[v + p];
    y += re[u + p] * im[v + p] - im[u + p] * re[v + p];
  }
  for (let p = 0; p < n; p++) {
    re[v + p] -= x * re[u + p] - y * im[u + p];
    im[v + p] -= x * im[u + p] + y * re[u + p];
  }
}

/** A random orthogonal or unitary matrix, by Gram–Schmidt done twice. */
export function randomOrthogonal(n, seed, complex = false) {
  const q = random([n, n], seed, complex);
  for (let i = 0; i < n; i++) {
    for (let pass = 0; pass < 2 * i; pass++) projectOut(q, (pass % i) * n, i * n);
    const row = planesOf(q).map((plane) => plane.subarray(i * n, i * n + n));
    const length = Math.hypot(...row[0], ...(row[1] ?? []));
    for (const part of row) for (let p = 0; p < n; p++) part[p] /= length;
  }
  return q;
}

/** Q·A·Qᴴ for a random orthogonal Q: the same spectrum and conditioning, with the structure hidden. */
export function disguised(a, seed) {
  const q = randomOrthogonal(a.shape[0], seed, !!a.imag);
  return times(q, a, adjoint(q));
}
