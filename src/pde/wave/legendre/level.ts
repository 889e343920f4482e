// The wave problem on one Legendre grid: its first state, its watched steps, and its errors.

import type { Flow } from '../../../evolve/flow';
import { runOf } from '../../../evolve/schedule';
import { following, oneSided } from '../../../evolve/timing';
import type { Interval } from '../../../spectral/axis';
import { stack } from '../../../tensor/arithmetic';
import { frobeniusNorm } from '../../../tensor/norms';
import type { Tensor } from '../../../tensor/tensor';
import type { Drives } from '../../evolution/drives';
import type { Discretization } from '../../evolution/solve';
import { distance, type Expansion } from '../../series/expansion';
import { Series } from '../../series/series';
import { lostWaves, waveShare } from '../errors';
import type { WaveFields, WaveSetup } from '../problem';
import { halvesOf } from '../state';
import { dataErrors, slowestOf } from './accuracy';
import { nodalAxis } from './axis';
import { Energy } from './energy';
import type { Integrator } from './integrators';
import { inputOn, sampleMedium } from './medium';
import { WaveOperator } from './operator';
import { type Load, loadOf } from './sources';

/** The fewest steps that a pass takes unless the user says otherwise, and about the most after which it is looked at. */
const FEWEST_STEPS = 8;
const LOOKS = 32;

/** The most that the latest pass went through. Waves may be short, or present at all, only between two snapshots. */
class Extremes {
  amplitude = 0;
  frequency = 0;
  tails: readonly number[] = [];
  #next = -Infinity;

  constructor(
    readonly operator: WaveOperator,
    readonly energy: Energy,
    readonly run: Interval,
  ) {}

  /** Takes in a state, and returns its amplitude. */
  look(state: Tensor): number {
    const amplitude = this.energy.amplitude(state);
    const [y] = halvesOf(state);
    this.tails = lostWaves(this.operator.expansionOf(y)).map((tail, k) => Math.max(tail, this.tails[k] ?? 0));
    if (amplitude > this.amplitude) {
      [this.amplitude, this.frequency] = [amplitude, Math.sqrt(Math.abs(this.energy.quotient(y)))];
    }
    return amplitude;
  }

  /** To be called before each step. */
  follow(state: Tensor, t: number): void {
    const [start, end] = this.run;
    if (t === start) [this.amplitude, this.tails] = [0, []];
    else if (t >= this.#next) this.look(state);
    else return;
    this.#next = t + (end - start) / LOOKS;
  }
}

/** The load as the steps read it: on their own side of a jump. */
class StepLoad {
  /** The largest norm of F so far. */
  strongest = 0;
  /** The start and length of the current step. */
  step: readonly [number, number] = [0, 0];
  readonly at: Load | undefined;

  constructor(load: Load | undefined, inside: ReturnType<typeof oneSided>) {
    this.at =
      load &&
      ((t) => {
        const value = load(inside(t, ...this.step));
        this.strongest = Math.max(this.strongest, frobeniusNorm(value));
        return value;
      });
  }
}

/** A `Discretization` whose states a finer grid can read. */
export interface Level extends Discretization<WaveFields> {
  readonly expansionOf: (state: Tensor) => Expansion;
}

/** `coarser` is the level that was solved before. Throws as `sampleMedium` does. */
export function levelOf(
  setup: WaveSetup,
  drives: Drives,
  integrator: Integrator,
  n: readonly number[],
  coarser?: Level['expansionOf'],
): Level {
  const { times } = setup.schedule;
  const run = runOf({ times });
  const duration = run[1] - run[0];
  const axes = setup.box.map((extent, k) => nodalAxis(extent, n[k]));
  const medium = sampleMedium(setup, axes);
  const operator = new WaveOperator(medium);
  const [y, velocity] = [setup.initial, setup.velocity].map((input) => operator.unknownsOf(inputOn(input, axes)));
  const start = stack(y, velocity);
  const energy = new Energy(operator, duration, slowestOf(medium));
  const extremes = new Extremes(operator, energy, run);
  const load = new StepLoad(loadOf(drives, operator), oneSided(drives, run));
  const bare = integrator.flowOf({
    operator,
    load: load.at,
    isStatic: drives.isStatic,
    duration,
    tol: setup.schedule.tol,
  });
  const flow: Flow = {
    ...bare,
    step(state, t, dt) {
      extremes.follow(state, t);
      load.step = [t, dt];
      return bare.step(state, t, dt);
    },
    norm: energy.amplitude,
    peak: () => extremes.amplitude,
    size: energy.size,
    ceiling: (size, _, dt) => (size + dt * load.strongest) * Math.exp(energy.rate * dt) || 0,
    invariant: drives.isFree && !operator.hasDamping ? energy.invariant(start) : undefined,
    firstStep: Math.min(bare.firstStep ?? Infinity, duration / FEWEST_STEPS),
  };

  const ofData = dataErrors(setup, drives, medium, operator.expansionOf(y));
  const expansionOf = (state: Tensor): Expansion => operator.expansionOf(halvesOf(state)[0]);
  const shareOf = (distances: readonly number[], sizes: readonly number[]): number =>
    waveShare(setup.box, distances, sizes, extremes.amplitude);
  return {
    flow: following(flow, drives),
    start,
    expansionOf,
    views: {
      u: (state) => new Series(expansionOf(state)),
      velocity: (state) => new Series(operator.expansionOf(halvesOf(state)[1])),
    },
    errors(states) {
      const sizes = states.map((state) => extremes.look(state));
      const caused = ofData({ amplitude: extremes.amplitude, frequency: Math.max(extremes.frequency, 1 / duration) });
      // What is lost stays lost, and is judged against the last snapshot or any before it that is not still being built up.
      const largest = sizes.indexOf(sizes.reduce((most, size) => Math.max(most, size)));
      const judged = sizes.slice(largest);
      return extremes.tails.map((tail, k) => {
        const lost = judged.map(() => Math.hypot(tail, caused[k]));
        return shareOf(lost, judged);
      });
    },
    change(states, before) {
      const distances = states.map((state, i) => (coarser ? distance(expansionOf(state), coarser(before[i])) : 0));
      return shareOf(distances, states.map(energy.amplitude));
    },
    report: () => ({ integrator: integrator.name }),
  };
}
