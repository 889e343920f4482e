// The Zernike polynomials Zⱼ = √(m + 2j + 1)·rᵐ·Pⱼ⁽⁰˒ᵐ⁾(2r² − 1), for the frequency m in the angle. Times the functions of a
// `FourierBasis`, they are polynomials in x and y, and orthonormal under the mean over the unit disk. A function on the
// disk is a matrix of coefficients: row j, and a column for each function of the angle.
import { diagonal } from '../tensor/banded';
import { compressTriplets } from '../tensor/sparse';
import { Tensor, zeroTensor } from '../tensor/tensor';
import { frequencyOf } from './fourier';
import type { EnergySpace } from './modes';

/** The value of Zⱼ at r = 1. */
export const rimValue = (m: number, j: number): number => Math.sqrt(m + 2 * j + 1);

/** Entry [i, j] is Zⱼ at the radius rᵢ of the unit disk. Beyond a degree m + 2j of about 1800, rᵐ underflows too early. */
export function zernikeMatrix(radii: Float64Array, m: number, size: number): Tensor {
  const matrix = zeroTensor([radii.length, size], false, 'the basis at the points');
  const { data } = matrix;
  const heights = radii.map((r) => 2 * r * r - 1);
  const before = new Float64Array(radii.length);
  const current = radii.map((r) => r ** m);
  for (let j = 0; j < size; j++) {
    // Jacobi's recurrence, in integers so that it is exact at the rim.
    const c = m + 2 * j;
    const [slope, offset, memory, divisor] =
      j === 0
        ? [m + 2, m, 0, 2]
        : [(c + 1) * (c + 2) * c, (c + 1) * m * m, 2 * j * (j + m) * (c + 2), 2 * (j + 1) * (j + m + 1) * c];
    const norm = rimValue(m, j);
    for (let i = 0; i < radii.length; i++) {
      data[i * size + j] = norm * current[i];
      const next = ((slope * heights[i] - offset) * current[i] - memory * before[i]) / divisor;
      before[i] = current[i];
      current[i] = next;
    }
  }
  return matrix;
}

/**
 * The n functions rᵐ·(1 − r²)·Pⱼ⁽¹˒ᵐ⁾(2r² − 1), after rᵐ unless the rim is Dirichlet. `ratio` is that of the condition
 * ratio·u + ∂u/∂r = 0. The energy is the mean of |∇u|² plus 2·ratio·u² at the rim, and its matrix is diagonal.
 */
export function radialSpace(m: number, n: number, ratio: number): EnergySpace {
  const energies = ratio === Infinity ? [] : [2 * (m + ratio) * (m + 1)];
  const entries = energies.map(() => ({ row: 0, col: 0, value: 1 }));
  for (let j = 0; j < n; j++) {
    const col = energies.length;
    entries.push({ row: j, col, value: 1 / rimValue(m, j) }, { row: j + 1, col, value: -1 / rimValue(m, j + 1) });
    energies.push(4 * (m + 2 * j + 2));
  }
  return {
    functions: compressTriplets(
      [n + 1, energies.length],
      entries.map(({ row }) => row),
      entries.map(({ col }) => col),
      Float64Array.from(entries, ({ value }) => value),
    ),
    stiffness: () => diagonal(energies).toDense(),
    energy: (weights) => energies.reduce((sum, energy, i) => sum + energy * weights[i] ** 2, 0),
  };
}

/** Replaces the one or two columns of each frequency m with `change` of them, which has this many rows. */
export function mapFrequencies(x: Tensor, rows: number, change: (columns: Tensor, m: number) => Tensor): Tensor {
  const [height, width] = x.shape;
  const result = zeroTensor([rows, width]);
  for (let m = 0; m <= frequencyOf(width - 1); m++) {
    const first = Math.max(0, 2 * m - 1);
    const count = Math.min(width, 2 * m + 1) - first;
    const place = (p: number): number => Math.floor(p / count) * width + first + (p % count);
    const columns = new Float64Array(height * count).map((_, p) => x.data[place(p)]);
    const { data } = change(new Tensor([height, count], columns), m);
    for (let p = 0; p < data.length; p++) result.data[place(p)] = data[p];
  }
  return result;
}

/**
 * The coefficients of ∂/∂x (`axis` 0) or ∂/∂y (1) on a disk of this radius. They reach one frequency further. With
 * R = Z/√(degree + 1), (∂/∂x ± i·∂/∂y) of R·e^(imθ) is the sum of 2·(degree + 1)·R·e^(i(m ± 1)θ) over all lower degrees.
 */
export function differentiateZernike({ shape: [size, width], data }: Tensor, axis: number, radius: number): Tensor {
  const wider = 2 * frequencyOf(width - 1) + 3;
  const result = zeroTensor([size, wider]);
  const height = (m: number): number => (m === 0 ? 1 : Math.SQRT2);
  for (let k = 0; k < width; k++) {
    const m = frequencyOf(k);
    const wasSine = k > 0 && k % 2 === 0;
    const isSine = wasSine !== (axis === 1);
    for (const step of [1, -1]) {
      const to = Math.abs(m + step);
      if (isSine && to === 0) continue;
      const column = to === 0 ? 0 : 2 * to - (isSine ? 0 : 1);
      const turn = axis === 0 ? 1 : wasSine ? -step : step;
      const factor = (turn * (isSine ? Math.sign(m + step) : 1) * height(m)) / height(to) / radius;
      const drop = to > m ? 1 : 0;
      let above = 0;
      for (let j = size - 1; j >= drop; j--) {
        above += data[j * width + k] * rimValue(m, j);
        result.data[(j - drop) * wider + column] += factor * above * rimValue(to, j - drop);
      }
    }
  }
  return result;
}
