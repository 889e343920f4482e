// A problem's materials on a box mesh: at the nodes, and on the walls.
import { rangeOf } from '../../../core/floats';
import { scaleMode } from '../../../tensor/arithmetic';
import { Tensor, zeroTensor } from '../../../tensor/tensor';
import { isFormula, type Wall } from '../../box';
import { checkPositive } from '../../elliptic/coefficients';
import type { Input } from '../../elliptic/problem';
import { checkFits, type Grid, sampleFormula, valuesOn } from '../../sampling';
import type { WaveSetup } from '../problem';
import type { CellAxis } from './axis';
import { interpolate } from './field';

/** Where the fields are in a state. */
export const [U, RATE, FLUX] = [0, 1, 2];

export class Medium {
  readonly shape: readonly number[];
  readonly grid: Grid;
  /** Those by which values at the nodes give their mean. */
  readonly weights: Float64Array;
  readonly density: Float64Array;
  /** For each axis. */
  readonly diffusion: readonly Float64Array[];
  readonly reaction: Float64Array;

  /** Throws `OPTION` for a material that is not positive, and as `sample` does. */
  constructor(
    readonly setup: WaveSetup,
    readonly axes: readonly CellAxis[],
  ) {
    this.shape = axes.map(({ size }) => size);
    this.grid = axes.map((axis) => axis.nodes());
    const ones = zeroTensor(this.shape);
    ones.data.fill(1);
    this.weights = axes.reduce((x, axis, k) => scaleMode(x, axis.weights(), k), ones).data;
    const positive = (input: Input): Float64Array => checkPositive(this.sample(input).data, input.name, this.grid);
    const distinct = new Map([...new Set(setup.diffusion)].map((input) => [input, positive(input)]));
    this.density = positive(setup.density);
    this.diffusion = setup.diffusion.map((input) => distinct.get(input) as Float64Array);
    this.reaction = this.sample(setup.reaction).data;
  }

  /** An input at the nodes. It may share the user's memory. Throws `SHAPE`, and as `sampleFormula` does. */
  sample({ source, name }: Input): Tensor {
    checkFits(source, name, this.shape);
    return valuesOn(source, name, this.grid).values;
  }

  /** The nodes, with those of one axis replaced by `points`. */
  gridWith(mode: number, points: Float64Array): Grid {
    return this.grid.map((nodes, k) => (k === mode ? points : nodes));
  }

  /** Where the lines of nodes meet a wall. */
  wallGrid([mode, side]: Wall): Grid {
    return this.gridWith(mode, Float64Array.of(this.axes[mode].interval[side]));
  }

  /** A positive material on a wall. Of values at the nodes the logarithm is extrapolated, so that they stay positive. */
  atWall({ source, name }: Input, wall: Wall): Float64Array {
    const grid = this.wallGrid(wall);
    if (isFormula(source)) return checkPositive(sampleFormula({ formula: source, name }, grid).data, name, grid);
    const logarithms = new Tensor(this.shape, source.values.data.map(Math.log));
    return interpolate(this.axes, logarithms, grid).data.map(Math.exp);
  }

  /** The greatest speed along an axis. */
  topSpeed(mode: number): number {
    return Math.sqrt(rangeOf(this.diffusion[mode].map((value, i) => value / this.density[i]))[1]);
  }
}
