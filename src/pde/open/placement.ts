// Giving the unbounded axes of a box their scale and centre, and what can go wrong with those.
import { KronsolveError } from '../../core/errors';
import { finiteNumber, rejectOption } from '../../core/options';
import type { Interval, Openness } from '../../spectral/axis';
import type { Basis } from '../../spectral/basis';
import { OpenBasis } from '../../spectral/open-basis';
import { isList } from '../../tensor/shape';
import { checkPerAxis, type Extent, isFormula } from '../box';
import type { Source } from '../sampling';
import { type Level, solutionSize } from '../series/accuracy';
import { centreOf, fitScale, shareBetween, shareOutside } from './fit';
import { anchorOf, type Profile } from './survey';

/** The scale of each axis that the user gave one. */
export type Scales = readonly (number | undefined)[];

export const isOpen = (box: readonly Extent[]): boolean => box.some(({ open }) => open);

/** Checks the `scale` option: a positive number, or one per axis, of which those of bounded axes are not used. */
export function readScales(scale: unknown, box: readonly Extent[]): Scales {
  if (scale === undefined) return box.map(() => undefined);
  if (!isOpen(box)) throw new KronsolveError('OPTION', 'scale is for unbounded axes, but domain has no infinite end');
  if (isList(scale)) checkPerAxis(scale, 'scale', box.length);
  return box.map(({ open }, k) => {
    const [value, name] = isList(scale) ? [scale[k], `scale[${k}]`] : [scale, 'scale'];
    if (!open || value === null || value === undefined) return undefined;
    return finiteNumber(value, name) > 0 ? (value as number) : rejectOption(name, 'a positive number', value);
  });
}

function placeAxis(
  extent: Extent,
  k: number,
  given: number | undefined,
  profiles: readonly Profile[],
  trail: number,
): Extent {
  const isCentred = extent.open === 'both' && given === undefined && profiles.length > 0;
  const origin = isCentred ? centreOf(profiles) : anchorOf(extent);
  const unit = 1 / (given ?? fitScale(extent.open as Openness, origin, profiles, trail));
  const interval: Interval = extent.open === 'lower' ? [origin - unit, origin] : [origin, origin + unit];
  if (interval[0] < interval[1] && unit < 1e100 && unit > 1e-100) return { ...extent, interval };
  throw new KronsolveError(
    'NOT_FINITE',
    `the scale of axis ${k} is beyond double precision there; shift or scale the input`,
  );
}

/**
 * The box with a unit of length on each unbounded axis, and a centre on a whole line: 0 where the scale is given.
 * `trails` say how far beyond the data u still matters along each axis, or are 0 if that is not known.
 */
export function placeAxes(
  box: readonly Extent[],
  scales: Scales,
  profiles: readonly (readonly Profile[])[],
  trails: readonly number[],
): Extent[] {
  return box.map((extent, k) => (extent.open ? placeAxis(extent, k, scales[k], profiles[k], trails[k]) : extent));
}

/** For each axis, the largest share of a datum that lies beyond the reach of its basis, or unseen between its nodes. */
export function unreached(bases: readonly Basis[], profiles: readonly (readonly Profile[])[]): number[] {
  return bases.map((basis, k) =>
    basis instanceof OpenBasis
      ? Math.max(shareOutside(profiles[k], basis.support()), shareBetween(profiles[k], basis.nodes()))
      : 0,
  );
}

/** Throws `OPTION` for values on a grid whose nodes the user cannot know, as a fitted scale would place them. */
export function checkScaled(source: Source, name: string, box: readonly Extent[], scales: Scales): void {
  if (isFormula(source) || box.every(({ open }, k) => !open || scales[k] !== undefined)) return;
  throw new KronsolveError(
    'OPTION',
    `${name} as values on an unbounded axis needs scale, which says where the nodes are`,
  );
}

/** The warning for a function whose support may have been missed. */
export const describeUnseen = (name: string): string =>
  `${name} is zero at every point tried; if it lies far from the origin, shift the coordinates`;

/** A warning if u is zero though some datum is a function, whose support may have been missed. */
export function unseen(level: Level): string[] {
  const input = level.inputs.find(({ source }) => typeof source === 'function');
  if (!input || solutionSize(level) > 0) return [];
  return [describeUnseen(input.name)];
}
