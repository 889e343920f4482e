// The inverse of a coupled operator on its trial spaces: into the modes, one block solve each, and back.
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled } from '../../tensor/arithmetic';
import type { Operand } from '../../tensor/input';
import { multiplyModes } from '../../tensor/mode-product';
import { transposeOperand } from '../../tensor/operand';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { BlockSolver, type Traffic } from './block-solver';
import type { Coefficients } from './coefficients';
import { familyOf } from './family';
import type { Layout } from './layout';
import type { Square } from './system';

/** A part of a load that no solution can meet. */
export interface Imbalance {
  readonly excess: number;
  /** For each equation, about the most that a unit of its load adds to the excess. */
  readonly weights: readonly number[];
}

export interface CoupledInverse extends Pick<BlockSolver, 'gains' | 'condition' | 'nullity'> {
  /** The solution of least norm for the compatible part of the loads, and the other parts. */
  apply(loads: readonly Tensor[]): { solution: Tensor[]; imbalances: Imbalance[] };
  /** Takes from the fields what solves the homogeneous problem. */
  removeNullPart(fields: readonly Tensor[]): void;
}

const dot = (x: Float64Array, y: Float64Array): number => x.reduce((sum, entry, i) => sum + entry * y[i], 0);

/** Moves the fields' lines along the coupled axis, whose entries lie `stride` apart, into a block's vector and back. */
function trafficOf(fields: readonly Tensor[], { slots }: Layout, stride: number): Traffic {
  const arrays = fields.map(({ data }) => data);
  const move = (block: number, x: Float64Array, isRead: boolean): void => {
    const within = stride === 1 ? 0 : block % stride;
    for (let r = 0; r < arrays.length; r++) {
      const data = arrays[r];
      const own = slots[r];
      for (let i = 0, at = (block - within) * own.length + within; i < own.length; i++, at += stride) {
        if (isRead) x[own[i]] = data[at];
        else data[at] = x[own[i]];
      }
    }
  };
  return { read: (block, x) => move(block, x, true), write: (block, x) => move(block, x, false) };
}

/** Costs O(n³) per axis, and a factorization per mode. Throws as `BlockSolver` does. */
export function coupledInverse(
  coefficients: Coefficients,
  axes: Square<GalerkinAxis>,
  coupled?: number,
): CoupledInverse {
  const family = familyOf(coefficients, axes, coupled);
  const solver = new BlockSolver(family);
  const { layout } = family;
  const sizes = axes[0].map(({ size }) => size);
  const stride = coupled === undefined ? 1 : countEntries(sizes, coupled + 1);

  const functions = axes.map((own) => own.map((axis, k) => (k === coupled ? axis.trial : axis.modes().vectors)));
  const transposes = new Map<Operand, Operand>();
  for (const matrix of new Set(functions.flat())) transposes.set(matrix, transposeOperand(matrix));
  const tests = functions.map((own) => own.map((matrix) => transposes.get(matrix)));
  const toBlocks = (fields: readonly Tensor[]): Tensor[] => fields.map((field, r) => multiplyModes(field, tests[r]));
  const fromBlocks = (fields: readonly Tensor[]): Tensor[] =>
    fields.map((field, r) => multiplyModes(field, functions[r]));
  const vectorOf = ({ read }: Traffic, block: number): Float64Array => {
    const x = new Float64Array(layout.order);
    read(block, x);
    return x;
  };

  return {
    gains: solver.gains,
    condition: solver.condition,
    nullity: solver.nullity,
    apply(loads) {
      const modal = toBlocks(loads);
      const traffic = trafficOf(modal, layout, stride);
      const imbalances = [...solver.singularBlocks].flatMap(([block, { conditions }]) =>
        conditions.map(({ direction, weights }) => ({ excess: dot(direction, vectorOf(traffic, block)), weights })),
      );
      solver.solve(traffic);
      return { solution: fromBlocks(modal), imbalances };
    },
    removeNullPart(fields) {
      if (solver.nullity === 0) return;
      const modal = toBlocks(fields);
      const traffic = trafficOf(modal, layout, stride);
      const parts = [...solver.singularBlocks].map(([block, { nulls }]) => {
        const products = vectorOf(traffic, block);
        const shares = nulls.map((vector) => dot(vector, products));
        return {
          block,
          part: products.map((_, i) => nulls.reduce((sum, vector, j) => sum + shares[j] * vector[i], 0)),
        };
      });
      for (const { data } of modal) data.fill(0);
      for (const { block, part } of parts) traffic.write(block, part);
      for (const [r, part] of fromBlocks(modal).entries()) addScaled(-1, part, fields[r]);
    },
  };
}
