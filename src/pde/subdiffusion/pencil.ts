// M·W·Dᵀ + K·W·Bᵀ = F for the matrices D and B of a time axis, by one shifted solve in space for each unknown in time.
// The pencil is made triangular by unitary matrices: its eigenvectors would lose all digits by 30 unknowns.
import { KronsolveError } from '../../core/errors';
import { gemm, product } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { checkScratch, withScratch } from '../../kernel/scratch';
import { qz } from '../../linalg/qz/qz';
import { schur } from '../../linalg/schur/schur';
import type { ShiftedSystem } from '../../linalg/shifted/index';
import type { CaputoAxis } from '../../spectral/caputo-axis';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { addModeProduct } from '../../tensor/mode-product';
import type { Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import { transpose } from '../../tensor/unfold';

/** Dᵀ = q·derivative·zᴴ and Bᵀ = q·mass·zᴴ, with upper triangular factors. */
export interface TimePencil {
  readonly q: Tensor;
  readonly z: Tensor;
  readonly derivative: Tensor | number;
  readonly mass: Tensor;
}

/** The pencil for the operator diffusion·K + reaction·M in place of K. */
export function weightedPencil(pencil: TimePencil, diffusion: number, reaction: number): TimePencil {
  const mass = scaledCopy(diffusion, pencil.mass);
  if (reaction === 0) return { ...pencil, mass };
  const derivative = scaledCopy(reaction, pencil.mass);
  const size = mass.shape[0];
  if (typeof pencil.derivative !== 'number') addScaled(1, pencil.derivative, derivative);
  else for (let i = 0; i < size; i++) derivative.data[i * size + i] += pencil.derivative;
  return { ...pencil, derivative, mass };
}

/** target ← target − X·Dᵀ. */
export function subtractDerivative(x: Tensor, { derivative }: CaputoAxis, target: Tensor): void {
  if (typeof derivative === 'number') addScaled(-derivative, x, target);
  else addModeProduct(-1, x, derivative, 1, target);
}

/** The complex Schur form while D is a multiple of the identity, and otherwise the QZ form. Costs O(size³). */
export function triangularPencil({ derivative, mass }: CaputoAxis): TimePencil {
  if (typeof derivative === 'number') {
    const { q, t } = schur(transpose(mass), { complex: true });
    return { q, z: q, derivative, mass: t };
  }
  const { q, z, s, t } = qz(transpose(derivative), transpose(mass), { complex: true });
  return { q, z, derivative: s, mass: t };
}

/** Overwrites G with the V of M·V·D + K·V·B = G for triangular D and B. By halves, so that the updates are matrix products. */
function substitute(system: ShiftedSystem, d: Block | number, b: Block, g: Block): void {
  const [byMass, byStiffness] = [typeof d === 'number' ? 0 : g.cols, g.cols].map((cols) =>
    allocate(g.rows, cols, true),
  );
  const solveColumn = (j: number): void => {
    const factors = system.factor(b.entry(j, j), typeof d === 'number' ? d : d.entry(j, j));
    if (!factors) {
      const cause = 'mass and stiffness share a null vector, or a growing mode resonates with this n';
      throw new KronsolveError('SINGULAR', `a shifted system of the time discretization is singular: ${cause}`);
    }
    factors.solve(g.col(j));
    system.multiply(g.col(j), byStiffness.col(j));
    if (typeof d !== 'number') system.multiplyMass(g.col(j), byMass.col(j));
  };
  const solveRange = (start: number, end: number): void => {
    if (end - start === 1) {
      withScratch(() => solveColumn(start));
      return;
    }
    const middle = (start + end) >> 1;
    solveRange(start, middle);
    const later = g.colRange(middle, end);
    gemm(-1, byStiffness.colRange(start, middle), b.sub(start, middle, middle, end), 1, later);
    if (typeof d !== 'number') gemm(-1, byMass.colRange(start, middle), d.sub(start, middle, middle, end), 1, later);
    solveRange(middle, end);
  };
  solveRange(0, g.cols);
}

/** W, for the real K and M of `system` and a real F with a row for each of their unknowns. Throws `SINGULAR` and `TOO_LARGE`. */
export function solvePencil(system: ShiftedSystem, { q, z, derivative, mass }: TimePencil, load: Tensor): Tensor {
  return withScratch(() => {
    checkScratch(8 * load.data.length, 'the solution at all times');
    const f = loadMatrix(load);
    const g = product(f, loadColumns(z));
    withScratch(() =>
      substitute(system, typeof derivative === 'number' ? derivative : loadColumns(derivative), loadColumns(mass), g),
    );
    // W = V·qᴴ is real.
    const back = loadColumns(q);
    gemm(1, g.real, back.real.t, 0, f);
    gemm(1, g.imag, back.imag.t, 1, f);
    return storeMatrix(f);
  });
}
