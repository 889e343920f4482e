// What a solution at one resolution says about its own error. All errors are relative root mean squares.
import { EPSILON } from '../../core/floats';
import { type Basis, fromReference, PointBasis, type Probes } from '../../spectral/basis';
import { addScaled, scaleMode } from '../../tensor/arithmetic';
import { rootMeanSquare } from '../../tensor/norms';
import { type Source, sampleFormula } from '../sampling';
import { bandNorm, type Coefficients, distance, type Expansion, sizeOf, tailLength, tailNorms } from './expansion';
import { valuesAt } from './series';

/** One input of a problem, as the solver saw it: f, a coefficient, or the data of a side. */
export interface Influence {
  /** On the bases of the solution, with a `PointBasis` across a side. */
  readonly expansion: Expansion<Coefficients>;
  /** About the most that u changes per unit change of this input. */
  readonly gain: number;
  /** What was interpolated. A function is also compared with its interpolant between the nodes. */
  readonly source?: Source;
  readonly name: string;
  /** Stands in for `misfit` where the expansion is not on a product of its bases. */
  readonly ownMisfit?: () => number;
}

/** A problem solved at one resolution. */
export interface Level {
  /** The solution: one expansion, or several that are judged together. */
  readonly fields: readonly Expansion<Coefficients>[];
  readonly inputs: readonly Influence[];
  /** The error that no resolution cures: that of rounding, compression or an inner iteration. */
  readonly noise: number;
  /** Stands in for `change` where the fields of two resolutions cannot be compared. */
  readonly ownChange?: number;
  /** For each axis, whether it is too short for the free waves of the equation; see `missesWaves`. */
  readonly missedWaves?: readonly boolean[];
  /** For each unbounded axis, the share of the data that lies beyond the reach of its basis. */
  readonly unreached?: readonly number[];
}

/** About how many points a function is compared at, and the most along one axis. */
const PROBES = 2 ** 16;
const PROBES_PER_AXIS = 2 ** 12;

/** An interpolant misses a jump by about three times its own tail. By this many, or this much rounding, it is blind to more. */
const TAIL_FACTOR = 10;
const ROUNDING_FACTOR = 30;

/** Keeps the probes off the nodes of any periodic axis. */
const PROBE_OFFSET = Math.SQRT2 - 1;

export const solutionSize = ({ fields }: Level): number => Math.hypot(...fields.map(sizeOf));

/** An error as a share of u. All of u is the most that it means anything to lose. */
const share = (error: number, size: number): number => (error === 0 ? 0 : Math.min(1, error / size));

/**
 * For each axis, the error that interpolation leaves in the first coefficients, which matter most to u. It comes from those
 * of twice the basis's length, and so is that of the last ones, less their decay until then.
 */
export function aliasing(expansion: Expansion<Coefficients>): number[] {
  return tailNorms(expansion).map((tail, k) => {
    const basis = expansion.bases[k];
    const length = tailLength(basis);
    const start = basis.size - 2 * length;
    const decay = tail === 0 || start < length ? 1 : tail / bandNorm(expansion, k, start, length);
    // Decay like a power of the index is the slowest, and has this square; the factor allows for aliases in the tail itself.
    return (tail / Math.sqrt(length)) * Math.min(1, 16 * decay ** 2);
  });
}

/** The error in a u of this root mean square that comes of rounding the inputs. */
export function roundingError(inputs: readonly Influence[], size: number): number {
  return inputs.reduce((sum, { expansion, gain }) => sum + share(EPSILON * sizeOf(expansion) * gain, size), 0);
}

/** For each axis, the errors put down to its resolution: the tail of u, and the most that the inputs' tails can do to u. */
export function axisErrors(level: Level): { own: number; caused: number }[] {
  const size = solutionSize(level);
  const own = level.fields.map(tailNorms);
  const caused = level.inputs.map(({ expansion, gain }) => aliasing(expansion).map((error) => error && error * gain));
  return own[0].map((_, k) => ({
    own: Math.max(share(Math.hypot(...own.map((tails) => tails[k])), size), level.unreached?.[k] ?? 0),
    caused: share(Math.max(0, ...caused.map((errors) => errors[k])), size),
  }));
}

/** How far a solution is from that on shorter bases. */
export function change(level: Level, coarse: Level['fields']): number {
  if (level.ownChange !== undefined) return level.ownChange;
  const distances = level.fields.map((field, i) => distance(field, coarse[i]));
  return share(Math.hypot(...distances), solutionSize(level));
}

function probesOf(bases: readonly Basis[]): (Pick<Probes, 'points'> & Partial<Probes>)[] {
  const dimension = bases.filter((basis) => !(basis instanceof PointBasis)).length;
  // A side has fewer points to spend, as there are 2d of them.
  const budget = dimension < bases.length ? PROBES / 16 : PROBES;
  const count = Math.min(PROBES_PER_AXIS, Math.floor(budget ** (1 / dimension)));
  const fractions = new Float64Array(count).map((_, i) => (i + PROBE_OFFSET) / count);
  return bases.map((basis) => {
    if (basis instanceof PointBasis) return { points: basis.nodes() };
    return basis.probes?.(fractions) ?? { points: fractions.map((s) => fromReference(2 * s - 1, basis.interval)) };
  });
}

/** A grid that avoids the nodes, on which functions are probed. It is uniform on a bounded axis. */
export const probeGrid = (bases: readonly Basis[]): Float64Array[] => probesOf(bases).map(({ points }) => points);

/** The root mean square by which an interpolant misses its function on the `probeGrid`; 0 for other sources. */
export function misfit({ expansion, source, name, ownMisfit }: Influence): number {
  if (ownMisfit) return ownMisfit();
  if (typeof source !== 'function') return 0;
  const probes = probesOf(expansion.bases);
  const grid = probes.map(({ points }) => points);
  const difference = sampleFormula({ formula: source, name }, grid);
  addScaled(-1, valuesAt(expansion, grid), difference);
  const weighted = probes.reduce(
    (x, { weights }, k) => (weights ? scaleMode(x, weights.map(Math.sqrt), k) : x),
    difference,
  );
  return rootMeanSquare(weighted);
}

/** An input's `misfit` if its coefficients do not account for that, and otherwise 0. */
export function hiddenMisfit(input: Influence): number {
  const missed = misfit(input);
  const { expansion } = input;
  const expected = TAIL_FACTOR * Math.hypot(...tailNorms(expansion)) + ROUNDING_FACTOR * EPSILON * sizeOf(expansion);
  return missed > expected ? missed : 0;
}

/** For each axis, the root mean square by which an interpolant misreads its source: by aliases, or between the nodes. */
export function misreading(expansion: Expansion, source: Source, name: string): number[] {
  const hidden = hiddenMisfit({ expansion, source, name, gain: 1 });
  return aliasing(expansion).map((error) => Math.max(error, hidden));
}

/** The error from features of the inputs that fall between the nodes, so that no coefficient shows them. */
export function hiddenError(level: Level): number {
  const errors = level.inputs.map((input) => hiddenMisfit(input) * input.gain || 0);
  return share(Math.max(0, ...errors), solutionSize(level));
}
