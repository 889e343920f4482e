// Direct solves: of the equation whose coefficients are the means of the given ones, and on an interval of the equation itself.
import { EPSILON } from '../../core/floats';
import { denseEquation, tensorSylvesterStatement } from '../../equations/arguments';
import { factorModes } from '../../equations/direct/factor-modes';
import { solveFromForms } from '../../equations/direct/transform-solver';
import { moderateEquation } from '../../equations/equation';
import { withScratch } from '../../kernel/scratch';
import { factorLu, solveLu } from '../../linalg/lu';
import { shiftedSystem } from '../../linalg/shifted/index';
import type { MappedAxis } from '../../spectral/mapped-axis';
import { definitePencil } from '../../spectral/pencil';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyModes } from '../../tensor/mode-product';
import { frobeniusNorm, rescale } from '../../tensor/norms';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import { fold, transpose, unfold } from '../../tensor/unfold';
import { singular } from '../solvability';
import type { LayerForm } from './form';

/** From a load to weights on the trial functions. Rounding leaves it some digits short, so it is applied to defects. */
export type Inverse = (load: Tensor) => Tensor;

/** A mean convection below this share of the largest is the rounding of 0. */
const NEGLIGIBLE = 1e-12;

const LOST_DIFFUSION = 'the diffusion is lost beside the other terms';

/** The terms of the equation along one axis, with this much reaction. */
function axisMatrix({ axes, halves, diffusion, convection }: LayerForm, k: number, reaction: number): Tensor {
  const matrix = scaledCopy(diffusion[k].mean / halves[k] ** 2, axes[k].stiffness);
  addScaled(convection[k].mean / halves[k], axes[k].convection, matrix);
  addScaled(reaction, axes[k].mass, matrix);
  return checkOverflow(matrix, 'the operator');
}

/** Modes in which the mass matrix is diag(values), and the stiffness matrix is the identity less that. */
function modesOf({ mass, stiffness }: MappedAxis): { values: Float64Array; vectors: Tensor } {
  const definite = copyTensor(stiffness);
  addScaled(1, mass, definite);
  return definitePencil(mass, definite) as { values: Float64Array; vectors: Tensor };
}

/** For convection along one axis at most: the others are diagonalized, which leaves a banded system on each line. */
function bandedInverse(form: LayerForm, along: number): Inverse {
  const { axes, diffusion, halves, reaction } = form;
  const system = shiftedSystem(axisMatrix(form, along, reaction.mean), axes[along].mass);
  const modes = axes.map((axis, k) => (k === along ? undefined : modesOf(axis)));
  // Each line has α·(its own terms) + β·mass. The masses of modes fall like n⁻⁸, so nothing is divided by them.
  let lines = [{ alpha: 1, beta: 0 }];
  for (const [k, found] of modes.entries()) {
    if (!found) continue;
    const weight = diffusion[k].mean / halves[k] ** 2;
    const masses = Array.from(found.values, Math.abs);
    lines = lines.flatMap(({ alpha, beta }) =>
      masses.map((t) => ({ alpha: alpha * t, beta: beta * t + alpha * weight * (1 - t) })),
    );
  }
  const forward = modes.map((found) => found?.vectors);
  const backward = modes.map((found) => found && transpose(found.vectors));
  return (load) => {
    const solved = withScratch(() => {
      const block = loadColumns(unfold(multiplyModes(load, forward), along));
      for (const [j, { alpha, beta }] of lines.entries()) {
        withScratch(() => {
          const factors = system.factor(alpha, beta);
          if (!factors) throw singular(LOST_DIFFUSION);
          factors.solve(block.col(j));
        });
      }
      return storeMatrix(block);
    });
    return multiplyModes(fold(solved, along, load.shape), backward);
  };
}

/** The mass matrix, raised by its own rounding so that none of its eigenvalues is taken for 0. */
function liftedMass({ mass, size }: MappedAxis): Tensor {
  const lifted = copyTensor(mass);
  const floor = 4 * EPSILON * frobeniusNorm(mass);
  for (let i = 0; i < size; i++) lifted.data[i * size + i] += floor;
  return lifted;
}

/**
 * For convection along several axes: a Sylvester equation with mass matrices. Its eigenvalues span more than double
 * precision, so the usual test would call it singular; the corrections show how well it is solved.
 */
function sylvesterInverse(form: LayerForm): Inverse {
  const { axes, reaction } = form;
  const matrices = axes.map((_, k) => axisMatrix(form, k, reaction.mean / axes.length));
  const masses = axes.map(liftedMass);
  const { scaled, exponent } = moderateEquation(denseEquation(tensorSylvesterStatement(matrices, masses)));
  const forms = factorModes(scaled.modes, 'schur');
  return (load) => rescale(solveFromForms(scaled, forms, load), exponent);
}

/** The inverse of a dense matrix, by its LU factors. Costs O(n³), and O(n²) for each load. Throws `SINGULAR`. */
export function denseInverse(matrix: Tensor): Inverse {
  const { factors, pivots } = withScratch(() => {
    const block = loadColumns(matrix);
    const swaps = factorLu(block);
    return { factors: storeMatrix(block), pivots: swaps };
  });
  if (pivots.some((_, i) => factors.data[i * pivots.length + i] === 0)) throw singular(LOST_DIFFUSION);
  return (load) =>
    withScratch(() => {
      const solution = loadColumns(load);
      solveLu(loadColumns(factors), pivots, solution);
      return storeMatrix(solution, load.shape);
    });
}

/** Costs O(n) on an interval, and otherwise O(n³) per axis. Throws `SINGULAR` and `NOT_FINITE`. */
export function meanInverse(form: LayerForm): Inverse {
  const flows = form.convection.flatMap(({ mean, largest }, k) => (Math.abs(mean) > NEGLIGIBLE * largest ? k : []));
  if (flows.length > 1) return sylvesterInverse(form);
  const sizes = form.axes.map(({ size }) => size);
  return bandedInverse(form, flows[0] ?? sizes.indexOf(Math.max(...sizes)));
}
