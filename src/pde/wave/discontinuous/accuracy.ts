// What a solution on one mesh says about its own error.

import { rangeOf } from '../../../core/floats';
import { durationOf } from '../../../evolve/schedule';
import { weighted } from '../../../tensor/arithmetic';
import { frobeniusNorm } from '../../../tensor/norms';
import { copyTensor, type Tensor } from '../../../tensor/tensor';
import { isLookDue, type Look, RATE_SHARE, waveShare, worstOfLooks } from '../errors';
import type { CellAxis } from './axis';
import type { Equations } from './equations';
import { interpolate } from './field';
import { type Medium, RATE, U } from './medium';
import { misreading, type Reading } from './misreading';
import { isDirichlet } from './sources';
import { rootMeanSquare, type Tail, tailShare, tailsOf } from './tails';

/** The upwind solution is off by more than the best approximation, and a tail is only estimated. */
const CAUTION = 4;

/** Where coefficients decay slowly, those beyond the tail add up to this many times it, and upwinding hides them. */
const ROUGH = 12;

/**
 * The error that a tail stands for after crossing some cells. In each, a wave loses about the square of its tail's share;
 * see Ainsworth, "Dispersive and dissipative behaviour of high order discontinuous Galerkin finite element methods".
 */
function errorAfter(cells: number, axis: CellAxis, tail: Tail): number {
  const share = tailShare(axis, tail);
  // A kink smears as it travels, markedly so at low degrees. The power is fitted to plucked strings.
  const smearing = Math.max(1, cells / 8) ** Math.min(0.5, 2.5 / axis.element.size ** 2);
  return tail.size && tail.size * (CAUTION + ROUGH * smearing * share ** 0.25 + Math.min(cells * share, 2 / share));
}

/** Between snapshots, one state in this many is looked at. */
const LISTEN_EVERY = 8;

export class Accuracy {
  readonly #medium: Medium;
  /** The time by which uₜ is multiplied to be measured with u. */
  readonly #moment: number;
  /** The roots of the weights of the nodes. */
  readonly #roots: Float64Array;
  readonly #misread = new Map<string, number[]>();
  /** The largest state of the latest pass. A pulse may come and go between two snapshots. */
  #loudest: { readonly state: Tensor; readonly norm: number } | undefined;
  #looks: Look[] = [];
  #steps = 0;

  /** `sources` are f and the boundary data, each at the time when it is strongest. */
  constructor(
    readonly equations: Equations,
    readonly sources: readonly Reading[],
  ) {
    const { medium } = equations;
    const crossings = medium.axes.map(({ interval: [a, b] }, k) => (b - a) / medium.topSpeed(k));
    this.#medium = medium;
    this.#roots = medium.weights.map(Math.sqrt);
    this.#moment = RATE_SHARE * Math.min(durationOf(medium.setup.schedule), Math.max(...crossings));
  }

  /** The root mean square of u, with a little of uₜ. */
  readonly norm = (state: Tensor): number =>
    Math.hypot(this.#sizeOf(state, U), this.#moment * this.#sizeOf(state, RATE));

  readonly peak = (): number => this.#loudest?.norm ?? 0;

  /** Begins a pass. */
  forget(): void {
    [this.#loudest, this.#looks, this.#steps] = [undefined, [], 0];
  }

  /** Takes note of the state after a step, which ended at t. */
  overhear(state: Tensor, t: number): void {
    const progress = (t - this.#medium.setup.schedule.times[0]) / durationOf(this.#medium.setup.schedule);
    if (isLookDue(this.#looks, progress)) this.#looks.push(this.#look(state));
    const norm = this.#steps++ % LISTEN_EVERY === 0 ? this.norm(state) : 0;
    if (norm > this.peak()) this.#loudest = { state: copyTensor(state), norm };
  }

  /** See `Discretization.errors`. */
  readonly errors = (snapshots: readonly Tensor[]): number[] => {
    const loudest = this.#loudest ? [this.#loudest.state] : [];
    const between = [...this.#looks, ...loudest.map((state) => this.#look(state))];
    const looks = snapshots.map((state) => this.#look(state));
    const largest = looks.reduce((most, { size }) => Math.max(most, size), this.peak());
    const caused = this.#causedErrors([...snapshots, ...loudest], largest);
    return worstOfLooks(this.#medium.setup.box, looks, between, this.peak()).map((own, k) => Math.max(own, caused[k]));
  };

  /** The largest relative distance of u from that on a coarser mesh. */
  change(states: readonly Tensor[], coarse: readonly Tensor[], coarseAxes: readonly CellAxis[]): number {
    const grid = coarseAxes.map((axis) => axis.nodes());
    const distances = states.map((state, i) => {
      const now = interpolate(this.#medium.axes, this.equations.field(state, U), grid);
      for (let at = 0; at < now.data.length; at++) now.data[at] -= coarse[i].data[at];
      return rootMeanSquare(coarseAxes, now);
    });
    return waveShare(this.#medium.setup.box, distances, states.map(this.norm), this.peak());
  }

  #look(state: Tensor): Look {
    const medium = this.#medium;
    const [u, rate] = [U, RATE].map((field) => tailsOf(medium.axes, this.equations.field(state, field)));
    const errors = medium.axes.map((axis, k) => {
      const crossing = (axis.interval[1] - axis.interval[0]) / axis.cells / medium.topSpeed(k);
      const travelled = durationOf(medium.setup.schedule) / crossing;
      // The shortest waves turn their uₜ into u within about this time.
      const turn = Math.min(durationOf(medium.setup.schedule), crossing / axis.element.size);
      return Math.hypot(errorAfter(travelled, axis, u[k]), turn * errorAfter(travelled, axis, rate[k]));
    });
    return { size: this.norm(state), errors };
  }

  /** For each axis, the most that a misread input does to a u of this size, as a share of it. */
  #causedErrors(states: readonly Tensor[], size: number): number[] {
    const medium = this.#medium;
    const { box, initial, velocity, density, diffusion, reaction } = medium.setup;
    const duration = durationOf(medium.setup.schedule);
    const lightest = rangeOf(medium.density)[0];
    const swing = duration * states.reduce((most, state) => Math.max(most, this.#sizeOf(state, RATE)), 0);
    const pushed = duration ** 2 / (2 * lightest);
    const gainOf = ({ wall }: Reading): number => {
      if (!wall) return pushed;
      if (isDirichlet(box, wall)) return 1;
      const [least, most] = rangeOf(medium.diffusion[wall[0]]);
      return (duration * (box[wall[0]].absorbers[wall[1]] ? 1 : most)) / Math.sqrt(lightest * least);
    };
    const gains: [Reading, number][] = [
      [initial, 1],
      [velocity, duration],
      [reaction, pushed * size],
      ...[density, ...diffusion].map((input): [Reading, number] => [{ ...input, isMaterial: true }, size + swing]),
      ...this.sources.map((source): [Reading, number] => [source, gainOf(source)]),
    ];
    const errors = gains.map(([reading, gain]) => {
      const key = `${reading.name} ${reading.wall}`;
      const misread = this.#misread.get(key) ?? misreading(medium, reading);
      this.#misread.set(key, misread);
      return misread.map((error) => error && gain && Math.min(1, (error * gain) / size));
    });
    return medium.axes.map((_, k) => Math.max(...errors.map((own) => own[k])));
  }

  #sizeOf(state: Tensor, field: number): number {
    return frobeniusNorm(weighted(this.equations.field(state, field), this.#roots));
  }
}
