// The narrowest smooth features of a problem's data, by the search that finds pulses in time.
import type { Interval } from '../../spectral/axis';
import type { Extent } from '../box';
import type { Source } from '../sampling';
import { faceOf, surveySource } from './survey';

/** What a problem was given, besides the boundary data in its box. */
export interface Data {
  readonly box: readonly Extent[];
  /** Those of space alone. */
  readonly fixed: readonly Source[];
  /** Those with time as their last argument. */
  readonly varying?: readonly Source[];
}

/** A grid resolves a feature with about this many nodes to each step that follows it. */
const NODES_PER_STEP = 2;

/** Along axis k of a region; 0 if the source does not change along it. */
function sizeToSee(source: Source, region: readonly Extent[], k: number): number {
  const { interval, open } = region[k];
  if (typeof source !== 'function' || open || interval[0] === interval[1]) return 0;
  const last = region.length - 1;
  const alongLast = (...point: number[]): number => source(...point.slice(0, k), point[last], ...point.slice(k, last));
  const others = region.filter((_, j) => j !== k);
  const { firstStep, pulses } = surveySource(k === last ? source : alongLast, others, interval);
  return (NODES_PER_STEP * (interval[1] - interval[0])) / Math.min(firstStep, ...pulses.map(({ step }) => step));
}

/** For each axis, about the unknowns that resolve all of the data but their jumps and kinks. */
export function sizesToSee({ box, fixed, varying = [] }: Data, run: Interval): number[] {
  const atStrongest = (source: Source, region: readonly Extent[]): [Source, readonly Extent[]] => {
    const { at, strongest = run[0] } = surveySource(source, region, run);
    return [at(strongest), region];
  };
  const all = [
    ...[...new Set(fixed)].map((source): [Source, readonly Extent[]] => [source, box]),
    ...varying.map((source) => atStrongest(source, box)),
    ...box.flatMap(({ data }, k) => data.map(({ formula }, side) => atStrongest(formula, faceOf(box, k, side)))),
  ];
  return box.map((_, k) => Math.max(0, ...all.map(([source, region]) => sizeToSee(source, region, k))));
}
