// H(t) = −Δ/(2·mass) + V(t) on a uniform grid, and the exact flows of its two parts.
import { KronsolveError } from '../../../core/errors';
import { rangeOf } from '../../../core/floats';
import { recent } from '../../../evolve/steppers/caches';
import { type ExactFlow, MOST_LENGTHS } from '../../../evolve/steppers/splitting';
import type { LinearSystem } from '../../../evolve/system';
import type { Interval } from '../../../spectral/axis';
import { scaleEntries, type UniformGrid } from '../../../spectral/uniform/grid';
import { planesOf, type Tensor, zeroTensor } from '../../../tensor/tensor';
import { phasesOf, rotate, timesMinusI } from '../phases';
import { type GridSetup, potentialOn } from './potential';

/** The most entries that the tables of phases for one part may have together. */
const TABLE_ENTRIES = 2 ** 23;

/** Keeps products of a few energies and times inside the range of doubles. */
const LARGEST_ENERGY = 1e100;

/** `phasesOf` for the lengths that a splitting keeps coming back to. */
function phaseTables(energies: Float64Array): (dt: number) => Float64Array[] {
  const count = Math.min(MOST_LENGTHS, Math.ceil(TABLE_ENTRIES / energies.length));
  return recent(count, (dt) => phasesOf(energies, dt));
}

function checkEnergies(energies: Float64Array, name: string): Float64Array {
  const [least, most] = rangeOf(energies);
  if (Math.max(-least, most) <= LARGEST_ENERGY) return energies;
  throw new KronsolveError('NOT_FINITE', `${name} exceeds ${LARGEST_ENERGY} on the grid; scale the input`);
}

/** All tensors that it takes are complex values at the nodes. */
export class Hamiltonian {
  /** The kinetic energy of each mode. */
  readonly kinetic: Float64Array;
  readonly #isStatic: boolean;
  readonly #start: number;
  readonly #potentials: (t: number) => Float64Array;

  constructor(
    readonly grid: UniformGrid,
    setup: GridSetup,
  ) {
    const { kinetic, potential, schedule } = setup;
    const valuesAt = potentialOn(grid, setup);
    this.kinetic = checkEnergies(grid.symbol(kinetic), 'the kinetic energy');
    this.#isStatic = potential.isStatic;
    this.#start = schedule.times[0];
    this.#potentials = recent(2, (t) => checkEnergies(valuesAt(t), 'potential'));
  }

  /** V at the nodes, by default at the first time. Callers must not change it. */
  potential(t: number = this.#start): Float64Array {
    return this.#potentials(this.#isStatic ? this.#start : t);
  }

  /** An interval that holds the eigenvalues, by Weyl's inequality. */
  bounds(t?: number): Interval {
    const [kinetic, potential] = [rangeOf(this.kinetic), rangeOf(this.potential(t))];
    return [kinetic[0] + potential[0], kinetic[1] + potential[1]];
  }

  /** y ← H·x for the given V. */
  apply(potential: Float64Array, x: Tensor, y: Tensor = zeroTensor(x.shape, true)): Tensor {
    this.grid.inverse(scaleEntries(this.grid.forward(x, y), this.kinetic), y);
    const sources = planesOf(x);
    for (const [plane, to] of planesOf(y).entries()) {
      const from = sources[plane];
      for (let i = 0; i < to.length; i++) to[i] += potential[i] * from[i];
    }
    return y;
  }

  /** u′ = −i·H(t)·u. */
  system(t?: number): LinearSystem {
    const potential = this.potential(t);
    const [least, most] = this.bounds(t);
    const apply = (x: Tensor, y: Tensor): void => timesMinusI(this.apply(potential, x, y));
    return { shape: this.grid.shape, isComplex: true, symmetry: 'skew', bounds: [-most, -least], apply };
  }

  kineticFlow(): ExactFlow {
    const phases = phaseTables(this.kinetic);
    return (state, _, dt) => this.grid.inverse(rotate(this.grid.forward(state, state), phases(dt)), state);
  }

  potentialFlow(): ExactFlow {
    if (!this.#isStatic) return (state, t, dt) => rotate(state, phasesOf(this.potential(t), dt));
    const phases = phaseTables(this.potential());
    return (state, _, dt) => rotate(state, phases(dt));
  }
}
