// Steps of photobleaching. The KSS step is that of Sheikholeslami and Lambers, "Modeling of first-order photobleaching
// kinetics using Krylov subspace spectral methods", with the state's Rayleigh quotient as the second node of each branch.
import { rangeOf } from '../../core/floats';
import { exponentialFlow } from '../../evolve/exponential';
import type { Flow } from '../../evolve/flow';
import { exponentialWeights } from '../../evolve/kss/differences';
import { addTerms, newtonTerms } from '../../evolve/kss/kernel';
import { ritzValues } from '../../evolve/kss/nodes';
import type { UniformGrid } from '../../spectral/uniform/grid';
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm, largestEntry } from '../../tensor/norms';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { Generator, speciesOf } from './generator';
import type { Frap } from './problem';

type Step = (state: Tensor, dt: number) => number | undefined;

/** More would hide the work from `onProgress` and `maxIterations`. */
const MOST_SUBSTEPS = 64;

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

function exponentialStep(generator: Generator, { lit, schedule }: Frap): Step {
  const weight = generator.balance();
  // Errors are measured in the norm that makes L symmetric, and this is the most that it can hide.
  const distortion = Math.sqrt(Math.max(weight ?? 1, 1 / (weight ?? 1)));
  const { step } = exponentialFlow(generator.system(), {
    tol: schedule.tol / (10 * distortion),
    duration: lit[1] - lit[0],
    ...(weight !== undefined && { growthRate: 0 }),
  });
  return (state, dt) => distortion * (step(state, 0, dt) ?? 0);
}

/** Only steps under the beam have an error or a limit. Where the user leaves steps open, these are cut shorter than the rest. */
function cutKssStep(generator: Generator, { lit, schedule }: Frap, fastest: number): Step {
  const step = kssStep(generator);
  const { times, given } = schedule;
  const [exposure, duration] = [lit[1] - lit[0], times[times.length - 1] - times[0]];
  const count = given ? 1 : Math.min(MOST_SUBSTEPS, Math.ceil(Math.max((fastest * exposure) / 8, duration / exposure)));
  return (state, dt) => {
    for (let i = 0; i < count; i++) step(state, dt / count);
    return undefined;
  };
}

/** The flow of a problem on a grid. With the beam off or even, a step of any length is exact. */
export function frapFlow(frap: Frap, grid: UniformGrid, bleach: Float64Array): Flow {
  const { kinetics, lit, method, schedule } = frap;
  const generator = new Generator(grid, kinetics, bleach);
  const fastest = rangeOf(bleach)[1];
  const isExact = !generator.rest;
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
    ...(isExact && { firstStep: Infinity }),
    ...(fastest === 0 && { invariant: { name: 'integral', of: total, scale: gross } }),
  };
}
