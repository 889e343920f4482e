// Poisson's equation with unbounded axes. Its u decays along one only if the rest of the operator is not negative.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import type { Parts } from '../../lowrank/parts';
import { galerkinAxis } from '../../spectral/galerkin-axis';
import { type Extent, isFormula } from '../box';
import { galerkinPoisson } from '../galerkin/poisson';
import type { PoissonSetup, PreparedPoisson } from '../poisson-problem';
import { isCompressed, type Source } from '../sampling';
import { axisErrors, type Level } from '../series/accuracy';
import { NEGLIGIBLE } from './fit';
import { checkScaled, placeAxes, unreached, unseen } from './placement';
import { type Profile, sideSpreads, survey } from './survey';

/** Enough unknowns for the least eigenvalue of an axis, and about its relative error. */
const ENOUGH = 32;
const ROUNDING = 1e-13;

/** Where the spectrum of −d²/dx² begins. */
function spectrumStart({ interval, ends, open }: Extent): number {
  if (ends === 'periodic') return 0;
  if (!open) return galerkinAxis(interval, ends, ENOUGH, false).modes().values[0];
  const ratio = Math.min(0, ...ends.map(({ value, slope }) => (slope === 0 ? 0 : value / slope)));
  return -(ratio ** 2);
}

/**
 * For each unbounded axis, the distance over which u dies out beyond its data; 0 if it does so more slowly than any
 * exponential, and on other axes. Throws `OPTION` if u would be a wave that never does.
 */
function trailsOf(box: readonly Extent[], shift: number): number[] {
  const starts = box.map(spectrumStart);
  return box.map(({ open }, k) => {
    if (!open) return 0;
    const others = starts.reduce((sum, start, j) => (j === k ? sum : sum + start), 0);
    const gap = shift + others;
    if (Math.abs(gap) <= ROUNDING * Math.abs(shift)) return 0;
    if (gap > 0) return -Math.log(NEGLIGIBLE) / Math.sqrt(gap);
    throw new KronsolveError(
      'OPTION',
      `shift is ${describeScalar(shift)}, so waves run along the unbounded axis ${k} and u does not decay; ` +
        `it must be at least ${describeScalar(0 - others)}`,
    );
  });
}

/** A tail of u above this share of it is worth explaining. */
const NOTICEABLE = 1e-9;

function slowDecay(box: readonly Extent[], trails: readonly number[], level: Level): string[] {
  const errors = axisErrors(level);
  const k = box.findIndex(({ open }, j) => open && trails[j] === 0 && errors[j].own > NOTICEABLE);
  if (k < 0) return [];
  return [
    `with this shift, u decays slowly or not at all along the unbounded axis ${k}, unless the data are tuned to it`,
  ];
}

function checkDense(f: Source | Parts): asserts f is Source {
  if (isCompressed(f)) throw new KronsolveError('OPTION', 'an unbounded domain takes no low-rank f');
}

/** The spectral method with unbounded axes, which are fitted to each f unless n fixes the grid. Throws as `solvePoisson` does. */
export function openPoisson(setup: PoissonSetup): PreparedPoisson {
  const { box, scales, shift, problem } = setup;
  const trails = trailsOf(box, shift);
  const ofSides = survey(box, sideSpreads(box));
  const surveyed = (f: Source): Profile[][] =>
    survey(box, isFormula(f) ? [{ datum: { formula: f, name: 'f' }, ranges: box }] : []).map((own, k) => [
      ...own,
      ...ofSides[k],
    ]);
  const prepare = (profiles: Profile[][]): ReturnType<typeof galerkinPoisson> =>
    galerkinPoisson({ ...setup, box: placeAxes(box, scales, profiles, trails) });

  const own = setup.f;
  checkDense(own);
  checkScaled(own, 'f', box, scales);
  const ofOwn = surveyed(own);
  const first = prepare(ofOwn);
  const isFixed = problem.n !== undefined || !isFormula(own);
  return {
    grid: first.grid,
    solve(f, check) {
      checkDense(f);
      const profiles = f === own ? ofOwn : surveyed(f);
      return (isFixed || f === own ? first : prepare(profiles)).solve(f, check, (level) => ({
        unreached: unreached(level.fields[0].bases, profiles),
        warnings: [
          ...(profiles.some((found) => found.length > 0) ? [] : unseen(level)),
          ...slowDecay(box, trails, level),
        ],
      }));
    },
  };
}
