// Choosing the scale and centre of an unbounded axis, by trying many scales on the profiles of the data.
import { largestIn } from '../../core/floats';
import type { Interval, Openness } from '../../spectral/axis';
import { OpenBasis } from '../../spectral/open-basis';
import { multiplyMode } from '../../tensor/mode-product';
import { Tensor } from '../../tensor/tensor';
import { sizeOf, tailNorms } from '../series/expansion';
import { indexNear } from './peaks';
import type { Profile } from './survey';

/** What is below this share of u or of the data no longer matters. */
export const NEGLIGIBLE = 1e-14;

/** The scales tried, times the width of the data. They go outward from 2, so that of equal ones the plainest is taken. */
const CANDIDATES = Array.from({ length: 49 }, (_, i) => 2 * 2 ** ((i % 2 === 0 ? -i : i + 1) / 4));

/**
 * The sizes for which a scale is sought, until one leaves less than the `TELLING` error. For the longest, a shorter
 * basis with the same fineness stands in at first. That cannot reach data far from the origin, and then fails altogether.
 */
const TELLING = 1e-5;
const TRIALS = [
  { size: 64, built: 64, enough: TELLING },
  { size: 256, built: 256, enough: TELLING },
  { size: 1024, built: 256, enough: 0.1 },
  { size: 1024, built: 1024, enough: 1 },
];

/** What is this many times higher than at the nodes around it is not seen by them. */
const UNSEEN = 10;

type Pointwise<T> = (x: number, value: number) => T;

/** The mean of a function of x, weighted by the square of a profile. */
export function meanOver({ points, values }: Profile, of: Pointwise<number>): number {
  let [sum, total] = [0, 0];
  for (let i = 1; i + 1 < points.length; i++) {
    const weight = values[i] ** 2 * (points[i + 1] - points[i - 1]);
    sum += weight * of(points[i], values[i]);
    total += weight;
  }
  return total > 0 ? sum / total : 0;
}

const pooled = (profiles: readonly Profile[], of: (x: number) => number): number =>
  profiles.reduce((sum, profile) => sum + profile.weight ** 2 * meanOver(profile, of), 0) /
  profiles.reduce((sum, { weight }) => sum + weight ** 2, 0);

/** The centre of mass of the data's squares. */
export const centreOf = (profiles: readonly Profile[]): number => pooled(profiles, (x) => x);

/** The largest share of a datum that lies at the points of a profile that pass a test. */
function shareWhere(profiles: readonly Profile[], test: (profile: Profile) => Pointwise<boolean>): number {
  const shares = profiles.map((profile) => {
    const passes = test(profile);
    return profile.weight * Math.sqrt(meanOver(profile, (x, value) => Number(passes(x, value))));
  });
  return Math.max(0, ...shares);
}

/** The largest share of a datum that lies outside an interval. */
export const shareOutside = (profiles: readonly Profile[], [a, b]: Interval): number =>
  shareWhere(profiles, () => (x) => x < a || x > b);

/** The largest share of a datum that lies between ascending nodes, and is far higher than at any of the four nearest. */
export function shareBetween(profiles: readonly Profile[], nodes: Float64Array): number {
  return shareWhere(profiles, ({ points, values }) => {
    const seen = nodes.map((x) => {
      const i = indexNear(points, x);
      return largestIn(values.subarray(Math.max(0, i - 1), i + 1));
    });
    const around = seen.map((_, i) => largestIn(seen.subarray(Math.max(0, i - 2), i + 2)));
    return (x, value) => Math.abs(value) > Math.max(NEGLIGIBLE, UNSEEN * around[indexNear(nodes, x)]);
  });
}

/** The tail of a profile's expansion on a basis of unit 1 at 0, once that is moved and scaled. */
function tailOf(profile: Profile, basis: OpenBasis, origin: number, scale: number): number {
  const values = profile.at(basis.nodes().map((t) => origin + t / scale));
  const expansion = {
    bases: [basis],
    coefficients: multiplyMode(new Tensor([basis.size], values), basis.analysis(), 0),
  };
  const share = tailNorms(expansion)[0] / sizeOf(expansion);
  return profile.weight * (Number.isFinite(share) ? share : 1);
}

/** About the tail of what u adds to its data: a trail that falls by `NEGLIGIBLE` over this length, from the data and from an end. */
function trailError(open: Openness, size: number, scale: number, width: number, trail: number): number {
  if (trail === 0) return 0;
  const rate = -Math.log(NEGLIGIBLE) / trail;
  const kept = (3 * size) / 4;
  const reach = (open === 'both' ? Math.sqrt(2 * kept) : 4 * kept) / scale;
  const ofEnd = open === 'both' ? 0 : Math.abs((2 * rate - scale) / (2 * rate + scale)) ** kept;
  return Math.max(ofEnd, Math.exp(-rate * Math.max(0, reach - width)));
}

/** The scale at which few functions hold the data and their trail. `trail` is 0 if it is not known. */
export function fitScale(open: Openness, origin: number, profiles: readonly Profile[], trail: number): number {
  const width = profiles.length > 0 ? pooled(profiles, (x) => Math.abs(x - origin)) : 0;
  if (width === 0) return trail > 0 ? (open === 'both' ? 16 : -2 * Math.log(NEGLIGIBLE)) / trail : 1;
  let best = { scale: 1 / width, error: Infinity };
  for (const { size, built, enough } of TRIALS) {
    const basis = new OpenBasis(open === 'lower' ? [-1, 0] : [0, 1], open, built);
    // Both the reach and the fineness of a basis grow by this factor.
    const growth = (size / basis.size) ** (open === 'both' ? 1 / 2 : 1);
    const [a, b] = basis.support().map((t) => growth * t);
    best = { ...best, error: Infinity };
    for (const scale of CANDIDATES.map((factor) => factor / width)) {
      const ofData = Math.max(...profiles.map((profile) => tailOf(profile, basis, origin, growth * scale)));
      const inside = Math.max(NEGLIGIBLE, ofData, trailError(open, size, scale, width, trail));
      if (inside >= best.error) continue;
      const error = Math.max(inside, shareOutside(profiles, [origin + a / scale, origin + b / scale]));
      if (error < best.error) best = { scale, error };
    }
    if (best.error < enough) break;
  }
  return best.scale;
}
