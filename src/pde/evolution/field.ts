// A field in space and time that is held as snapshots.
import { runOf } from '../../evolve/schedule';
import type { Span } from '../../spectral/axis';
import { planesOf, type Tensor, zeroTensor } from '../../tensor/tensor';
import { checkOnePerAxis, readCoordinate, readSampleShape } from '../field';

/** A function of space at one time. It is a `Field`, save that its values may be complex. */
export interface Snapshot<Value = unknown> {
  readonly grid: readonly Float64Array[];
  readonly values: Tensor;
  evaluate(point: ArrayLike<number>): Value;
  sample(grids: readonly ArrayLike<number>[]): Tensor;
}

/** A field whose last coordinate is time. Between snapshots it takes the steps again, and so calls the problem's functions. */
export interface EvolvingField<State extends Snapshot> extends Snapshot<ReturnType<State['evaluate']>> {
  /** The state at one time, as a field of space alone. Throws `OPTION` for a time outside the run. */
  at(time: number): State;
}

/** The snapshots of a run as users see them. `stateAt` gives the field at any time from the first of `times` to the last. */
export class SnapshotField<State extends Snapshot> implements EvolvingField<State> {
  readonly grid: readonly Float64Array[];
  declare readonly values: Tensor;
  readonly #stateAt: (time: number) => State;
  readonly #run: Span;

  constructor(times: readonly number[], stateAt: (time: number) => State) {
    const space = stateAt(times[0]).grid;
    this.grid = [...space, Float64Array.from(times)];
    this.#stateAt = stateAt;
    this.#run = { interval: runOf({ times }), isPeriodic: false };
    const shape = this.grid.map(({ length }) => length);
    let values: Tensor | undefined;
    const get = (): Tensor => (values ??= this.#gather(shape, times, (state) => state.values));
    Object.defineProperty(this, 'values', { enumerable: true, get });
  }

  at(time: number): State {
    return this.#stateAt(readCoordinate(time, 'time', this.#run));
  }

  evaluate(point: ArrayLike<number>): ReturnType<State['evaluate']> {
    const last = this.grid.length - 1;
    checkOnePerAxis(point, 'point', last + 1, 'coordinates');
    const state = this.#stateAt(readCoordinate(point[last], `point[${last}]`, this.#run));
    return state.evaluate(Array.from(point).slice(0, last)) as ReturnType<State['evaluate']>;
  }

  sample(grids: readonly ArrayLike<number>[]): Tensor {
    const last = this.grid.length - 1;
    const shape = readSampleShape(grids, last + 1);
    const space = Array.from(grids).slice(0, last);
    const times = Array.from(grids[last], (t, i) => readCoordinate(t, `grids[${last}][${i}]`, this.#run));
    return this.#gather(shape, times, (state) => state.sample(space));
  }

  /** Puts one tensor per time along a last mode. Times are taken in ascending order, so that no step is taken twice. */
  #gather(shape: readonly number[], times: readonly number[], read: (state: State) => Tensor): Tensor {
    let all: Tensor | undefined;
    for (const j of times.map((_, i) => i).sort((a, b) => times[a] - times[b])) {
      const slice = read(this.#stateAt(times[j]));
      all ??= zeroTensor(shape, slice.imag !== undefined, 'the sample');
      const targets = planesOf(all);
      for (const [plane, source] of planesOf(slice).entries()) {
        for (let i = 0; i < source.length; i++) targets[plane][i * times.length + j] = source[i];
      }
    }
    return all ?? zeroTensor(shape);
  }
}
