// What a mesh makes of the functions of a problem: their aliases, and what falls between its nodes.
import { LegendreBasis } from '../../../spectral/legendre';
import { addScaled } from '../../../tensor/arithmetic';
import { rootMeanSquare } from '../../../tensor/norms';
import { Tensor } from '../../../tensor/tensor';
import type { Wall } from '../../box';
import { checkPositive } from '../../elliptic/coefficients';
import { type Grid, sampleFormula } from '../../sampling';
import { probeGrid } from '../../series/accuracy';
import type { Drive } from '../drives';
import { interpolate } from './field';
import type { Medium } from './medium';
import { tailShare, tailsOf } from './tails';

/** A function that its interpolant misses by this many times its tails hides something between the nodes. */
const HIDDEN = 10;

/** A jump looks like a wave of which the tail is about one part in this many, and all of its tail is aliased. */
const ALIASED = 100;

/** An input of space alone, in the box or on one wall. */
export interface Reading extends Drive {
  /** If so, it must be positive, and its relative error is what counts. */
  readonly isMaterial?: boolean;
}

/** For each axis, the error in the smooth part of a function, which is the part that moves u. Other inputs have none. */
export function misreading(medium: Medium, { source, name, wall, isMaterial }: Reading): number[] {
  const axes = medium.axes.filter((_, k) => k !== wall?.[0]);
  if (typeof source !== 'function' || axes.length === 0) return medium.axes.map(() => 0);
  const withWall = <T>(list: readonly T[], across: (wall: Wall) => T): T[] =>
    wall ? [...list.slice(0, wall[0]), across(wall), ...list.slice(wall[0])] : [...list];
  const sample = (grid: Grid): Tensor => {
    const points = withWall(grid, (own) => medium.wallGrid(own)[own[0]]);
    const { data } = sampleFormula({ formula: source, name }, points);
    const shape = grid.map(({ length }) => length);
    return new Tensor(shape, isMaterial ? checkPositive(data, name, points).map(Math.log) : data);
  };
  const values = sample(axes.map((axis) => axis.nodes()));
  const tails = tailsOf(axes, values);
  const probes = probeGrid(axes.map(({ interval }) => new LegendreBasis(interval, 2)));
  const missed = sample(probes);
  addScaled(-1, interpolate(axes, values, probes), missed);
  const misfit = rootMeanSquare(missed);
  const hidden = misfit > HIDDEN * Math.hypot(...tails.map(({ size }) => size)) ? misfit : 0;
  // A Gauss rule aliases the terms of twice the degree to the mean.
  const errors = tails.map((tail, k) =>
    Math.max(hidden, tail.mean * Math.min(1, tail.angle ** axes[k].element.size, ALIASED * tailShare(axes[k], tail))),
  );
  return withWall(errors, () => 0);
}
