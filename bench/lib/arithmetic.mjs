// Inputs and residuals by plain loops on { shape, data }, sharing no code with any solver under test.

const count = (shape) => shape.reduce((a, b) => a * b, 1);
const zeros = (shape) => ({ shape, data: new Float64Array(count(shape)) });

/** Repeatable entries, uniform on (−1, 1), from a xorshift generator. */
export function random(shape, seed) {
  const x = zeros(shape);
  let state = Math.imul(seed, 0x9e3779b1);
  for (let p = 0; p < x.data.length; p++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    x.data[p] = state / 2 ** 31;
  }
  return x;
}

/** The same, uniform on (0, 1). */
export const uniform = (shape, seed) => ({ shape, data: random(shape, seed).data.map((x) => (x + 1) / 2) });

/** The tensor of `entry(i, j, …)`. */
export function tensorOf(shape, entry) {
  const [x, index] = [zeros(shape), shape.map(() => 0)];
  for (let p = 0; p < x.data.length; p++) {
    x.data[p] = entry(...index);
    for (let k = shape.length - 1; k >= 0 && ++index[k] === shape[k]; k--) index[k] = 0;
  }
  return x;
}

export const matrixOf = (rows, cols, entry) => tensorOf([rows, cols], entry);

export const entryOf = ({ shape, data }, i, j) => data[i * shape[1] + j];
export const transposed = (a) => matrixOf(a.shape[1], a.shape[0], (i, j) => entryOf(a, j, i));

/** A random symmetric matrix, shifted past its spectral radius of about 1.2√n to be positive definite. */
export function positiveDefinite(n, seed) {
  const a = random([n, n], seed);
  return matrixOf(n, n, (i, j) => entryOf(a, Math.min(i, j), Math.max(i, j)) + (i === j ? 2 * Math.sqrt(n) : 0));
}

/** a + factor·b. */
export const plus = (a, b, factor = 1) => ({ shape: a.shape, data: a.data.map((x, p) => x + factor * b.data[p]) });

/** A random matrix whose eigenvalues fill the disc of about this radius and centre. */
export function inDisc(n, seed, radius, centre = 0) {
  const a = random([n, n], seed);
  return matrixOf(n, n, (i, j) => entryOf(a, i, j) * radius * Math.sqrt(3 / n) + (i === j ? centre : 0));
}

function dot(n, a, row, x, from) {
  let [even, odd, j] = [0, 0, 0];
  for (; j + 2 <= n; j += 2) {
    even += a[row + j] * x[from + j];
    odd += a[row + j + 1] * x[from + j + 1];
  }
  return even + odd + (j < n ? a[row + j] * x[from + j] : 0);
}

/** Adds a combination of the n rows of a slab of x to a row of y. Four at a time, or checking would outlast timing. */
function addRows(n, width, a, row, x, slab, y, to) {
  let j = 0;
  for (; j + 4 <= n; j += 4) {
    const [w0, w1, w2, w3] = [a[row + j], a[row + j + 1], a[row + j + 2], a[row + j + 3]];
    for (let p = 0, q = slab + j * width; p < width; p++, q++) {
      y[to + p] += w0 * x[q] + w1 * x[q + width] + (w2 * x[q + 2 * width] + w3 * x[q + 3 * width]);
    }
  }
  for (; j < n; j++) for (let p = 0; p < width; p++) y[to + p] += a[row + j] * x[slab + j * width + p];
}

/** Adds the product of x with the square matrix a along mode k to y. */
function addModeProduct(y, { shape, data: x }, { data: a }, k) {
  const [n, inner] = [shape[k], count(shape.slice(k + 1))];
  for (let slab = 0; slab < x.length; slab += n * inner) {
    for (let i = 0; i < n; i++) {
      if (inner === 1) y[slab + i] += dot(n, a, i * n, x, slab);
      else addRows(n, inner, a, i * n, x, slab, y, slab + i * inner);
    }
  }
}

/** The product of square matrices. */
export function times(...factors) {
  return factors.reduceRight((b, a) => {
    const product = zeros(b.shape);
    addModeProduct(product.data, b, a, 0);
    return product;
  });
}

/** x ×₀ a₀ ×₁ a₁ …, for square matrices. */
export function alongModes(x, matrices) {
  return matrices.reduce((current, a, k) => {
    const product = zeros(x.shape);
    addModeProduct(product.data, current, a, k);
    return product;
  }, x);
}

/** ‖a − b‖ / ‖b‖ in the Frobenius norm. */
export function relativeError(a, b) {
  if (String(a.shape) !== String(b.shape)) return Number.NaN;
  let [gap, size] = [0, 0];
  for (let p = 0; p < b.data.length; p++) {
    gap += (a.data[p] - b.data[p]) ** 2;
    size += b.data[p] ** 2;
  }
  return Math.sqrt(gap / size);
}

/** The relative residual of Σₖ X ×ₖ Aₖ = F. */
export function sylvesterResidual(coefficients, x, f) {
  const image = zeros(x.shape);
  for (const [k, a] of coefficients.entries()) addModeProduct(image.data, x, a, k);
  return relativeError(image, f);
}

/** The relative residual of −Δu = f by second differences on the unit box, with zero boundary values. */
export function poissonResidual({ shape, data: u }, f) {
  const image = zeros(shape);
  for (const [k, n] of shape.entries()) {
    const stride = count(shape.slice(k + 1));
    for (let p = 0; p < u.length; p++) {
      const i = Math.floor(p / stride) % n;
      image.data[p] += (2 * u[p] - (i > 0 ? u[p - stride] : 0) - (i < n - 1 ? u[p + stride] : 0)) * (n + 1) ** 2;
    }
  }
  return relativeError(image, f);
}
