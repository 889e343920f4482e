// How much each input of a coupled problem matters to a quantity, given how much the load of each equation does.
import { frobeniusNorm, rootMeanSquare } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import { loadPerUnit } from '../galerkin/boundary';
import { hiddenMisfit, type Influence, misfit } from '../series/accuracy';
import { type Expansion, gridOf } from '../series/expansion';
import { valuesAt } from '../series/series';
import { type Discretization, diffusionSizes } from './discretization';

/** One right side, as the solver saw it. */
export interface Load extends Omit<Influence, 'gain'> {
  readonly expansion: Expansion;
}

/** Σᵣ weightsᵣ·size(r). */
export const weightedSum = (weights: readonly number[], size: (r: number) => number): number =>
  weights.reduce((sum, weight, r) => sum + weight * size(r), 0);

/** The weights of the user's equations, from those of the equations that are solved. */
function givenWeights({ coefficients: { mixing } }: Discretization, weights: readonly number[]): readonly number[] {
  return mixing ? weights.map((_, s) => weightedSum(weights, (r) => mixing[r][s].size)) : weights;
}

/** f and the boundary data. */
function dataInfluences(problem: Discretization, loads: readonly Load[], weights: readonly number[]): Influence[] {
  const { reaction, diffusion } = problem.coefficients;
  const given = givenWeights(problem, weights);
  const ofSides = problem.sides.flatMap((sides, s) =>
    sides.map((side): Influence => {
      const { mode, end, ratio, expansion, datum } = side;
      const asValue =
        weightedSum(weights, (r) => reaction[r][s].size + diffusionSizes(problem, r, s)[mode]) / Math.abs(end.value);
      const asFlux = weightedSum(weights, (r) => diffusion[mode][r][s].size) * loadPerUnit(side, problem.axes[s]);
      const gain = ratio === Infinity ? asValue : ratio === 0 ? asFlux : Math.min(asValue, asFlux);
      return { expansion, gain, source: datum.formula, name: datum.name };
    }),
  );
  return [...loads.map((load, r) => ({ ...load, gain: given[r] })), ...ofSides];
}

/** Where B nearly vanishes between the nodes, u bends by far more than B has changed. */
function asDivisor(input: Influence, growth: () => number): Influence {
  const ownMisfit = (): number => {
    const missed = misfit(input);
    return hiddenMisfit({ ...input, ownMisfit: () => missed }) > 0 ? missed * growth() : missed;
  };
  return { ...input, ownMisfit };
}

/** The coefficients that are functions, both as given and as they are after mixing the equations. */
function coefficientInfluences(
  problem: Discretization,
  loads: readonly Tensor[],
  u: readonly Tensor[],
  weights: readonly number[],
): Influence[] {
  const { system, bases, coefficients } = problem;
  const { reaction, diffusion, mixing, mixingGrowth, interpolants } = coefficients;
  if (interpolants.size === 0) return [];
  const grid = gridOf(bases);
  const curvatureOf = (field: Tensor, k: number): number => {
    const values = valuesAt(
      { bases, coefficients: field },
      grid,
      bases.map((_, j) => (j === k ? 2 : 0)),
    );
    return rootMeanSquare(values);
  };
  // The sizes of what A, each Bₖ and W multiply.
  const operands = [
    u.map(frobeniusNorm),
    ...bases.map((_, k) => u.map((field) => curvatureOf(field, k))),
    loads.map(frobeniusNorm),
  ];
  const given = givenWeights(problem, weights);
  const asGiven = [system.reaction, ...system.diffusion].flatMap((matrix, t) =>
    matrix.flatMap((row, r) =>
      row.flatMap(({ formula, name }, s) => {
        const expansion = interpolants.get(formula);
        if (!expansion) return [];
        const input = { expansion, gain: given[r] * operands[t][s], source: formula, name };
        const growth = mixingGrowth.get(formula);
        return growth ? asDivisor(input, growth) : input;
      }),
    ),
  );
  if (!mixing) return asGiven;
  const asMixed = [reaction, ...diffusion, mixing].flatMap((matrix, t) =>
    matrix.flatMap((row, r) =>
      row.flatMap(({ expansion }, s) =>
        expansion ? { expansion, gain: weights[r] * operands[t][s], name: 'a coefficient' } : [],
      ),
    ),
  );
  return [...asGiven, ...asMixed];
}

/** All inputs of a problem whose solution is u, for a quantity that a unit of load in equation r changes by `weights[r]`. */
export function influences(
  problem: Discretization,
  loads: readonly Load[],
  u: readonly Tensor[],
  weights: readonly number[],
): Influence[] {
  const f = loads.map(({ expansion }) => expansion.coefficients);
  return [...dataInfluences(problem, loads, weights), ...coefficientInfluences(problem, f, u, weights)];
}
