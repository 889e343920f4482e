import { KronsolveError } from '../../core/errors';
import { timesPowerOfTwo } from '../../core/floats';
import { readShifted } from '../../equations/adi/coefficient';
import { brief } from '../../equations/compressed/converge';
import { residualMeter } from '../../equations/compressed/measures';
import { nestRightSide } from '../../equations/compressed/right-side';
import { formatOf } from '../../lowrank/convert';
import { addCores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import type { LowRank } from '../../lowrank/format';
import { tuckerArrays } from '../../lowrank/hosvd';
import { normOf } from '../../lowrank/measure';
import { type Parts, ranksOf, shapeOf, zeroArrays } from '../../lowrank/parts';
import { trainCores } from '../../lowrank/round';
import type { TensorTrain } from '../../lowrank/train';
import { Truncation } from '../../lowrank/truncate';
import { differenceMatrix } from '../../spectral/second-difference';
import { DifferenceField } from '../differences/difference-field';
import type { Mesh } from '../differences/mesh';
import { type DifferenceOperator, differenceOperator } from '../differences/operator';
import type { DifferenceSolution } from '../differences/solver';
import { imbalance } from './balance';
import { constantCores } from './faces';
import { invert } from './inverse';
import type { Estimate } from './kronecker-sum';
import { lowRankReader } from './reader';
import { assemble, rescaled, rmsBits, train } from './right-side';

/** A solution, and why it is not the one asked for, if it is not. */
export interface LowRankSolution extends DifferenceSolution<LowRank> {
  readonly shortfall?: string | undefined;
}

export const solutionKind = ({ kind }: Parts): Parts['kind'] => (kind === 'tucker' ? kind : 'tt');

/** ‖F − mean − A·u‖ / ‖F − mean‖, from the difference matrices themselves. */
function relativeResidual({ axes, weights, shift }: DifferenceOperator, u: Parts, rhs: Parts, mean: number): number {
  const target = mean === 0 ? rhs : train(addCores(asTrain(rhs).arrays, constantCores(shapeOf(rhs), -mean)));
  if (normOf(target).value === 0) return 0;
  if (normOf(u).value === 0) return 1;
  const matrices = axes.map((axis, k) =>
    readShifted(differenceMatrix(axis, weights[k], k === 0 ? shift : 0), `axis ${k}`),
  );
  const nested = nestRightSide(u);
  return residualMeter(matrices, nestRightSide(target), nested)(nested.small);
}

/** The same tensor in this format, with the least ranks that what is left of `tol` allows. */
export function rounded({ x, error }: Estimate, kind: Parts['kind'], tol: number): Estimate {
  const modes = shapeOf(x).length;
  const truncation = new Truncation(kind === 'tucker' ? modes : modes - 1, Math.max(0, tol - error));
  const arrays = (kind === 'tucker' ? tuckerArrays : trainCores)(x, truncation);
  return { x: { kind, arrays }, error: error + truncation.error };
}

function shortfallOf({ x, error }: Estimate, tol: number, maxRank: number): string | undefined {
  // Shares of `tol` may add up to a last digit more than it.
  if (!(error <= 1.001 * tol)) {
    return `tol ${tol} was missed: on this grid, rounding leaves an error of about ${brief(error)}, so use a larger tol`;
  }
  const rank = Math.max(1, ...ranksOf(x));
  return rank > maxRank ? `tol ${tol} needs rank ${rank}, which is above maxRank ${maxRank}` : undefined;
}

/**
 * Prepares −Δu + shift·u = f on a mesh, for any real low-rank f of its shape. Throws `SINGULAR`, and `OPTION` if the
 * operator is indefinite.
 */
export function lowRankSolver(
  mesh: Mesh<TensorTrain>,
  shift: number,
  tol: number,
  maxRank: number,
): (f: Parts, check: boolean) => LowRankSolution {
  const { axes, shape } = mesh;
  const fieldOf = (u: Parts): LowRankSolution['u'] =>
    new DifferenceField<LowRank, LowRank>(mesh, formatOf(u), lowRankReader);
  if (shape.includes(0)) {
    return (f, check) => {
      const kind = solutionKind(f);
      return {
        u: fieldOf({ kind, arrays: zeroArrays(kind, shape, false) }),
        residual: check ? 0 : undefined,
        imbalance: 0,
      };
    };
  }
  const operator = differenceOperator(axes, shift);
  const floating = shift === 0 && axes.every((axis) => axis.isFloating);
  const inverse = invert(operator, floating, shift);
  return (f, check) => {
    const rhs = assemble(mesh, operator, f);
    const mean = floating ? imbalance(mesh, operator, rhs) : 0;
    const kind = solutionKind(f);
    const isDirect = !inverse.splits && solutionKind(rhs.values) === kind;
    const found = isDirect ? inverse.apply(rhs.values, tol) : rounded(inverse.apply(rhs.values, tol / 2), kind, tol);
    // Cores can hold a scale that no entry could.
    const bits = rmsBits(found.x) - rhs.exponent;
    if (bits >= 1024)
      throw new KronsolveError('NOT_FINITE', 'the solution overflows double precision; scale the input');
    const u = rescaled(found.x, -rhs.exponent);
    return {
      u: fieldOf(u),
      residual: check ? relativeResidual(operator, rescaled(u, rhs.exponent), rhs.values, mean) : undefined,
      imbalance: timesPowerOfTwo(mean, -rhs.exponent - operator.exponent),
      shortfall: shortfallOf(found, tol, maxRank),
    };
  };
}
