// The space side of the heat equation, whatever is done about time. With z the modal coefficients of u itself, lift and
// all, each mode obeys ∂ₜᵒʳᵈᵉʳz + rate·z = load. So boundary data are never differentiated in time.
import type { Interval } from '../../spectral/axis';
import type { Basis } from '../../spectral/basis';
import { type GalerkinAxis, galerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { countEntries } from '../../tensor/shape';
import { reshape, type Tensor, zeroTensor } from '../../tensor/tensor';
import { basesOf, forEachLine, fromModes, isHomogeneous, toModes } from '../galerkin/axes';
import { addWeakSecondDerivative, lift, sideInfluences } from '../galerkin/boundary';
import { type Source, sampleFormula } from '../sampling';
import { type Influence, misfit } from '../series/accuracy';
import { type Expansion, expand, gridOf, interpolate, sizesOf } from '../series/expansion';
import { expandSides, type SideData } from '../series/sides';
import type { HeatSetup } from './problem';

function identity(size: number): Tensor {
  const matrix = zeroTensor([size, size]);
  for (let i = 0; i < size; i++) matrix.data[i * size + i] = 1;
  return matrix;
}

/** Stands for a basis in time where data are wanted at given times: its coefficients are the values there. */
export class Instants implements Basis {
  readonly isPeriodic = false;
  readonly interval: Interval;
  readonly size: number;

  constructor(readonly times: Float64Array) {
    this.size = times.length;
    this.interval = [times[0], times[this.size - 1]];
  }

  nodes(): Float64Array {
    return this.times.slice();
  }

  analysis(): Tensor {
    return identity(this.size);
  }

  /** Picks the values at those points that are among the times. */
  evaluation(points: Float64Array): Tensor {
    const matrix = zeroTensor([points.length, this.size]);
    for (const [i, t] of points.entries())
      matrix.data.set(
        this.times.map((own) => Number(own === t)),
        i * this.size,
      );
    return matrix;
  }

  means(): Float64Array {
    return new Float64Array(this.size).fill(1 / this.size);
  }
}

/** f and the boundary data on the bases of space and, last, one of time. */
export interface HeatData {
  readonly f: Expansion;
  /** Empty if all boundary data are zero. */
  readonly sides: readonly SideData[];
  readonly warnings: readonly string[];
}

/** Boundary data blended into the box, and the modal coefficients of that. */
export interface Lift {
  readonly coefficients: Tensor;
  readonly modal: Tensor;
}

/** The right sides of the modes' equations. Tensors have one mode per axis, and then that of the basis in time. */
export interface ModalLoad {
  readonly load: Tensor;
  /** Undefined if all boundary data are zero. */
  readonly lift: Lift | undefined;
}

/** −diffusion·Δ + reaction on Galerkin axes. Costs O(n³) per axis to make; each method costs O(d·n) per unknown. */
export class ModalSpace {
  readonly bases: readonly Basis[];
  /** The number of modes along each axis. */
  readonly shape: readonly number[];
  /** The eigenvalue of the operator for each mode, in row-major order, and the least of them. */
  readonly rates: Float64Array;
  readonly leastRate: number;
  /** Those of −Δ alone. */
  readonly #eigenvalues: Float64Array;

  constructor(
    readonly setup: Pick<HeatSetup, 'box' | 'initial' | 'f' | 'diffusion' | 'reaction'>,
    readonly axes: readonly GalerkinAxis[],
  ) {
    const spectra = axes.map((axis) => axis.modes().values);
    this.bases = basesOf(axes);
    this.shape = spectra.map(({ length }) => length);
    this.#eigenvalues = new Float64Array(countEntries(this.shape));
    forEachLine(spectra, 0, (partial, last, offset) => {
      for (let i = 0; i < last.length; i++) this.#eigenvalues[offset + i] = partial + last[i];
    });
    this.rates = this.#eigenvalues.map((value) => setup.diffusion * value + setup.reaction);
    this.leastRate = this.rates.reduce((least, rate) => Math.min(least, rate));
  }

  /** The interpolant of the initial data, and z at the first time. Data that miss the boundary conditions are projected. */
  initial(): { expansion: Expansion; modal: Tensor } {
    const expansion = expand(this.setup.initial, 'initial', this.bases);
    return { expansion, modal: toModes(expansion.coefficients, this.axes) };
  }

  /** Interpolates the data at the nodes of space and of `time`. Throws as `sampleFormula` does. */
  data(time: Basis): HeatData {
    const { box, f } = this.setup;
    const bases = [...this.bases, time];
    return {
      f:
        f.formula === 0
          ? { bases, coefficients: zeroTensor(sizesOf(bases)) }
          : interpolate(sampleFormula(f, gridOf(bases)), bases, f.name, true),
      ...(isHomogeneous(box) ? { sides: [], warnings: [] } : this.sides(time)),
    };
  }

  /** The boundary data alone, even if they are all zero. */
  sides(time: Basis): Omit<HeatData, 'f'> {
    return expandSides(this.setup.box, [...this.bases, time]);
  }

  /** The load of each mode, on the basis in time that the data have. */
  load({ f, sides }: HeatData): ModalLoad {
    const { axes, setup } = this;
    const count = f.bases[axes.length].size;
    if (sides.length === 0) {
      const load = setup.f.formula === 0 ? zeroTensor([...this.shape, count]) : toModes(f.coefficients, axes);
      return { load, lift: undefined };
    }
    // Time has no sides, so the lift asks nothing of its axis but the size.
    const coefficients = lift(sides, [...axes, galerkinAxis([0, 1], 'periodic', count, true)]);
    const laplacian = zeroTensor(coefficients.shape);
    for (const k of axes.keys()) addWeakSecondDerivative(coefficients, axes, sides, k, laplacian);
    const weak = scaledCopy(setup.diffusion, laplacian);
    addScaled(1, f.coefficients, weak);
    const [load, modal] = [toModes(weak, axes), toModes(coefficients, axes)];
    for (let mode = 0; mode < this.rates.length; mode++) {
      const weight = setup.diffusion * this.#eigenvalues[mode];
      for (let at = mode * count; at < (mode + 1) * count; at++) load.data[at] += weight * modal.data[at];
    }
    return { load, lift: { coefficients, modal } };
  }

  /** The coefficients of u on `bases`, from z and a lift with the same last mode. z is overwritten. */
  coefficients(z: Tensor, lifted: Lift | undefined): Tensor {
    if (lifted) addScaled(-1, lifted.modal, z);
    const u = fromModes(z, this.axes);
    if (lifted) addScaled(1, lifted.coefficients, u);
    return u;
  }

  /** f and the sides as inputs of a problem in which a unit of f changes u by at most `gain`. */
  influences({ f, sides }: HeatData, gain: number): Influence[] {
    const { formula, name } = this.setup.f;
    const ofSides = sideInfluences(sides, this.axes, gain * this.setup.diffusion);
    return [{ expansion: f, gain, source: formula, name }, ...ofSides];
  }
}

/** The initial data as an input of a problem in space and time. `tail` has the bases that stand for time. */
export function initialInfluence(
  source: Source,
  expansion: Expansion,
  gain: number,
  tail: readonly Basis[],
): Influence {
  const input = { expansion, gain, source, name: 'initial' };
  const bases = [...expansion.bases, ...tail];
  return {
    ...input,
    expansion: { bases, coefficients: reshape(expansion.coefficients, sizesOf(bases)) },
    ownMisfit: () => misfit(input),
  };
}
