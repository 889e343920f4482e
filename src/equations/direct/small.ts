// Small, real, well-conditioned matrix equations, which users solve in loops. Bookkeeping would outweigh their arithmetic,
// so this path keeps everything in scratch memory and handles no special case: in any doubt it leaves the equation to the driver.
import { EPSILON, isModerate } from '../../core/floats';
import { clone, combine, copy, frobenius, gemm, identity } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { kernel, withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import { Tensor } from '../../tensor/tensor';
import type { Statement } from '../arguments';
import type { Solution } from '../solution';
import { scalingOf } from './balance';
import { substituteMatrix } from './matrix-substitution';
import { randomProbe } from './norm-estimate';
import { isRelated } from './structure';

/** Below this condition number there is no singularity to look for. */
const WORST_CONDITION = 1e6;
const WORST_BACKWARD_ERROR = 10 * EPSILON;

/** A longer probe starts with the shorter one, so results do not depend on earlier calls. */
let probe: Float64Array = new Float64Array(0);

function load(data: Float64Array, rows: number, cols: number, transposed: boolean = false): Block {
  const block = allocate(rows, cols);
  const { heap } = kernel;
  const { re, colStride } = block;
  const [down, across] = transposed ? [1, rows] : [cols, 1];
  for (let j = 0; j < cols; j++)
    for (let i = 0; i < rows; i++) heap[re + i + j * colStride] = data[i * down + j * across];
  return block;
}

function store({ re, rows, cols, colStride }: Block): Tensor {
  const data = new Float64Array(rows * cols);
  const { heap } = kernel;
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) data[i * cols + j] = heap[re + i + j * colStride];
  return new Tensor([rows, cols], data);
}

const isSymmetric = (a: Tensor): boolean => isRelated(a, a, { transposed: true, conjugated: false });

/** A coefficient a = q·t·qᵀ. */
interface SmallForm {
  readonly a: Block;
  readonly size: number;
  readonly q: Block;
  readonly t: Block;
}

function smallForm({ shape: [n], data }: Tensor, transposed: boolean): SmallForm | undefined {
  const a = load(data, n, n, transposed);
  const size = frobenius(a);
  if (!isModerate(size)) return undefined;
  const t = clone(a);
  const q = identity(n);
  kernel.routines.smallHessenberg(n, t.re, q.re, t.colStride);
  return kernel.routines.smallSchur(n, t.re, q.re, t.colStride, EPSILON * size) ? { a, size, q, t } : undefined;
}

function solveInScratch(
  { modes, terms }: Statement,
  [first, second]: Tensor[],
  rhs: Tensor,
  symmetric: boolean,
): Solution | undefined {
  const left = smallForm(first, false);
  const right = second === first && !modes[1].transposed ? left : smallForm(second, modes[1].transposed === true);
  if (!left || !right) return undefined;
  if (scalingOf({ a: first }) || (second !== first && scalingOf({ a: second }))) return undefined;
  const [m, n] = rhs.shape;
  const isSum = terms[0].picks[0];
  const size = isSum ? left.size + right.size : 1 + left.size * right.size;
  const negated = isSum ? undefined : allocate(n, n);
  if (negated) combine(-1, right.t, 0, negated);
  const substitute = (x: Block): void =>
    substituteMatrix({ p: left.t, q: negated }, { p: undefined, q: isSum ? right.t : undefined }, x);

  if (probe.length < m * n) probe = randomProbe([m * n]).data;
  const x = load(probe, m, n);
  substitute(x);
  const f = load(rhs.data, m, n);
  const fSize = frobenius(f);
  if (!(frobenius(x) * size < WORST_CONDITION && isModerate(fSize))) return undefined;

  const half = allocate(m, n);
  gemm(1, left.q.t, f, 0, half);
  gemm(1, half, right.q, 0, x);
  substitute(x);
  gemm(1, left.q, x, 0, half);
  gemm(1, half, right.q.t, 0, x);
  if (symmetric) {
    copy(x.t, half);
    combine(0.5, half, 0.5, x);
  }

  if (isSum) {
    gemm(-1, left.a, x, 1, f);
    gemm(-1, x, right.a.t, 1, f);
  } else {
    combine(-1, x, 1, f);
    gemm(1, left.a, x, 0, half);
    gemm(1, half, right.a.t, 1, f);
  }
  const misfit = frobenius(f);
  if (!(misfit <= WORST_BACKWARD_ERROR * size * frobenius(x))) return undefined;
  // The Schur form of a symmetric matrix is its eigendecomposition.
  return {
    x: store(x),
    residual: misfit / fSize,
    method: isSymmetric(first) && isSymmetric(second) ? 'eigen' : 'schur',
  };
}

/** Solves A₀X + XA₁ᵀ = F or X − A₀XA₁ᵀ = F, if it is such an equation. With `symmetric`, X is known to be so. */
export function solveSmall(statement: Statement, rhs: Tensor, symmetric: boolean): Solution | undefined {
  const { modes } = statement;
  if (modes.length !== 2 || rhs.imag || rhs.data.length === 0) return undefined;
  const coefficients: Tensor[] = [];
  for (const { a, mass } of modes) {
    if (mass || a.shape[0] > tuning.smallEquation) return undefined;
    const dense = a.toDense();
    if (dense.imag) return undefined;
    coefficients.push(dense);
  }
  return withScratch(() => solveInScratch(statement, coefficients, rhs, symmetric));
}
