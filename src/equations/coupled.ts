import { moderatingExponent } from '../core/floats';
import { leadingRange, stack } from '../tensor/arithmetic';
import { densify, type TensorInput } from '../tensor/input';
import { largestEntry, rescale } from '../tensor/norms';
import { copyTensor, reshape, type Tensor } from '../tensor/tensor';
import { readCoefficient, readRightSide, readShaped } from './arguments';
import { factorPair } from './direct/coupled-solver';
import { readSettings, solveFactored } from './direct/driver';
import type { DirectOptions, Solution } from './solution';

/** The answer to a coupled pair. The residual and the estimates treat R and L as one unknown. */
export type CoupledSolution<Check extends boolean = true> = Omit<Solution<Check>, 'x'> & {
  x: { r: Tensor; l: Tensor };
};

/**
 * Solves the pair AR − LB = C, DR − LE = F, for A and D m×m and B and E n×n. There is one solution when A − λD and B − λE
 * are regular and share no eigenvalue. Costs O(m³ + n³).
 * Throws `SINGULAR` with the eigenvalues that clash, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function solveCoupledSylvester<Check extends boolean = true>(
  A: TensorInput,
  B: TensorInput,
  C: TensorInput,
  D: TensorInput,
  E: TensorInput,
  F: TensorInput,
  options: DirectOptions<Check> = {},
): CoupledSolution<Check> {
  const settings = readSettings(options);
  const [a, b] = [readCoefficient(A, 'A'), readCoefficient(B, 'B')];
  const operands = [a, b, readShaped(D, 'D', a.shape, 'A'), readShaped(E, 'E', b.shape, 'B')];
  const shape = [a.shape[0], b.shape[0]];
  const rhs = stack(readRightSide(C, 'C', shape), readRightSide(F, 'F', shape));
  const given = operands.map((operand, i) => densify(operand, 'ABDE'[i]));
  const exponent = moderatingExponent(Math.max(...given.map(largestEntry)));
  const factored = factorPair(
    given.map((matrix) => rescale(copyTensor(matrix), exponent)),
    settings.method,
  );
  const solution = solveFactored<Check>({ ...factored, exponent }, rhs, settings);
  const [r, l] = [0, 1].map((i) => copyTensor(reshape(leadingRange(solution.x, i, i + 1), shape)));
  return { ...solution, x: { r, l } };
}
