// The heat equation with unbounded axes: how far its u spreads beyond the data.
import type { Interval } from '../../spectral/axis';
import { type Extent, isFormula } from '../box';
import type { HeatSetup } from '../heat/problem';
import { NEGLIGIBLE } from './fit';
import { checkScaled, describeUnseen, placeAxes, readScales } from './placement';
import { type Profile, type Spread, sideSpreads, survey } from './survey';

type Unplaced = Omit<HeatSetup, 'profiles'>;

/** The times at which a source is looked at for where it goes. */
const GLIMPSES = 24;

/**
 * A datum summed over the run, since its profile at one time does not show where it moves, or appears later. The weights are
 * unequal, so that no oscillation cancels.
 */
function overRun({ datum: { formula, name }, ranges }: Spread, [first, last]: Interval): Spread[] {
  if (typeof formula !== 'function') return [];
  const sum = (...point: number[]): number => {
    let total = 0;
    for (let i = 0; i < GLIMPSES; i++) {
      point[point.length - 1] = first + ((i + Math.SQRT1_2) / GLIMPSES) * (last - first);
      total += formula(...point) / (GLIMPSES + i);
    }
    return total;
  };
  return [{ datum: { formula: sum, name }, ranges: [...ranges.slice(0, -1), { interval: [first, first] }] }];
}

/** The distance at which the heat kernel has died out by the last time, or at which the reaction ends it. */
function trailOf({ time, diffusion, reaction, order }: Unplaced): number {
  const decay = -Math.log(NEGLIGIBLE);
  const spread = Math.sqrt(diffusion * (time[1] - time[0]) ** order) * 2 ** order * decay ** (1 - order / 2);
  return reaction > 0 ? Math.min(spread, decay * Math.sqrt(diffusion / reaction)) : spread;
}

/** The box with its unbounded axes fitted to the data, and their profiles. Throws `OPTION` for data that do not decay. */
export function placeHeatAxes(setup: Unplaced): { box: Extent[]; profiles: Profile[][] } {
  const { box, time, initial, f, problem } = setup;
  const scales = readScales(problem.scale, box);
  checkScaled(initial, 'initial', box, scales);
  const during = { interval: time };
  const sources: Spread[] = [{ datum: f, ranges: [...box, during] }, ...sideSpreads(box, [during])];
  const spreads: Spread[] = [
    ...(isFormula(initial) ? [{ datum: { formula: initial, name: 'initial' }, ranges: box }] : []),
    ...sources,
    ...sources.flatMap((source) => overRun(source, time)),
  ];
  const profiles = survey(box, spreads);
  const trails = box.map(() => trailOf(setup));
  return { box: placeAxes(box, scales, profiles, trails), profiles };
}

/** A warning if a function was given but no data were found along an unbounded axis. */
export function unseenHeat({ box, profiles, initial, f }: HeatSetup): string[] {
  const name = typeof initial === 'function' ? 'initial' : typeof f.formula === 'function' ? f.name : undefined;
  return name && box.some(({ open }, k) => open && profiles[k].length === 0) ? [describeUnseen(name)] : [];
}
