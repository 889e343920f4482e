// Three ways to solve Σₖ X ×ₖ Tₖ = F for small triangular Tₖ and F as a train, after Shi, "Tensor Computations with
// Dimensionality Manipulations", sections 2.4.3 and 3.3.
import { minus, scaled, ZERO } from '../../core/complex';
import { clone, combine, copy, product } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import type { Cores } from '../../lowrank/cores';
import { denseOf } from '../../lowrank/measure';
import { multiplyMode } from '../../tensor/mode-product';
import { copyTensor, reshape, Tensor } from '../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../tensor/transfer';
import type { Form } from '../direct/form';
import { divideBySpectrum } from '../direct/spectrum';
import { solveTriangularEquation } from '../direct/triangular-solve';
import { sumOverModes } from '../equation';
import { arnoldiBasis, fadiBasis, forEachFadiBlock } from './basis';
import {
  type Effort,
  laterSums,
  type Region,
  runningSums,
  shiftsBetween,
  sumOfRegions,
  unionOfRegions,
} from './regions';
import { diagonalize, eigenvaluesOf, NO_MODE, orderOf, pairSum, type Triangle, triangularize } from './triangle';

export type SmallSolver = (
  triangles: readonly Triangle[],
  f: Cores,
  regions: readonly Region[],
  effort: Effort,
) => Cores | Tensor;

/** A core with its first two modes joined. */
function loadLeft(core: Tensor): Block {
  return loadMatrix(reshape(core, [core.shape[0] * core.shape[1], core.shape[2]]));
}

const isGeneral = (triangles: readonly Triangle[]): boolean => triangles.some(({ t }) => t);

/**
 * One core after another. The modes already passed are one small triangle S, so unfolding k is a matrix equation in
 * S ⊗ I + I ⊗ Tₖ. Its column space is the next core, and projecting on that gives the next S.
 */
export const sweep: SmallSolver = (triangles, f, regions, effort) => {
  const general = isGeneral(triangles);
  const [earlier, later] = [runningSums(regions), laterSums(regions)];
  let passed = NO_MODE;
  let carried = new Tensor([1, 1], Float64Array.of(1));
  return triangles.map((triangle, k) =>
    withScratch(() => {
      const b = loadLeft(multiplyMode(f[k], carried, 0));
      const sum = pairSum(passed, triangle, general);
      const leading = [orderOf(passed), orderOf(triangle)];
      if (k === triangles.length - 1) {
        const last = clone(b, general || b.isComplex);
        sum.solve(ZERO, last);
        return storeMatrix(last, [...leading, 1]);
      }
      const own = sumOfRegions({ real: earlier[k].real, points: eigenvaluesOf(passed) }, regions[k]);
      const shifts = shiftsBetween(own, later[k], effort);
      const basis = general ? arnoldiBasis(sum, b, shifts, false) : fadiBasis(sum, b, shifts, effort.cut);
      const image = allocate(basis.rows, basis.cols, basis.isComplex);
      sum.multiply(basis, image);
      const form = (general ? triangularize : diagonalize)(product(basis.h, image));
      const core = product(basis, form.vectors);
      passed = form.triangle;
      carried = storeMatrix(product(core.h, b));
      return storeMatrix(core, [...leading, core.cols]);
    }),
  );
};

/** Three modes: one set of shifts drives three independent recurrences, for the first mode, the first two, and the last. */
export const trainFadi: SmallSolver = (triangles, f, regions, effort) =>
  withScratch(() => {
    const general = isGeneral(triangles);
    const [a, b, c] = regions;
    const shifts = shiftsBetween(unionOfRegions(a, sumOfRegions(a, b)), unionOfRegions(c, sumOfRegions(b, c)), effort);
    const mirrored = shifts.map(({ p, q }) => ({ p: scaled(q, -1), q: scaled(p, -1) }));
    const [m, n, last] = triangles.map(orderOf);
    const rank = f[2].shape[0];
    const width = rank * shifts.length;
    const complex = general || f.some(({ imag }) => imag);
    const [left, right] = [allocate(m * n, width, complex), allocate(last, width, complex)];
    const slot = (factor: Block, j: number): Block => factor.colRange(j * rank, (j + 1) * rank);

    const firstTwo = loadLeft(multiplyMode(f[1], reshape(f[0], f[0].shape.slice(1)), 0));
    forEachFadiBlock(pairSum(triangles[0], triangles[1], general), firstTwo, shifts, (z, j) => {
      copy(z, slot(left, j));
      return true;
    });
    forEachFadiBlock(
      pairSum(NO_MODE, triangles[2], general),
      loadMatrix(reshape(f[2], [rank, last])).t,
      mirrored,
      (y, j) => {
        combine(minus(shifts[j].p, shifts[j].q), y, 0, slot(right, j));
        return true;
      },
    );
    const first = arnoldiBasis(pairSum(NO_MODE, triangles[0], general), loadLeft(f[0]), shifts, !complex);
    return [
      storeMatrix(first, [1, m, first.cols]),
      multiplyMode(storeMatrix(left, [m, n, width]), storeMatrix(first.h), 0),
      storeMatrix(right.t, [width, last, 1]),
    ];
  });

/** The whole small tensor, by division or back-substitution: the core of a Tucker solution. */
export const wholeCore: SmallSolver = (triangles, f) => {
  const general = isGeneral(triangles);
  const dense = denseOf({ kind: 'tt', arrays: f });
  const x = general && !dense.imag ? copyTensor(dense, true) : dense;
  const forms = triangles.map(
    ({ values, t }): Form => ({ values: { a: values }, t: t && { a: t }, noise: { a: 0 }, condition: 1 }),
  );
  (general ? solveTriangularEquation : divideBySpectrum)(sumOverModes(forms.length), forms, x);
  return x;
};
