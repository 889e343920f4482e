// Steps of photobleaching. The KSS step is that of Sheikholeslami and Lambers, "Modeling of first-order photobleaching
// kinetics using Krylov subspace spectral methods", with the state's Rayleigh quotient as the second node of each branch.

import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON, rangeOf } from '../../core/floats';
import { exponentialFlow } from '../../evolve/exponential';
import type { Flow } from '../../evolve/flow';
import { exponentialWeights } from '../../evolve/kss/differences';
import { addTerms, newtonTerms } from '../../evolve/kss/kernel';
import { ritzValues } from '../../evolve/kss/nodes';
import { durationOf } from '../../evolve/schedule';
import type { UniformGrid } from '../../spectral/uniform/grid';
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm, largestEntry } from '../../tensor/norms';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { Generator, speciesOf } from './generator';
import type { Frap } from './problem';

type Step = (state: Tensor, dt: number) => number | undefined;

/** More would hide the work from `onProgress` and `maxIterations`. */
const MOST_SUBSTEPS = 64;

/** The exponential's rounding error per unit of decay, with a margin; and a factor on it that is not worth a slower method. */
const ROUNDING = 1e3 * EPSILON;
const HARMLESS_HIDING = 4;

/** The points times the root of the stiffness in a step of a few tenths of a second, and the most steps of an exposure. */
const PIECE_WORK = 2 ** 19;
const MOST_PIECES = 16;

/** Beyond this bleach·time, an uneven beam costs either method millions of products. */
const LARGEST_DOSE = 1e9;

/**
 * y ← exp(dt·S)·y + g(S)·R·y, where g(λ) is the divided difference of exp(dt·z) on λ and the Rayleigh quotient. Functions
 * of S go by Newton's form on its two eigenvalues, which unlike its eigenvectors exists for any rates. Exact if R = 0.
 */
function kssStep(generator: Generator): Step {
  const { grid } = generator;
  const branches = generator.branches();
  /** sum ← sum + h(S)·x, given x, S·x and the divided differences of h. */
  const addFunction = (weights: readonly Tensor[], powers: readonly Tensor[], sum: Tensor): void => {
    for (const [kind, own] of speciesOf(sum).entries()) {
      const ownPowers = powers.map((power) => speciesOf(power)[kind]);
      addTerms(weights, newtonTerms(ownPowers, branches), own);
    }
  };
  return (state, dt) => {
    const modes = grid.forward(state);
    const moved = generator.applyMean(modes);
    const sum = zeroTensor(state.shape);
    if (generator.rest) {
      const rest = grid.forward(generator.addRest(state));
      const product = copyTensor(moved);
      addScaled(1, rest, product);
      // L is not symmetric, so its quotient can be positive, although its spectrum is not.
      const quotient = Math.min(0, ritzValues([modes, product], 1)[0]);
      const weights = exponentialWeights(dt, [quotient, ...branches], grid.size).slice(1);
      addFunction(weights, [rest, generator.applyMean(rest)], sum);
    }
    addFunction(exponentialWeights(dt, branches, grid.size), [modes, moved], sum);
    grid.inverse(sum, state);
    return undefined;
  };
}

function exponentialStep(generator: Generator, { kinetics: { on, off }, lit, schedule }: Frap): Step {
  const duration = lit[1] - lit[0];
  const weight = on === off ? 1 : off / on;
  // The norm that makes L symmetric can hide errors by this factor. Where rounding leaves no room for it, L counts as general.
  const hiding = Math.sqrt(Math.max(weight, 1 / weight));
  const rounding = ROUNDING * (1 + generator.fastestRate() * duration);
  const isSymmetric = hiding <= HARMLESS_HIDING || hiding * rounding <= schedule.tol;
  const distortion = isSymmetric ? hiding : 1;
  const { step } = exponentialFlow(generator.system(isSymmetric ? weight : undefined), {
    tol: schedule.tol / (10 * distortion),
    duration,
    ...(isSymmetric && { growthRate: 0 }),
  });
  return (state, dt) => distortion * (step(state, 0, dt) ?? 0);
}

/** The times that cut a costly exposure into steps that `onProgress` can follow. Together m steps cost √m times one. */
function exposureBreaks(generator: Generator, { lit: [on, off] }: Frap): number[] {
  const work = generator.grid.size * Math.sqrt(generator.fastestRate() * (off - on));
  const count = Math.min(MOST_PIECES, Math.ceil(work / PIECE_WORK));
  return Array.from({ length: count - 1 }, (_, i) => on + ((off - on) * (i + 1)) / count);
}

/** Only steps under the beam have an error or a limit. Where the user leaves steps open, these are cut shorter than the rest. */
function cutKssStep(generator: Generator, { lit, schedule }: Frap, fastest: number): Step {
  const step = kssStep(generator);
  const { times, given } = schedule;
  const [exposure, duration] = [lit[1] - lit[0], durationOf({ times })];
  const count = given ? 1 : Math.min(MOST_SUBSTEPS, Math.ceil(Math.max((fastest * exposure) / 8, duration / exposure)));
  return (state, dt) => {
    for (let i = 0; i < count; i++) step(state, dt / count);
    return undefined;
  };
}

/** The flow of a problem on a grid. With the beam off or even, a step of any length is exact. Throws `OPTION`. */
export function frapFlow(frap: Frap, grid: UniformGrid, bleach: Float64Array): Flow {
  const { kinetics, lit, method, schedule } = frap;
  const generator = new Generator(grid, kinetics, bleach);
  const fastest = rangeOf(bleach)[1];
  const isExact = !generator.rest;
  const dose = fastest * (lit[1] - lit[0]);
  if (!isExact && dose > LARGEST_DOSE) {
    const cause = `bleach times the exposure reaches ${describeScalar(dose)}, but may be ${LARGEST_DOSE} at most`;
    throw new KronsolveError('OPTION', `${cause}; cap it, since far less leaves no molecule unbleached`);
  }
  const inDark = kssStep(new Generator(grid, kinetics));
  const unevenStep = (): Step =>
    method === 'kss' ? cutKssStep(generator, frap, fastest) : exponentialStep(generator, frap);
  const inLight = isExact ? kssStep(generator) : unevenStep();
  const isStepped = method === 'kss' && !isExact;
  // The bleach is explicit, and fails first in the small spot under the beam, where only the largest entry shows it.
  const isRisky = isStepped && fastest * (schedule.given?.dt ?? 0) > 2;
  const total = ({ data }: Tensor): number => data.reduce((sum, value) => sum + value, 0);
  const gross = ({ data }: Tensor): number => data.reduce((sum, value) => sum + Math.abs(value), 0);
  return {
    order: isStepped ? 1 : Infinity,
    step: (state, t, dt) => (t + dt / 2 > lit[0] && t + dt / 2 < lit[1] ? inLight : inDark)(state, dt),
    // Binding can raise the norm of the state, but not the sum of the species' norms.
    size: (state) => speciesOf(state).reduce((sum, own) => sum + (isRisky ? largestEntry(own) : frobeniusNorm(own)), 0),
    ...(isStepped && schedule.given && { stableStep: 1 / fastest }),
    ...(!isStepped && { firstStep: Infinity }),
    ...(!isStepped && !isExact && !schedule.given && { breaks: exposureBreaks(generator, frap) }),
    ...(fastest === 0 && { invariant: { name: 'integral', of: total, scale: gross } }),
  };
}
