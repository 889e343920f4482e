// What a grid's misreading of the data does to the snapshots, and what the equation keeps.
import { worstShare } from '../../../evolve/run';
import { admitsConstants } from '../../../spectral/axis';
import type { Extent } from '../../box';
import { notPositive } from '../../elliptic/coefficients';
import type { Input } from '../../elliptic/problem';
import { valueAt } from '../../sampling';
import { decayIntegral } from '../run';
import type { SteppedHeat } from './problem';

/** For each axis, the root mean square by which a grid misreads each input. */
export interface Misreadings {
  readonly initial: readonly number[];
  readonly f: readonly number[];
  readonly reaction: readonly number[];
  /** Of the logarithm of the diffusion, since it is the relative change that counts. */
  readonly diffusion: readonly number[];
  /** Already as changes of u. */
  readonly sides?: readonly number[];
}

/** The largest of some lists, entry by entry. */
export const largestPerAxis = (lists: readonly (readonly number[])[], dimension: number): number[] =>
  Array.from({ length: dimension }, (_, k) => Math.max(0, ...lists.map((list) => list[k])));

/** Throws `OPTION` when it is called where the diffusion is not positive. */
function logarithmOf({ source, name }: Input): Input {
  if (typeof source !== 'function') return { source: 0, name };
  const logarithm = (...point: number[]): number => {
    const value = valueAt({ formula: source, name }, point);
    if (value > 0) return Math.log(value);
    throw notPositive(name, value, point);
  };
  return { source: logarithm, name };
}

/** `ofState` measures what acts as u does, and `ofCoefficient` the rest. */
export function misreadingsOf(
  { box, initial, diffusion, reaction, drive }: SteppedHeat,
  ofState: (input: Input) => number[],
  ofCoefficient: (input: Input) => number[] = ofState,
): Misreadings {
  const sources = drive.glimpses.map((t) => drive.at(t).f).map(({ formula, name }) => ({ source: formula, name }));
  return {
    initial: ofState(initial),
    f: largestPerAxis(sources.map(ofState), box.length),
    reaction: ofCoefficient(reaction),
    diffusion: largestPerAxis([...new Set(diffusion)].map(logarithmOf).map(ofCoefficient), box.length),
  };
}

/** The least eigenvalue of −Δ that the Dirichlet sides ensure. */
export function leastEigenvalue(box: readonly Extent[]): number {
  return box.reduce((sum, { ends, interval: [a, b] }) => {
    const fixed = ends === 'periodic' ? 0 : ends.filter(({ slope }) => slope === 0).length;
    return sum + ((fixed * Math.PI) / 2 / (b - a)) ** 2;
  }, 0);
}

/**
 * For each axis, the largest share of a snapshot that is lost to the misreadings or lies in its tail. `sizes` and `tails`
 * are root mean squares, and no error decays more slowly than at `leastRate`. The first snapshot is only the data.
 */
export function spaceErrors(
  { schedule: { times } }: SteppedHeat,
  misread: Misreadings,
  leastRate: number,
  sizes: readonly number[],
  tails: readonly (readonly number[])[],
): number[] {
  // An error that grows does so with u, and so keeps its share.
  const rate = Math.max(0, leastRate);
  return misread.initial.map((ofInitial, k) => {
    const lost = sizes.map((size, i) => {
      if (i === 0) return 0;
      const elapsed = times[i] - times[0];
      const growth = leastRate < 0 && sizes[0] > 0 ? Math.max(1, size / sizes[0]) : 1;
      const decays = size > 0 && sizes[0] > size ? Math.log(sizes[0] / size) : 0;
      const ofData = ofInitial * Math.exp(-rate * elapsed) + misread.f[k] * decayIntegral(rate, elapsed);
      const ofMedium =
        misread.diffusion[k] * (1 + decays) +
        misread.reaction[k] * (decays > 1 ? elapsed : decayIntegral(rate, elapsed));
      return Math.max(tails[i][k], growth * ofData, ofMedium * size, misread.sides?.[k] ?? 0);
    });
    return worstShare(lost, sizes);
  });
}

/** Whether nothing enters, leaves or decays, so that the integral of u stays. */
export const keepsIntegral = ({ box, drive, reaction }: SteppedHeat): boolean =>
  drive.isIdle && reaction.source === 0 && box.every(({ ends }) => admitsConstants(ends));
