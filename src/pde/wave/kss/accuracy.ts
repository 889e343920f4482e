// The error that a uniform grid leaves in a wave: its tails, the phase that differences lose, and misread data.

import type { UniformGrid } from '../../../spectral/uniform/grid';
import { extremesOf, type GridOperator, meanOf } from '../../../spectral/uniform/operator';
import { rootMeanSquare } from '../../../tensor/norms';
import type { Tensor } from '../../../tensor/tensor';
import type { Input } from '../../elliptic/problem';
import { differenceErrors, gridExpansions, gridMisreading, type ModeError, uniformGrid } from '../../evolution/uniform';
import { distance, type Expansion } from '../../series/expansion';
import { isLookDue, type Look, lostWaves, misreadStart, PASSING, RATE_SHARE, waveShare, worstOfLooks } from '../errors';
import type { WaveSetup } from '../problem';
import { halvesOf } from '../state';
import type { GridWave } from './flow';

/** The estimates for differences, and for a diffusion that slopes at a wall, are those of an average wave. */
const CAUTION = 2;

/** Aliases on a uniform grid can make a jump look like a kink. */
const ALIASED = 1.5;

/** What differences get wrong of a mode: a share of its stiffness, and half that of its phase. */
function dispersion({ grid, symbol, diffusion }: GridOperator, duration: number): ModeError {
  const mean = meanOf(diffusion);
  return (modes, i, _, deficit) => {
    const stiffness = Math.max(Math.abs(symbol[i]), 1 / duration ** 2);
    const frequency = Math.sqrt(stiffness);
    const share = ((mean * deficit) / stiffness) * (1 + (frequency * duration) / 2);
    return Math.min(2, CAUTION * share) * Math.hypot(modes[i], modes[grid.size + i] / frequency);
  };
}

/**
 * A coefficient obeys no boundary condition, so it is read in cosines. What it multiplies, u or its slope, vanishes at
 * the `idle` kind of wall, and so it is tapered there.
 */
function misreadCoefficient({ box }: WaveSetup, grid: UniformGrid, { source, name }: Input, idle: string): number[] {
  if (typeof source !== 'function') return grid.shape.map(() => 0);
  const level = { value: 0, slope: 1 };
  const walled = box.map((extent) =>
    extent.ends === 'periodic' ? extent : { ...extent, ends: [level, level] as const },
  );
  const taper = (x: number, k: number): number => {
    const [{ ends }, [a, b]] = [grid.axes[k], box[k].interval];
    const angle = (Math.PI * (x - a)) / (2 * (b - a));
    return (ends[0] === idle ? Math.sin(angle) ** 2 : 1) * (ends[1] === idle ? Math.cos(angle) ** 2 : 1);
  };
  const tapered = (...point: number[]): number => point.reduce((value, x, k) => value * taper(x, k), source(...point));
  return gridMisreading(uniformGrid(walled, grid.shape), tapered, name);
}

/** The measures of the states of one grid. */
export class Accuracy {
  /** The time by which uₜ is multiplied to be measured with u. */
  readonly #moment: number;
  /** The largest state of the latest pass. */
  #peak = 0;
  #looks: Look[] = [];

  /** `f` is the source at the time when it is strongest. */
  constructor(
    readonly setup: WaveSetup,
    readonly wave: GridWave,
    readonly f: Input,
    readonly density: number,
  ) {
    const longest = Math.max(...setup.box.map(({ interval: [a, b] }) => b - a));
    this.#moment = RATE_SHARE * Math.min(wave.duration, longest / Math.sqrt(extremesOf(wave.operator.diffusion)[1]));
  }

  /** The root mean square of u, with a little of uₜ. */
  readonly norm = (state: Tensor): number => {
    const [u, rate] = halvesOf(state).map(rootMeanSquare);
    return Math.hypot(u, this.#moment * rate);
  };

  readonly peak = (): number => this.#peak;

  /** To be called before each step. */
  follow(state: Tensor, t: number): void {
    const elapsed = t - this.setup.schedule.times[0];
    if (elapsed === 0) [this.#peak, this.#looks] = [0, []];
    this.#peak = Math.max(this.#peak, this.norm(state));
    if (isLookDue(this.#looks, elapsed / this.wave.duration)) this.#looks.push(this.#look(state));
  }

  /** See `Discretization.errors`. */
  readonly errors = (states: readonly Tensor[]): number[] => {
    const { operator, duration } = this.wave;
    const { grid } = operator;
    const looks = states.map((state) => this.#look(state));
    const sizes = looks.map(({ size }) => size);
    const totals = sizes.map((size) => Math.max(size, PASSING * this.#peak) * Math.sqrt(grid.size));
    const phases = differenceErrors(grid, states, totals, dispersion(operator, duration));
    const caused = this.#causedErrors(
      states,
      sizes.reduce((most, size) => Math.max(most, size), this.#peak),
    );
    const own = worstOfLooks(this.setup.box, looks, this.#looks, this.#peak);
    return own.map((error, k) => Math.max(error, phases[k], caused[k]));
  };

  /** The largest relative distance of u from that on a coarser grid. */
  change(states: readonly Tensor[], coarse: readonly Tensor[], coarseGrid: UniformGrid): number {
    const seriesOf = (grid: UniformGrid, state: Tensor): Expansion => gridExpansions(grid, halvesOf(state)[0])[0];
    const { grid } = this.wave.operator;
    const distances = states.map((state, i) => distance(seriesOf(grid, state), seriesOf(coarseGrid, coarse[i])));
    return waveShare(this.setup.box, distances, states.map(this.norm), this.#peak);
  }

  #look(state: Tensor): Look {
    const { grid, diffusion } = this.wave.operator;
    const [u, rate] = gridExpansions(grid, state).map(lostWaves);
    const slowest = Math.sqrt(extremesOf(diffusion)[0]);
    const errors = grid.axes.map(({ step }, k) => {
      // The shortest waves turn their uₜ into u within this time.
      const turn = Math.min(this.wave.duration, step / (Math.PI * slowest));
      return ALIASED * Math.hypot(u[k], turn * rate[k]);
    });
    return { size: this.norm(state), errors };
  }

  /** For each axis, the most that a misread input does to a u of this size, as a share of it. */
  #causedErrors(states: readonly Tensor[], size: number): number[] {
    const { setup, density, wave } = this;
    const { operator, duration } = wave;
    const { grid } = operator;
    const initial = misreadStart(gridExpansions(grid, halvesOf(states[0])[0])[0], setup.initial);
    const [velocity, source] = [setup.velocity, this.f].map((input) => gridMisreading(grid, input.source, input.name));
    const diffusion = misreadCoefficient(setup, grid, setup.diffusion[0], 'neumann');
    const reaction = misreadCoefficient(setup, grid, setup.reaction, 'dirichlet');
    const swing = duration * states.reduce((most, state) => Math.max(most, rootMeanSquare(halvesOf(state)[1])), 0);
    const pushed = duration ** 2 / (2 * density);
    return grid.axes.map((_, k) => {
      const caused = Math.max(
        initial[k],
        velocity[k] * duration,
        (source[k] + reaction[k] * size) * pushed,
        (CAUTION * diffusion[k] * (size + swing)) / (density * meanOf(operator.diffusion)),
      );
      return caused && Math.min(1, caused / size);
    });
  }
}
