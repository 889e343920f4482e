// The inverse of one matrix αA + βM, applied to every fibre of a mode.
import { modulus } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { identity } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import { type Factorization, type ShiftedSystem, shiftedSystem } from '../../linalg/shifted';
import { streamPanels } from '../../tensor/fibres';
import type { Operand } from '../../tensor/input';
import { streamModeProduct } from '../../tensor/mode-product';
import type { FibreWork } from '../../tensor/mode-steps';
import { frobeniusNorm } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../tensor/transfer';
import { isNearlySingular } from '../direct/norm-estimate';
import type { Pencil } from '../equation';
import type { Combination } from './fit';

/** y ← x ×ₖ Q⁻¹, or x ×ₖ Q⁻ᴴ. y may be x. Both are complex if Q is. */
export type ModeInverse = (x: Tensor, y: Tensor, k: number, adjoint: boolean) => void;

/** Up to this order a product with the full inverse beats substitution, even in a narrow band. */
const LARGEST_INVERTED = 64;

/** y ← x with `work` done to its mode-k fibres. y may be x. */
export function solveFibres(x: Tensor, y: Tensor, k: number, work: FibreWork): void {
  const n = x.shape[k];
  streamPanels(x.shape, k, Math.ceil(tuning.panelSize / n), 0, (largest) => {
    const fibres = largest.allocate(n, x.imag !== undefined);
    return {
      load: (panel) => panel.load(x, fibres),
      work: ({ first, count }) => work(fibres.colRange(0, count), first),
      store: (panel) => panel.store(fibres, y),
    };
  });
}

/** The root mean square of a square matrix's singular values. */
export const typicalSize = (a: Operand): number => frobeniusNorm(a) / Math.sqrt(a.shape[0]);

const isComplexAt = (system: ShiftedSystem, { alpha, beta }: Combination): boolean =>
  system.isComplex || alpha.im !== 0 || beta.im !== 0;

/** Whether αA + βM has no factors, or a change of the size of `noise` can make it singular. */
export function isSingular(
  system: ShiftedSystem,
  at: Combination,
  factors: Factorization | undefined,
  noise: number,
): boolean {
  if (!factors) return true;
  const solver = (adjoint: boolean) => (b: Tensor) =>
    withScratch(() => {
      const column = loadMatrix(b, isComplexAt(system, at));
      factors.solve(column, adjoint);
      return storeMatrix(column, b.shape);
    });
  return isNearlySingular(solver(false), solver(true), [system.size], noise, () => noise);
}

/** Prepares solves with Q = αA + βM, of order 1 or more. Undefined if Q is singular to working precision. */
export function invertMode({ a, mass }: Pencil<Operand>, at: Combination): ModeInverse | undefined {
  const { alpha, beta } = at;
  const system = shiftedSystem(a, mass);
  const noise = 4 * EPSILON * (modulus(alpha) * typicalSize(a) + modulus(beta) * (mass ? typicalSize(mass) : 1));
  // Factors do not outlive their scratch memory. Those of a narrow band cost about as much as solving a few fibres.
  const substitute: ModeInverse = (x, y, k, adjoint) =>
    withScratch(() => {
      const factors = system.factor(alpha, beta) as Factorization;
      solveFibres(x, y, k, (fibres) => factors.solve(fibres, adjoint));
    });
  return withScratch((): ModeInverse | undefined => {
    const factors = system.factor(alpha, beta);
    if (!factors || isSingular(system, at, factors, noise)) return undefined;
    if (system.structure !== 'dense' && system.size > LARGEST_INVERTED) return substitute;
    const columns = identity(system.size, system.size, isComplexAt(system, at));
    factors.solve(columns);
    const inverse = storeMatrix(columns);
    return (x, y, k, adjoint) =>
      withScratch(() => streamModeProduct(1, x, adjoint ? loadMatrix(inverse).h : loadMatrix(inverse), k, 0, y));
  });
}
