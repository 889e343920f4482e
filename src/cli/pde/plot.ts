// The picture of a field on a box, for `--plot`.
import type { Domain } from '../../pde/box';
import type { Field } from '../../pde/field';
import type { Plots } from '../command';
import { axisNames, evenly } from './axes';

/** The samples along each axis of a curve and of a slice. */
const [CURVE_SAMPLES, SLICE_SAMPLES] = [2049, 513];

/** u over its first two axes, boundary included, through `point` or else the middle of the box. One axis gives a curve. */
export function plotSlice(
  plots: Plots,
  format: 'png' | 'svg',
  u: Field<unknown>,
  domain: Domain,
  point: readonly number[] = domain.map(([a, b]) => a / 2 + b / 2),
): Uint8Array {
  const [xLabel, yLabel, ...others] = axisNames(domain.length);
  if (domain.length === 1) {
    const x = evenly(domain[0], CURVE_SAMPLES);
    return plots.plotLines([{ x, y: u.sample([x]) }], { format, xLabel, yLabel: 'u' });
  }
  const grid = domain.slice(0, 2).map((interval) => evenly(interval, SLICE_SAMPLES));
  const fixed = point.slice(2);
  const { data } = u.sample([...grid, ...fixed.map((x) => [x])]);
  const place = others.map((name, k) => `${name} = ${Number(fixed[k].toPrecision(6))}`).join(', ');
  const title = place ? `u at ${place}` : 'u';
  return plots.plotField({ shape: [SLICE_SAMPLES, SLICE_SAMPLES], data }, { format, grid, title, xLabel, yLabel });
}
