// What a grid gets wrong of the data, as a finer grid shows it.
import { EPSILON, rangeOf } from '../../../core/floats';
import { recent } from '../../../evolve/steppers/caches';
import type { UniformAxis } from '../../../spectral/uniform/axis';
import { scaleEntries, type UniformGrid } from '../../../spectral/uniform/grid';
import { addScaled, scaleMode, weighted } from '../../../tensor/arithmetic';
import { multiplyModes } from '../../../tensor/mode-product';
import { frobeniusNorm } from '../../../tensor/norms';
import { compressTriplets, type SparseMatrix } from '../../../tensor/sparse';
import { copyTensor, type Tensor } from '../../../tensor/tensor';
import { uniformGrid } from '../../evolution/uniform';
import { fastSize } from '../../evolution/uniform-sizes';
import { sampleInitial } from '../initial';
import type { Hamiltonian } from './hamiltonian';
import { type GridSetup, potentialOn } from './potential';

/** The finer grid has this many times the points, and at least `PROBES` of them or `PROBES_PER_AXIS` along each axis. */
const FINER = 4;
const PROBES = 2 ** 15;
const PROBES_PER_AXIS = 2 ** 12;

/** The finer grid misreads rough data too, so the difference between the two shows only a part of the error. */
const SAFETY = 2;

/** The relative error of a product that has been through the transforms. */
const ROUNDING = 4 * EPSILON;

/** Modes up to this many times a state's kinetic energy may be driven in resonance. */
const RESONANT = 4;

/** The matrix from the modes of an axis to those of the same function on a finer one. */
function embedding(coarse: UniformAxis, fine: UniformAxis): SparseMatrix {
  const [n, size] = [coarse.basis.size, fine.basis.size];
  const [rows, cols, values]: number[][] = [[], [], []];
  for (let m = 0; m < n; m++) {
    const mirrored = size - (n - m);
    // The shortest wave of a periodic axis is a cosine, and so half of each of two modes.
    const targets = coarse.ends !== 'periodic' || 2 * m < n ? [m] : 2 * m === n ? [m, mirrored] : [mirrored];
    for (const row of targets) {
      rows.push(row);
      cols.push(m);
      values.push(Math.sqrt(coarse.step / fine.step) / targets.length);
    }
  }
  return compressTriplets([size, n], rows, cols, Float64Array.from(values));
}

/** Each method gives, for each axis, an error relative to u. Values on the grid are taken as they are, and have none. */
export class Misreading {
  readonly #setup: GridSetup;
  readonly #hamiltonian: Hamiltonian;
  readonly #fine: UniformGrid;
  readonly #embeddings: readonly SparseMatrix[];
  readonly #finePotential: (t: number) => Float64Array;

  constructor(hamiltonian: Hamiltonian, setup: GridSetup) {
    const { shape, axes } = hamiltonian.grid;
    const least = Math.min(PROBES_PER_AXIS, PROBES ** (1 / shape.length));
    const finer = (n: number): number => Math.max(least, n + 1, Math.floor(n * FINER ** (1 / shape.length)));
    const sizes = shape.map((n, k) => fastSize(finer(n), setup.box[k]));
    const fine = uniformGrid(setup.box, sizes);
    this.#setup = setup;
    this.#hamiltonian = hamiltonian;
    this.#fine = fine;
    this.#embeddings = axes.map((axis, k) => embedding(axis, fine.axes[k]));
    this.#finePotential = recent(1, potentialOn(fine, setup));
  }

  /** The distance of the first state's interpolant from `initial`. The equation keeps it. */
  ofStart(start: Tensor): number[] {
    const { initial } = this.#setup;
    if (typeof initial !== 'function') return this.#none();
    const exact = this.#fine.forward(sampleInitial(initial, this.#fine.nodes()));
    const missed = this.#fineModes(start);
    const size = Math.max(frobeniusNorm(exact), frobeniusNorm(missed));
    addScaled(-1, exact, missed);
    return this.#blame(size && frobeniusNorm(missed) / size, exact);
  }

  /**
   * What the error in the product V(t)·state adds up to in a time of this length. It counts only where the wave is, so a
   * potential need not be periodic, or smooth, where the wave never comes.
   */
  ofPotential(state: Tensor, t: number, duration: number): number[] {
    const { potential, schedule, kinetic } = this.#setup;
    if (typeof potential.at(t) !== 'function') return this.#none();
    const modes = this.#fineModes(state);
    const size = frobeniusNorm(modes);
    if (size === 0) return this.#none();
    const values = scaleEntries(
      this.#fine.inverse(modes),
      this.#finePotential(potential.isStatic ? schedule.times[0] : t),
    );
    const exact = this.#fine.forward(values, values);
    const missed = this.#fineModes(weighted(state, this.#hamiltonian.potential(t)));
    addScaled(-1, exact, missed);
    const energies = this.#fine.symbol(kinetic);
    const resonant = (RESONANT * frobeniusNorm(scaleEntries(modes, energies))) / size;
    // Quicker modes turn away from what drives them, and so do not grow with time.
    const gains = energies.map((energy) => Math.min(duration, 2 / Math.max(0, energy - resonant)));
    // The steps answer for the rounding of a large potential, which no finer grid would cure.
    const rounding = ROUNDING * frobeniusNorm(exact) * duration;
    return this.#blame((SAFETY * Math.max(0, frobeniusNorm(scaleEntries(missed, gains)) - rounding)) / size, exact);
  }

  #none(): number[] {
    return this.#fine.shape.map(() => 0);
  }

  #fineModes(values: Tensor): Tensor {
    return multiplyModes(this.#hamiltonian.grid.forward(values), this.#embeddings);
  }

  /** Shares an error among the axes, by how much of a function lies beyond the reach of each. */
  #blame(error: number, modes: Tensor): number[] {
    const { shape } = modes;
    if (shape.length === 1) return [error];
    const beyond = this.#fine.axes.map(({ wavenumbers }, k) => {
      const reach = rangeOf(this.#hamiltonian.grid.axes[k].wavenumbers)[1];
      const mask = wavenumbers.map((w) => Number(w >= reach));
      return frobeniusNorm(scaleMode(copyTensor(modes), mask, k));
    });
    const all = Math.hypot(...beyond);
    return beyond.map((own) => error * (all > 0 ? own / all : shape.length ** -0.5));
  }
}
