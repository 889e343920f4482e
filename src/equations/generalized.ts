import type { TensorInput } from '../tensor/input';
import { readCoefficient, readShaped } from './arguments';
import { readSettings, solveDirect } from './direct/driver';
import { sumOverModes } from './equation';
import type { DirectOptions, Solution } from './solution';

/**
 * Solves AXB + CXD = F, for A and C m×m and B and D n×n, by the QZ forms of both pencils; any coefficient may be singular.
 * There is one solution when A − λC and D − μB are regular and no λ + μ is zero, nor both infinite. Costs O(m³ + n³).
 * Throws `SINGULAR` with the eigenvalues that clash, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function solveGeneralizedSylvester<Check extends boolean = true>(
  A: TensorInput,
  B: TensorInput,
  C: TensorInput,
  D: TensorInput,
  F: TensorInput,
  options: DirectOptions<Check> = {},
): Solution<Check> {
  const settings = readSettings(options);
  const [a, b] = [readCoefficient(A, 'A'), readCoefficient(B, 'B')];
  const modes = [
    { name: '(A, C)', a, mass: readShaped(C, 'C', a.shape, 'A') },
    { name: '(D, B)', a: readShaped(D, 'D', b.shape, 'B'), mass: b, transposed: true },
  ];
  return solveDirect({ statement: 'AXB + CXD = F', modes, ...sumOverModes(2) }, F, 'F', settings);
}
