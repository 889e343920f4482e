// Choosing each axis's oscillator, so that its functions cover the positions and momenta that the packet will have.
import { type Complex, imagPart, realPart, type Scalar } from '../../../core/complex';
import type { Interval } from '../../../spectral/axis';
import type { Datum, Extent } from '../../box';
import { centreOf, meanOver } from '../../open/fit';
import { highestAt } from '../../open/peaks';
import { placeAxes, type Scales } from '../../open/placement';
import { type Profile, survey } from '../../open/survey';
import { valueAt } from '../../sampling';
import { type ComplexFunction, initialAt } from '../initial';
import type { Oscillator } from './space';

/** A packet along one axis: the means and standard deviations of its position and momentum. */
interface Packet {
  readonly x: number;
  readonly dx: number;
  readonly p: number;
  readonly dp: number;
}

/** The potential along one axis. */
type Line = (x: number, t: number) => number;

/** A survey of all axes together looks at 4ᵈ points or more. */
const MOST_SURVEYED = 8;

/** Lower hills of `initial` do not sway the choice. */
const FAINTEST = 1e-3;

/** About the slopes taken across the width of a packet, for its momentum. */
const SLOPES = 256;

/** Classical particles start on an ellipse of this many deviations, and a packet is taken to reach `REACH` of them. */
const PARTICLES = 8;
const RADIUS = 2;
const REACH = 5;

/** No particle moves further in a step than this share of a deviation, and none takes more steps than this. */
const STRIDE = 0.1;
const MOST_STEPS = 4000;

/** The profiles of |initial| along each axis. Throws `OPTION` unless it decays. */
export function surveyInitial(initial: ComplexFunction, box: readonly Extent[]): Profile[][] {
  const formula = (...point: number[]): number => {
    const value = initial(...point);
    return typeof value === 'number' ? value : Math.hypot(value?.re, value?.im);
  };
  const through = (ranges: readonly Pick<Extent, 'interval' | 'open'>[]): Profile[][] =>
    survey(box, [{ datum: { formula, name: 'initial' }, ranges }]);
  if (box.length <= MOST_SURVEYED) return through(box);
  // Off the origin, where an odd function would vanish on every line.
  const peak = box.map(() => 1e-3);
  return box.map((extent, k) => {
    const own = through(peak.map((x, j) => (j === k ? extent : { interval: [x, x] })))[k];
    if (own.length > 0) peak[k] = topOf(own[0]);
    return own;
  });
}

const topOf = ({ points, values }: Profile): number => points[highestAt(values)];

const massAt = ({ points, values }: Profile, i: number): number =>
  i > 0 && i + 1 < points.length ? values[i] * values[i] * (points[i + 1] - points[i - 1]) : 0;

/** ψ′/ψ, by a central difference. */
function logSlope(along: (x: number) => Scalar, x: number, h: number): Complex {
  const [before, after] = [along(x - h), along(x + h)];
  const [a, b, c, d] = [realPart(before), imagPart(before), realPart(after), imagPart(after)];
  const size = Math.hypot(a + c, b + d) || Infinity;
  const [re, im] = [(a + c) / size, (b + d) / size];
  return { re: ((c - a) * re + (d - b) * im) / size / h, im: ((d - b) * re - (c - a) * im) / size / h };
}

function packetOf(profile: Profile, along: (x: number) => Scalar): Packet {
  const x = centreOf([profile]);
  const dx = Math.sqrt(meanOver(profile, (at) => (at - x) ** 2));
  const { points, values } = profile;
  // The points of a profile crowd near 0, so one slope serves all that hold a small share of the packet.
  const enough = (points.reduce((sum, _, i) => sum + massAt(profile, i), 0) || Infinity) / SLOPES;
  let [pending, total, first, second] = [0, 0, 0, 0];
  for (let i = 0; i < points.length; i++) {
    pending += massAt(profile, i);
    if (pending === 0 || pending < enough * values[i] ** 2 || Math.abs(values[i]) < FAINTEST) continue;
    const { re, im } = logSlope(along, points[i], 1e-5 * dx);
    [total, first, second] = [total + pending, first + pending * im, second + pending * (re * re + im * im)];
    pending = 0;
  }
  const p = first / total || 0;
  return { x, dx, p, dp: Math.max(Math.sqrt(second / total - p * p) || 0, 0.5 / dx) };
}

/** The mean of the particles' values, less and plus `REACH` deviations of the packet that they stand for. */
function extentOf(values: Float64Array): Interval {
  const mean = values.reduce((sum, value) => sum + value) / PARTICLES;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / PARTICLES;
  const half = (REACH * Math.sqrt(2 * variance)) / RADIUS;
  return [mean - half, mean + half];
}

/** Where the packet goes and the largest momentum it has, by leapfrog steps. In a harmonic well this is exact. */
function follow(packet: Packet, line: Line, mass: number, [start, end]: Interval): { span: Interval; top: number } {
  const angles = new Float64Array(PARTICLES).map((_, j) => (2 * Math.PI * (j + 0.5)) / PARTICLES);
  const x = angles.map((angle) => packet.x + RADIUS * packet.dx * Math.cos(angle));
  const p = angles.map((angle) => packet.p + RADIUS * packet.dp * Math.sin(angle));
  let [low, high, top] = [Infinity, -Infinity, 0];
  // A wide difference smooths a rough potential, as the packet itself does.
  const forcesAt = (t: number): Float64Array =>
    x.map((at) => (line(at - packet.dx / 2, t) - line(at + packet.dx / 2, t)) / packet.dx);
  let forces = forcesAt(start);
  for (let t = start, steps = 0; ; steps++) {
    const [[a, b], momenta] = [extentOf(x), extentOf(p)];
    [low, high, top] = [Math.min(low, a), Math.max(high, b), Math.max(top, -momenta[0], momenta[1])];
    if (t >= end || steps === MOST_STEPS) return { span: [low, high], top };
    const stride = STRIDE * Math.max(packet.dx, (b - a) / (2 * REACH));
    const [speed, pull] = [p, forces].map((values) => Math.max(...values.map(Math.abs)) / mass);
    const dt = Math.min((end - start) / 128, stride / speed, Math.sqrt(stride / pull));
    for (let j = 0; j < PARTICLES; j++) {
      p[j] += (dt / 2) * forces[j];
      x[j] += (dt * p[j]) / mass;
    }
    t = Math.min(end, t + dt);
    forces = forcesAt(t);
    for (let j = 0; j < PARTICLES; j++) p[j] += (dt / 2) * forces[j];
  }
}

/** What the choice of oscillators goes by. */
export interface Unplaced {
  readonly box: readonly Extent[];
  readonly scales: Scales;
  readonly kinetic: readonly number[];
  readonly run: Interval;
  readonly initial: ComplexFunction;
  readonly profiles: readonly (readonly Profile[])[];
  readonly potentialAt: (t: number) => Datum;
}

/** The highest point of a hill of `initial`, and its centre. */
interface Hill {
  readonly top: readonly number[];
  readonly mean: readonly number[];
}

function hillsOf(profiles: Unplaced['profiles']): Hill[] {
  return Array.from({ length: Math.max(...profiles.map(({ length }) => length)) }, (_, hill) => {
    const own = profiles.map((list) => list[hill] ?? list[0]);
    return {
      top: own.map((profile) => (profile ? topOf(profile) : 0)),
      mean: own.map((profile) => (profile ? centreOf([profile]) : 0)),
    };
  });
}

/** The centre and scale whose functions fill the same rectangle of positions and momenta as the packets of an axis. */
function fitAxis(
  { profiles, initial, potentialAt, kinetic, run }: Unplaced,
  hills: readonly Hill[],
  k: number,
): [number, number] {
  const moved = (point: readonly number[], x: number): number[] => point.map((held, j) => (j === k ? x : held));
  const fates = profiles[k].flatMap((profile, hill) => {
    if (profile.weight < FAINTEST) return [];
    const packet = packetOf(profile, (x) => initialAt(initial, moved(hills[hill].top, x)));
    const line: Line = (x, t) => valueAt(potentialAt(t), moved(hills[hill].mean, x));
    return packet.dx > 0 ? [follow(packet, line, 0.5 / kinetic[k], run)] : [];
  });
  if (fates.length === 0) return [0, 1];
  const low = Math.min(...fates.map(({ span }) => span[0]));
  const high = Math.max(...fates.map(({ span }) => span[1]));
  return [(low + high) / 2, Math.sqrt((2 * Math.max(...fates.map(({ top }) => top))) / (high - low))];
}

/** The oscillator of each axis. Where the scale is given, its centre is 0. Throws `NOT_FINITE` for an extreme scale. */
export function placeOscillators(problem: Unplaced): Oscillator[] {
  const { box, scales, kinetic } = problem;
  const hills = scales.includes(undefined) ? hillsOf(problem.profiles) : [];
  const fits = scales.map((scale, k) => (scale === undefined ? fitAxis(problem, hills, k) : [0, scale]));
  const placed = placeAxes(
    box,
    fits.map(([, scale]) => scale),
    box.map(() => []),
    box.map(() => 0),
  );
  return placed.map(({ interval: [, length] }, k) => {
    const [centre] = fits[k];
    // The unit must be the one that a basis reads back from its interval.
    const unit = centre + length - centre;
    return { centre, unit, quantum: (2 * kinetic[k]) / unit ** 2 };
  });
}
