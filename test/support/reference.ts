// Matrix arithmetic by the definitions, sharing no code with the library. Values are { shape, data, imag? }.
import { seededRandom } from '../../src/core/random';

const count = (shape) => shape.reduce((a, b) => a * b, 1);

function blank(shape, complex) {
  const plane = () => new Float64Array(count(shape));
  return complex ? { shape, data: plane(), imag: plane() } : { shape, data: plane() };
}

export function random(shape, seed, complex = false) {
  const { normal } = seededRandom(seed);
  const plane = () => Float64Array.from({ length: count(shape) }, normal);
  return complex ? { shape, data: plane(), imag: plane() } : { shape, data: plane() };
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

/** a + factor·b. */
export function sum(a, b, factor = 1) {
  if (String(a.shape) !== String(b.shape)) throw new Error(`shapes ${a.shape} and ${b.shape} differ`);
  const c = blank(a.shape, a.imag || b.imag);
  for (let p = 0; p < c.data.length; p++) {
    c.data[p] = a.data[p] + factor * b.data[p];
    if (c.imag) c.imag[p] = (a.imag?.[p] ?? 0) + factor * (b.imag?.[p] ?? 0);
  }
  return c;
}

/** Adds sign·weights, applied along the middle mode of `from` (slabs × cols × inner), to `to`. */
function addProduct(sign, weights, from, to, slabs, rows, cols, inner) {
  for (let s = 0; s < slabs; s++) {
    for (let i = 0; i < rows; i++) {
      const target = (s * rows + i) * inner;
      let p = 0;
      // Four sums at a time, since these loops are a good part of the suite's time.
      for (; p + 4 <= inner; p += 4) {
        let s0 = 0;
        let s1 = 0;
        let s2 = 0;
        let s3 = 0;
        for (let j = 0, source = s * cols * inner + p; j < cols; j++, source += inner) {
          const weight = weights[i * cols + j];
          s0 += weight * from[source];
          s1 += weight * from[source + 1];
          s2 += weight * from[source + 2];
          s3 += weight * from[source + 3];
        }
        to[target + p] += sign * s0;
        to[target + p + 1] += sign * s1;
        to[target + p + 2] += sign * s2;
        to[target + p + 3] += sign * s3;
      }
      for (; p < inner; p++) {
        let total = 0;
        for (let j = 0; j < cols; j++) total += weights[i * cols + j] * from[(s * cols + j) * inner + p];
        to[target + p] += sign * total;
      }
    }
  }
}

export function alongMode(x, a, k) {
  const [rows, cols] = a.shape;
  if (cols !== x.shape[k]) throw new Error(`${a.shape} does not fit mode ${k} of ${x.shape}`);
  const [slabs, inner] = [count(x.shape.slice(0, k)), count(x.shape.slice(k + 1))];
  const y = blank(x.shape.with(k, rows), x.imag || a.imag);
  const add = (sign, weights, from, to) =>
    weights && from && addProduct(sign, weights, from, to, slabs, rows, cols, inner);
  add(1, a.data, x.data, y.data);
  add(-1, a.imag, x.imag, y.data);
  add(1, a.data, x.imag, y.imag);
  add(1, a.imag, x.data, y.imag);
  return y;
}

export const times = (...factors) => factors.reduceRight((b, a) => alongMode(b, a, 0));

/** The Frobenius norm; NaN if any entry is. */
export function size(a) {
  const planes = a.imag ? [a.data, a.imag] : [a.data];
  const largest = Math.max(...planes.map((plane) => plane.reduce((most, x) => Math.max(most, Math.abs(x)), 0)));
  if (largest === 0) return 0;
  return largest * Math.sqrt(planes.reduce((total, plane) => plane.reduce((s, x) => s + (x / largest) ** 2, total), 0));
}

export const distance = (a, b) => size(sum(a, b, -1));

/** ‖a − b‖ / ‖b‖, or ‖a‖ where b is zero. */
export const relativeError = (a, b) => distance(a, b) / (size(b) || 1);

/** ‖QᴴQ − I‖. */
export const orthogonalityLoss = (q) => distance(times(adjoint(q), q), eye(q.shape[1]));

/** A random orthogonal or unitary matrix, by Gram–Schmidt done twice. */
export function randomOrthogonal(n, seed, complex = false) {
  const q = random([n, n], seed, complex);
  const [re, im] = [q.data, q.imag ?? new Float64Array(n * n)];
  for (let i = 0; i < n; i++) {
    for (let pass = 0; pass < 2 * i; pass++) {
      const [u, v] = [(pass % i) * n, i * n];
      let [x, y] = [0, 0];
      for (let p = 0; p < n; p++) {
        x += re[u + p] * re[v + p] + im[u + p] * im[v + p];
        y += re[u + p] * im[v + p] - im[u + p] * re[v + p];
      }
      for (let p = 0; p < n; p++) {
        re[v + p] -= x * re[u + p] - y * im[u + p];
        im[v + p] -= x * im[u + p] + y * re[u + p];
      }
    }
    const length = Math.hypot(...re.subarray(i * n, i * n + n), ...im.subarray(i * n, i * n + n));
    for (let p = i * n; p < i * n + n; p++) [re[p], im[p]] = [re[p] / length, im[p] / length];
  }
  return q;
}

/** Q·A·Qᴴ for a random orthogonal Q: the same spectrum and conditioning, with the structure hidden. */
export function disguised(a, seed) {
  const q = randomOrthogonal(a.shape[0], seed, !!a.imag);
  return times(q, a, adjoint(q));
}
