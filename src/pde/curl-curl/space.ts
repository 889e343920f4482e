// The polynomial fields on a box that have no divergence and no normal component. A component is a sum of products of sines
// along its own axis and cosines along the others (see axis.ts). A mode with the wave vector k and the vector of components
// v then has the divergence k·v times cosines, so the unknowns are its amplitudes across k: one in 2D and two in 3D.
// Modes with one index 0 have one amplitude, and make up the three face families of Qin, Sheng and Yang.
import { addScaled, weighted } from '../../tensor/arithmetic';
import { multiplyModes } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { forEachLine } from '../galerkin/axes';
import type { CavityAxis, Table, Tables } from './axis';

/** The [p, q] of each component ∂u_q/∂x_p − ∂u_p/∂x_q of a curl. A rectangle has only the last. */
const PLANES = [
  [1, 2],
  [2, 0],
  [0, 1],
];

/** For each component, its share of every amplitude. The directions of a mode are orthonormal, or zero where it lacks one. */
function directionsOf(wavenumbers: readonly Float64Array[], shape: readonly number[]): Float64Array[] {
  const [xs, ys, zs = Float64Array.of(0)] = wavenumbers;
  const directions = wavenumbers.map(() => zeroTensor(shape).data);
  const second = xs.length * ys.length * zs.length;
  let at = 0;
  for (const x of xs) {
    for (const y of ys) {
      const level = Math.hypot(x, y);
      for (const z of zs) {
        if (x > 0 && y > 0) {
          directions[0][at] = y / level;
          directions[1][at] = -x / level;
        }
        if (z > 0 && level > 0) {
          const length = Math.sqrt(level * level + z * z);
          directions[0][second + at] = (x / level) * (z / length);
          directions[1][second + at] = (y / level) * (z / length);
          directions[2][second + at] = -level / length;
        }
        at++;
      }
    }
  }
  return directions;
}

function squaresOf(wavenumbers: readonly Float64Array[], shape: readonly number[]): Float64Array {
  const { data } = zeroTensor(shape);
  const terms = [new Float64Array(shape[0]), ...wavenumbers.map((list) => list.map((k) => k * k))];
  forEachLine(terms, 0, (partial, last, offset) => {
    for (let i = 0; i < last.length; i++) data[offset + i] = partial + last[i];
  });
  return data;
}

/** The matrices of component c, differentiated along another axis if that is given. */
function factors(tables: readonly Tables[], role: keyof Tables, c: number, along?: number): Tensor[] {
  const kind = (k: number): keyof Table => (k === c ? 'sines' : k === along ? 'slopes' : 'cosines');
  return tables.map((table, k) => table[role][kind(k)]);
}

/** Amplitudes are orthonormal coordinates. Those that a mode lacks are kept at zero. */
export class FieldSpace {
  /** Of the amplitudes: the direction, and then the mode's index along each axis. */
  readonly shape: readonly number[];
  /** |k|² for each amplitude. */
  readonly squares: Float64Array;
  readonly #directions: readonly Float64Array[];
  readonly #planes: readonly (readonly number[])[];

  constructor(readonly axes: readonly CavityAxis[]) {
    const wavenumbers = axes.map((axis) => axis.wavenumbers);
    this.shape = [axes.length - 1, ...wavenumbers.map(({ length }) => length)];
    this.squares = squaresOf(wavenumbers, this.shape);
    this.#directions = directionsOf(wavenumbers, this.shape);
    this.#planes = axes.length === 2 ? PLANES.slice(2) : PLANES;
  }

  /** The modal coefficients of each component. */
  components({ data }: Tensor): Tensor[] {
    return this.#directions.map((shares) => {
      const component = zeroTensor(this.shape.slice(1));
      const { data: sums } = component;
      for (let first = 0; first < data.length; first += sums.length) {
        for (let i = 0; i < sums.length; i++) sums[i] += shares[first + i] * data[first + i];
      }
      return component;
    });
  }

  /** The transpose of `components`, which drops the part of each mode along its wave vector. */
  amplitudes(components: readonly Tensor[]): Tensor {
    const amplitudes = zeroTensor(this.shape);
    const { data: sums } = amplitudes;
    for (const [c, { data }] of components.entries()) {
      const shares = this.#directions[c];
      for (let first = 0; first < sums.length; first += data.length) {
        for (let i = 0; i < data.length; i++) sums[first + i] += shares[first + i] * data[i];
      }
    }
    return amplitudes;
  }

  /** The components of a field, as the coefficients or the values that `tables` hold. */
  field(x: Tensor, tables: readonly Tables[]): Tensor[] {
    return this.components(x).map((modal, c) => multiplyModes(modal, factors(tables, 'trial', c)));
  }

  /** The transpose of `field`. */
  load(field: readonly Tensor[], tables: readonly Tables[]): Tensor {
    return this.amplitudes(field.map((component, c) => multiplyModes(component, factors(tables, 'tests', c))));
  }

  /** As `field`, for its curl. */
  curl(x: Tensor, tables: readonly Tables[]): Tensor[] {
    const modal = this.components(x);
    return this.#planes.map(([p, q]) => {
      const curl = multiplyModes(modal[q], factors(tables, 'trial', q, p));
      addScaled(-1, multiplyModes(modal[p], factors(tables, 'trial', p, q)), curl);
      return curl;
    });
  }

  /** The transpose of `curl`. */
  curlLoad(curl: readonly Tensor[], tables: readonly Tables[]): Tensor {
    const modal = this.axes.map(() => zeroTensor(this.shape.slice(1)));
    for (const [i, [p, q]] of this.#planes.entries()) {
      addScaled(1, multiplyModes(curl[i], factors(tables, 'tests', q, p)), modal[q]);
      addScaled(-1, multiplyModes(curl[i], factors(tables, 'tests', p, q)), modal[p]);
    }
    return this.amplitudes(modal);
  }

  /** The norm of a load against test functions whose curls are alike in size, so that the roughest do not swamp it. */
  dualNorm(load: Tensor): number {
    const least = Math.min(...this.axes.map(({ wavenumbers }) => wavenumbers[1]));
    const weights = this.squares.map((square) => square && least / Math.sqrt(square));
    return frobeniusNorm(weighted(load, weights));
  }
}
