// One run through time at one resolution in space: solving a slab, and what the data's errors on it do to u.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { checkSize } from '../../core/limits';
import type { Interval } from '../../spectral/axis';
import type { TimeScheme } from '../../spectral/time-scheme';
import { addScaled } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Influence } from '../series/accuracy';
import { type Expansion, sizesOf } from '../series/expansion';
import type { HeatSetup } from './problem';
import { type HeatData, Instants, type ModalSpace } from './space';

/** The solution on one slab. */
export interface Slab {
  readonly interval: Interval;
  readonly u: Expansion;
  readonly data: HeatData;
  /** The modal coefficients of u at the end. */
  readonly end: Float64Array;
}

/** The most slabs or steps that a user may ask for. All of them are kept. */
export const MOST_SLABS = 100_000;

/** e to this power is near the largest double. */
export const LARGEST_EXPONENT = 690;

/** The data are looked at between the nodes of time: on about this many points in all, at this many times. */
const PROBES = { points: 2 ** 17, fewest: 32, most: 1024 };

/** ∫e^(−rate·t) from 0 to `duration`. */
export const decayIntegral = (rate: number, duration: number): number =>
  Math.abs(rate * duration) < EPSILON ? duration : -Math.expm1(-rate * duration) / rate;

export class Run {
  readonly duration: number;
  /** The rate of the fastest growing mode, or 0. */
  readonly growth: number;
  readonly initial: { readonly expansion: Expansion; readonly modal: Tensor };
  /** The number of nodes in space. */
  readonly nodes: number;
  readonly #probes: Float64Array;

  /** Throws `NOT_FINITE` if a mode grows or decays beyond double precision. */
  constructor(
    readonly setup: HeatSetup,
    readonly space: ModalSpace,
  ) {
    const [start, end] = setup.time;
    this.duration = end - start;
    this.growth = Math.max(0, -space.leastRate);
    if (!space.rates.every((rate) => Math.abs(rate * this.duration) < 1e300)) {
      throw new KronsolveError(
        'NOT_FINITE',
        'diffusion or reaction, times time, is beyond double precision; scale them',
      );
    }
    if (this.growth * this.duration > LARGEST_EXPONENT) {
      const cause = setup.reaction < 0 ? 'reaction' : 'boundary';
      const rise = `${cause} makes u grow like exp(${describeScalar(this.growth)}·t)`;
      throw new KronsolveError('NOT_FINITE', `${rise}, which overflows double precision before time ${end}`);
    }
    this.initial = space.initial();
    this.nodes = countEntries(sizesOf(space.bases));
    const count = Math.min(PROBES.most, Math.max(PROBES.fewest, Math.floor(PROBES.points / this.nodes)));
    this.#probes = new Float64Array(count).map((_, i) => start + ((i + Math.SQRT1_2) / count) * this.duration);
  }

  /** Solves on one slab, from the modal coefficients at its start. */
  solve(scheme: TimeScheme, interval: Interval, start: Float64Array): Slab {
    const { space } = this;
    const data = space.data(scheme.basis(interval));
    const { load: z, lift } = space.load(data);
    const end = scheme.solve(space.rates, interval[1] - interval[0], start, z.data);
    const coefficients = checkOverflow(space.coefficients(z, lift), 'the solution');
    return { interval, u: { bases: data.f.bases, coefficients }, data, end };
  }

  /** Solves on `count` equal slabs in turn. Throws `TOO_LARGE` if they would not fit together. */
  *equalSlabs(scheme: TimeScheme, count: number): Generator<Slab> {
    checkSize(count * (scheme.degree + 1) * this.nodes, 'the solution at all times', 'use fewer slabs or steps');
    const [first, last] = this.setup.time;
    const timeAt = (i: number): number => (i === count ? last : first + (i / count) * this.duration);
    let state = this.initial.modal.data;
    for (let i = 0; i < count; i++) {
      const slab = this.solve(scheme, [timeAt(i), timeAt(i + 1)], state);
      state = slab.end;
      yield slab;
    }
  }

  /** What the root mean square over a slab counts for in that over the run. */
  weight([a, b]: Interval): number {
    return Math.sqrt((b - a) / this.duration);
  }

  /** f and the sides, with the most that they can do to u from a time on. */
  influences(data: HeatData, from: number): Influence[] {
    const gain = decayIntegral(this.space.leastRate, this.setup.time[1] - from);
    // What feeds u also multiplies the values that enter from a side.
    const fed = 1 + Math.max(this.growth, -this.setup.reaction) * gain;
    return this.space.influences(data, gain / fed).map((input) => ({ ...input, gain: input.gain * fed }));
  }

  /** `weight` for an error in the data. One that is briefer than the memory of u acts by its integral, which is less. */
  dataWeight(interval: Interval): number {
    const memory = decayIntegral(Math.abs(this.space.leastRate), this.duration);
    return this.weight(interval) * Math.min(1, Math.sqrt((interval[1] - interval[0]) / memory));
  }

  /**
   * For each of `influences`, the root mean square by which it misses its function at evenly spread times in the slab.
   * Empty if the slab's own nodes are as dense.
   */
  misfitsInTime({ interval: [a, b], data }: Slab): number[] {
    const last = this.space.bases.length;
    const basis = data.f.bases[last];
    const inputs = this.space.influences(data, 1);
    const times = this.#probes.filter((t) => t > a && t < b);
    if (2 * times.length < basis.size || inputs.every(({ source }) => typeof source !== 'function')) return [];
    const probed = this.space.influences(this.space.data(new Instants(times)), 1);
    const atTimes = basis.evaluation(times);
    return inputs.map(({ expansion }, i) => {
      const difference = multiplyMode(expansion.coefficients as Tensor, atTimes, last);
      addScaled(-1, probed[i].expansion.coefficients as Tensor, difference);
      return frobeniusNorm(difference) / Math.sqrt(times.length);
    });
  }
}
