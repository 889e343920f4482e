// The generator L of photobleaching on a uniform grid. A state has the free and the bound molecules along its first mode.
import { rangeOf } from '../../core/floats';
import type { LinearSystem } from '../../evolve/system';
import type { UniformGrid } from '../../spectral/uniform/grid';
import { meanOf } from '../../spectral/uniform/operator';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import type { Kinetics } from './problem';

/** The free and the bound part of a state. They share its memory. */
export function speciesOf({ shape, data }: Tensor): Tensor[] {
  const size = data.length / 2;
  return [0, size].map((start) => new Tensor(shape.slice(1), data.subarray(start, start + size)));
}

/** L = S + R. S has the mean bleach rate, and is a 2×2 matrix for each mode; R has the rest, and acts point by point. */
export class Generator {
  /** The modes of the state are damped at these rates, binding aside. */
  readonly #damping: readonly Float64Array[];
  /** The mean bleach rate less the local one; absent if they agree everywhere. */
  readonly rest: Float64Array | undefined;

  constructor(
    readonly grid: UniformGrid,
    readonly kinetics: Kinetics,
    readonly bleach?: Float64Array,
  ) {
    const [least, most] = bleach ? rangeOf(bleach) : [0, 0];
    const mean = bleach && least < most ? meanOf(bleach) : least;
    const squares = grid.symbol();
    this.#damping = kinetics.diffusion.map((own) => squares.map((square) => own * square + mean));
    this.rest = least < most ? bleach?.map((rate) => mean - rate) : undefined;
  }

  /** The eigenvalues of S for each mode, the fast branch first. */
  branches(): [Float64Array, Float64Array] {
    const { on, off } = this.kinetics;
    const [free, bound] = this.#damping;
    const coupling = 2 * Math.sqrt(on) * Math.sqrt(off);
    const fast = free.map((a, i) => -(a + on + bound[i] + off + Math.hypot(a + on - bound[i] - off, coupling)) / 2);
    // The determinant is a sum of positive terms, where the difference of the roots would cancel.
    const slow = fast.map((root, i) => root && (free[i] / root) * (bound[i] + off) + (bound[i] / root) * on);
    return [fast, slow];
  }

  /** y ← S·x, for distinct tensors of modes. */
  applyMean(x: Tensor, y: Tensor = zeroTensor(x.shape)): Tensor {
    const { on, off } = this.kinetics;
    const [free, bound] = this.#damping;
    const { size } = this.grid;
    for (let i = 0; i < size; i++) {
      const binding = on * x.data[i] - off * x.data[size + i];
      y.data[i] = -free[i] * x.data[i] - binding;
      y.data[size + i] = -bound[i] * x.data[size + i] + binding;
    }
    return y;
  }

  /** y ← y + R·x, for tensors of values. */
  addRest(x: Tensor, y: Tensor = zeroTensor(x.shape)): Tensor {
    const { rest } = this;
    if (!rest) return y;
    for (const start of [0, rest.length]) {
      for (let i = 0; i < rest.length; i++) y.data[start + i] += rest[i] * x.data[start + i];
    }
    return y;
  }

  /** No part of a state decays faster than this. */
  fastestRate(): number {
    return -rangeOf(this.branches()[0])[0] - (this.rest ? rangeOf(this.rest)[0] : 0);
  }

  /** L for real states of values, in two transforms per product. It is symmetric if a bound molecule has the `weight` off/on. */
  system(weight?: number): LinearSystem {
    const { grid } = this;
    const shape = [2, ...grid.shape];
    const modes = zeroTensor(shape);
    const apply = (x: Tensor, y: Tensor): void => {
      this.addRest(x, grid.inverse(this.applyMean(grid.forward(x, modes), y), y));
    };
    if (weight === undefined) return { shape, isComplex: false, apply, symmetry: 'none' };
    const mass = (x: Tensor, y: Tensor): void => {
      for (let i = 0; i < y.data.length; i++) y.data[i] = i < grid.size ? x.data[i] : weight * x.data[i];
    };
    return { shape, isComplex: false, apply, mass, symmetry: 'hermitian', bounds: [-this.fastestRate(), 0] };
  }
}
