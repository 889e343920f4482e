// The discrete operator, from the coefficients of u to the rows of the equation, as a sum of Kronecker products.
import { EPSILON } from '../../core/floats';
import { toCP } from '../../lowrank/convert';
import { hosvd } from '../../lowrank/hosvd';
import { TuckerTensor } from '../../lowrank/tucker';
import { addScaled } from '../../tensor/arithmetic';
import { multiplyModes } from '../../tensor/mode-product';
import { type OperandTerm, termsMap } from '../../tensor/operators/terms';
import { countEntries } from '../../tensor/shape';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { interpolate, sizesOf } from '../series/expansion';
import type { EquationAxis, Profile } from './axis';
import type { Nodal, Term } from './coefficients';
import { columnsOf } from './recombination';
import type { SeparablePart } from './separable';

/** It leaves its argument alone, and returns a new tensor. */
export type TensorMap = (x: Tensor) => Tensor;

/** Beyond this many products, a pass to the nodes and back is the cheaper way to multiply. */
const MOST_PRODUCTS = 4;

const SPLIT_TOLERANCE = 8 * EPSILON;

function kroneckerSum(terms: readonly OperandTerm[], axes: readonly EquationAxis[]): TensorMap {
  const rows = axes.map(({ toRows }) => toRows.shape[0]);
  const map = terms.length > 0 ? termsMap(sizesOf(axes.map(({ basis }) => basis)), terms) : undefined;
  return (u) => {
    const image = zeroTensor(rows);
    map?.forward(u, image);
    return image;
  };
}

/** The operator of an equation that is all separable part. */
export function laplaceLikeOperator({ matrices, shift }: SeparablePart, axes: readonly EquationAxis[]): TensorMap {
  const terms = matrices.map((a, k) => ({ weight: 1, factors: axes.map(({ toRows }, j) => (j === k ? a : toRows)) }));
  if (shift !== 0) terms.push({ weight: shift, factors: axes.map(({ toRows }) => toRows) });
  return kroneckerSum(terms, axes);
}

/** A coefficient as a short sum of products of one profile per axis: its CP form. Undefined if that is not short. */
function splitCoefficient(coefficient: Nodal, dimension: number): Profile[][] | undefined {
  if (typeof coefficient === 'number')
    return [Array.from({ length: dimension }, (_, k) => (k === 0 ? coefficient : 1))];
  const { core, factors } = hosvd(coefficient, SPLIT_TOLERANCE);
  if (Math.max(...core.shape, countEntries(core.shape) / Math.max(...core.shape)) > MOST_PRODUCTS) return undefined;
  const split = toCP(new TuckerTensor(core, factors)).factors;
  return Array.from({ length: split[0].shape[1] }, (_, r) => split.map((factor) => columnsOf(factor, [r]).data));
}

/** The terms whose coefficients multiply at the nodes. */
function pointwiseSum(terms: readonly Term[], axes: readonly EquationAxis[]): TensorMap {
  const bases = axes.map(({ basis }) => basis);
  const toRows = axes.map((axis) => axis.toRows);
  const evaluations = terms.map(({ derivative }) => axes.map((axis, k) => axis.atNodes(derivative[k])));
  const sum = zeroTensor(sizesOf(bases));
  const buffers = [sum.data.slice(), sum.data.slice()] as const;
  return (u) => {
    sum.data.fill(0);
    for (const [t, { coefficient }] of terms.entries()) {
      const [weights, { data }] = [(coefficient as Tensor).data, multiplyModes(u, evaluations[t], buffers)];
      for (let at = 0; at < data.length; at++) sum.data[at] += weights[at] * data[at];
    }
    return multiplyModes(interpolate(sum, bases, 'the solution', true).coefficients, toRows);
  };
}

/** The operator of any equation. If `isPointwise`, all variable coefficients multiply at the nodes. */
export function generalOperator(
  terms: readonly Term[],
  axes: readonly EquationAxis[],
  isPointwise: boolean,
): TensorMap {
  const splits = terms.map(({ coefficient }) =>
    isPointwise && typeof coefficient !== 'number' ? undefined : splitCoefficient(coefficient, axes.length),
  );
  const products = terms.flatMap(({ derivative }, t) =>
    (splits[t] ?? []).map((profiles) => ({
      weight: 1,
      factors: axes.map((axis, k) => axis.term(profiles[k], derivative[k], false)),
    })),
  );
  const split = kroneckerSum(products, axes);
  const unsplit = terms.filter((_, t) => !splits[t]);
  if (unsplit.length === 0) return split;
  const pointwise = pointwiseSum(unsplit, axes);
  return (u) => {
    const image = split(u);
    addScaled(1, pointwise(u), image);
    return image;
  };
}
