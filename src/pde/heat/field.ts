// A field on a box in space and time that is a series on each of a row of slabs.
import { integer } from '../../core/options';
import { addAt } from '../../lowrank/algebra';
import type { Span } from '../../spectral/axis';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode } from '../../tensor/mode-product';
import { reshape, type Tensor, zeroTensor } from '../../tensor/tensor';
import { checkOnePerAxis, checkValue, readCoordinate, readSampleShape } from '../field';
import { type Expansion, gridOf } from '../series/expansion';
import { MAX_DERIVATIVE, Series } from '../series/series';
import type { HeatField } from './problem';

const timeBasis = ({ bases }: Expansion): Expansion['bases'][number] => bases[bases.length - 1];

/** Where the slabs begin and end. */
export const breaksOf = (slabs: readonly Expansion[]): number[] => [
  timeBasis(slabs[0]).interval[0],
  ...slabs.map((slab) => timeBasis(slab).interval[1]),
];

/** The slab that holds a time. Where two meet it is the earlier, whose end is the more accurate. */
function slabAt(slabs: readonly Expansion[], time: number): Expansion {
  let [low, high] = [0, slabs.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (time <= timeBasis(slabs[middle]).interval[1]) high = middle;
    else low = middle + 1;
  }
  return slabs[low];
}

/** The expansion in space of u, or of a derivative in time, at a time within the slabs. */
export function stateAt(slabs: readonly Expansion[], time: number, order: number = 0): Expansion {
  const slab = slabAt(slabs, time);
  const last = slab.bases.length - 1;
  const state = multiplyMode(slab.coefficients, timeBasis(slab).evaluation(Float64Array.of(time), order), last);
  return { bases: slab.bases.slice(0, last), coefficients: reshape(state, state.shape.slice(0, last)) };
}

/** Expansions that share their bases in space and follow each other in time, as users see them. */
export class SlabField implements HeatField {
  readonly grid: readonly Float64Array[];
  declare readonly values: Tensor;
  readonly #slabs: readonly Expansion[];
  readonly #orders: readonly number[];
  readonly #run: Span;

  constructor(slabs: readonly Expansion[], orders: readonly number[] = slabs[0].bases.map(() => 0)) {
    const breaks = breaksOf(slabs);
    const times = new Set(slabs.flatMap((slab) => [...timeBasis(slab).nodes()]));
    this.grid = [...gridOf(slabs[0].bases.slice(0, -1)), Float64Array.from(times)];
    this.#slabs = slabs;
    this.#orders = orders;
    this.#run = { interval: [breaks[0], breaks[slabs.length]], isPeriodic: false };
    let values: Tensor | undefined;
    Object.defineProperty(this, 'values', { enumerable: true, get: () => (values ??= this.sample(this.grid)) });
  }

  at(time: number): Series {
    const state = stateAt(this.#slabs, readCoordinate(time, 'time', this.#run), this.#orders.at(-1));
    return new Series(state, this.#orders.slice(0, -1));
  }

  evaluate(point: ArrayLike<number>): number {
    const last = this.#orders.length - 1;
    checkOnePerAxis(point, 'point', last + 1, 'coordinates');
    const time = readCoordinate(point[last], `point[${last}]`, this.#run);
    return this.#series(slabAt(this.#slabs, time)).evaluate([...Array.from(point).slice(0, last), time]);
  }

  sample(grids: readonly ArrayLike<number>[]): Tensor {
    const last = this.#orders.length - 1;
    const values = zeroTensor(readSampleShape(grids, last + 1));
    const space = Array.from(grids).slice(0, last);
    const times = Array.from(grids[last], (t, i) => readCoordinate(t, `grids[${last}][${i}]`, this.#run));
    for (let start = 0, end = 0; start < times.length; start = end) {
      const slab = slabAt(this.#slabs, times[start]);
      while (end < times.length && slabAt(this.#slabs, times[end]) === slab) end++;
      const piece = this.#series(slab).sample([...space, times.slice(start, end)]);
      if (piece.data.length > 0) addAt(piece, [...space.map(() => 0), start], values);
    }
    return checkOverflow(values, 'the sample');
  }

  derivative(axis: number, order: number = 1): SlabField {
    integer(axis, 'axis', 0, this.#orders.length - 1);
    integer(order, 'order', 0, MAX_DERIVATIVE - this.#orders[axis]);
    const orders = this.#orders.map((taken, k) => (k === axis ? taken + order : taken));
    return new SlabField(this.#slabs, orders);
  }

  integral(): number {
    const total = this.#slabs.reduce((sum, slab) => sum + this.#series(slab).integral(), 0);
    return checkValue(total, 'the integral');
  }

  #series(slab: Expansion): Series {
    return new Series(slab, this.#orders);
  }
}
