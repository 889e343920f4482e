// Solving a coupled system for one f at one resolution.
import { describeCount } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { multiplyModes } from '../../tensor/mode-product';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { copyTensor, Tensor, zeroTensor } from '../../tensor/tensor';
import { isExplained } from '../galerkin/balance';
import type { Source } from '../sampling';
import { type Influence, type Level, roundingError } from '../series/accuracy';
import { type Expansion, expand } from '../series/expansion';
import { addFields, type Discretization, defect, diffusionSizes } from './discretization';
import { influences, weightedSum } from './influences';
import type { Imbalance } from './inverse';
import { addProduct } from './multiplier';

export interface CoupledLevel extends Level {
  readonly fields: readonly Expansion[];
  readonly nullity: number;
  readonly warnings: readonly string[];
  /** Throws `SINGULAR` unless the data are compatible, given that no finer grid follows. */
  checkCompatible(): void;
  residual(): number;
}

const normOf = (fields: readonly Tensor[]): number => Math.hypot(...fields.map(frobeniusNorm));

const describeNullSpace = (nullity: number): string =>
  `with zero data it has ${describeCount(nullity, 'independent solution', 'independent solutions')}`;

/** Interpolating a coefficient upsets the balance just as interpolating the data does. */
function checkImbalances(
  imbalances: readonly Imbalance[],
  inputsFor: (weights: readonly number[]) => Influence[],
  isFinal: boolean,
): void {
  if (imbalances.every(({ excess, weights }) => isExplained(excess, inputsFor(weights), isFinal))) return;
  const cause = 'as when reaction is singular and no side fixes u, or reaction cancels an eigenvalue of the diffusion';
  throw new KronsolveError(
    'SINGULAR',
    `f and the boundary data are incompatible with the system, which is singular: ${describeNullSpace(imbalances.length)}, ${cause}`,
  );
}

/** W·f. */
function mixed({ coefficients: { mixing } }: Discretization, f: readonly Tensor[]): readonly Tensor[] {
  if (!mixing) return f;
  return mixing.map((row) => {
    const sum = zeroTensor(f[0].shape);
    for (const [s, entry] of row.entries()) addProduct(1, entry, f[s], sum);
    return sum;
  });
}

/** What the rounding of A does to u. Near a resonance, it stands for that of the eigenvalues too. */
function reactionNoise({ coefficients, inverse }: Discretization, u: readonly Tensor[]): number {
  const sizes = u.map(frobeniusNorm);
  return EPSILON * weightedSum(inverse.gains, (r) => weightedSum(sizes, (s) => coefficients.reaction[r][s].size));
}

/** The defect as a share of the load, both as the test functions see them. */
function relativeResidual(problem: Discretization, load: readonly Tensor[], left: readonly Tensor[]): number {
  const tested = (fields: readonly Tensor[]): number =>
    Math.hypot(
      ...fields.map((field, r) =>
        frobeniusNorm(
          multiplyModes(
            field,
            problem.axes[r].map((axis) => axis.tests()),
          ),
        ),
      ),
    );
  // A lift that happens to solve the equations leaves no load.
  const lifts = problem.lifted?.fields.map(frobeniusNorm) ?? [];
  const ofLifts = load.map((_, r) =>
    weightedSum(lifts, (s) => Math.max(problem.coefficients.reaction[r][s].size, ...diffusionSizes(problem, r, s))),
  );
  const whole = Math.hypot(tested(load), ...ofLifts);
  return whole === 0 ? 0 : tested(left) / whole;
}

/** Throws `SINGULAR` for data that are clearly incompatible, and `NOT_FINITE`. */
export function solveLevel(problem: Discretization, sources: readonly Source[]): CoupledLevel {
  const { bases, inverse, lifted, corrections } = problem;
  const { nullity } = inverse;
  const loads = sources.map((source, r) => ({ source, name: `f[${r}]`, expansion: expand(source, `f[${r}]`, bases) }));
  const given = loads.map(({ expansion }) => expansion.coefficients);
  const f = mixed(problem, given);
  const load = lifted ? lifted.load.map((own) => copyTensor(own)) : f;
  if (lifted) addFields(f, load);

  const { solution: u, imbalances } = inverse.apply(load);
  if (lifted) addFields(lifted.fields, u);
  const inputsFor = (weights: readonly number[]): Influence[] => influences(problem, loads, u, weights);
  checkImbalances(imbalances, inputsFor, false);
  let lastCorrection = 0;
  for (let step = 0; step < corrections; step++) {
    const { solution } = inverse.apply(defect(problem, f, u));
    addFields(solution, u);
    lastCorrection = normOf(solution);
  }

  const size = normOf(u);
  const left = (): Tensor[] => defect(problem, f, u);
  const hasUnderflowed = size === 0 && nullity === 0 && relativeResidual(problem, load, left()) > 0.5;
  if (size !== 0 || hasUnderflowed) restoreScale(new Tensor([1], Float64Array.of(size)), 0);
  const inputs = inputsFor(inverse.gains);
  const ofOperator = reactionNoise(problem, u) + (corrections > 1 ? lastCorrection : 0);
  const remark = `the system is singular: ${describeNullSpace(nullity)}, and u is the solution of least norm`;
  return {
    fields: u.map((coefficients) => ({ bases, coefficients })),
    inputs,
    noise: size === 0 ? 0 : roundingError(inputs, size) + ofOperator / size,
    missedWaves: problem.missedWaves,
    nullity,
    warnings: [...problem.warnings, ...(nullity > 0 ? [remark] : [])],
    checkCompatible: () => checkImbalances(imbalances, inputsFor, true),
    residual: () => relativeResidual(problem, load, left()),
  };
}
