// A series that meets all conditions, so that what remains to be found meets homogeneous ones.
import { PointBasis } from '../../spectral/basis';
import { addScaled, leadingRange } from '../../tensor/arithmetic';
import { diagonal } from '../../tensor/banded';
import { addModeProduct, multiplyMode } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import type { Influence } from '../series/accuracy';
import { expand } from '../series/expansion';
import type { EquationAxis } from './axis';
import { isDirichlet } from './conditions';
import { cardinalFunctions, columnsOf } from './recombination';

/** The g of one condition, and the function of its axis that has a unit of this g and none of the others. */
export interface BoundaryInput extends Influence {
  readonly mode: number;
  /** Its place among the conditions of that axis. */
  readonly index: number;
  readonly data: Tensor;
  readonly row: Tensor;
  readonly cardinal: Tensor;
}

/** The polynomials of low degree that each meet one of the conditions. Degree 2N − 1 is enough for any N of them. */
function smoothCardinals({ conditionRows, basis: { size }, direction }: EquationAxis): Tensor {
  const degrees = Array.from({ length: Math.min(size, 2 * direction.order) }, (_, j) => j);
  return cardinalFunctions(conditionRows, columnsOf(diagonal(new Float64Array(size).fill(1)).toDense(), degrees));
}

/** The same among the polynomials that vanish at all nodes but the few nearest the ends. */
function edgeCardinals({ conditionRows, basis, direction }: EquationAxis): Tensor {
  const taken = [0, 0];
  const nodes = direction.conditions.map(({ side }) => (side === 0 ? taken[0]++ : basis.size - 1 - taken[1]++));
  return cardinalFunctions(conditionRows, columnsOf(basis.analysis(), nodes));
}

/** The data of all conditions. Throws as `sampleFormula` does. */
export function expandConditions(axes: readonly EquationAxis[]): BoundaryInput[] {
  return axes.flatMap((axis, mode) => {
    const { interval, conditions } = axis.direction;
    if (conditions.length === 0) return [];
    const cardinals = smoothCardinals(axis);
    return conditions.map(({ side, datum: { formula, name } }, i) => {
      const bases = axes.map(({ basis }, k) => (k === mode ? new PointBasis(interval[side]) : basis));
      const expansion = expand(formula, name, bases);
      const [row, cardinal] = [leadingRange(axis.conditionRows, i, i + 1), columnsOf(cardinals, [i])];
      return {
        expansion,
        gain: frobeniusNorm(cardinal),
        source: formula,
        name,
        mode,
        index: i,
        data: expansion.coefficients,
        row,
        cardinal,
      };
    });
  });
}

/**
 * Changes u, in place, to meet the conditions of one axis after another. Where the data of two sides disagree along their
 * edge, the later side yields, and only at the nodes next to that edge.
 */
export function imposeConditions(u: Tensor, inputs: readonly BoundaryInput[], axes: readonly EquationAxis[]): Tensor {
  const edges = axes.map((axis, k) =>
    k < axes.length - 1 && axis.direction.conditions.length > 0 ? edgeCardinals(axis) : undefined,
  );
  for (const { mode, data, row, cardinal } of inputs) {
    const missing = copyTensor(data);
    addScaled(-1, multiplyMode(u, row, mode), missing);
    for (const [k, edge] of edges.slice(0, mode).entries()) {
      if (edge) addModeProduct(-1, multiplyMode(missing, axes[k].conditionRows, k), edge, k, missing);
    }
    addModeProduct(1, missing, cardinal, mode, u);
  }
  return u;
}

/**
 * What each side would have to yield to each neighbour, where both have conditions on derivatives. Such a clash leaves u so
 * smooth that its own coefficients understate the error.
 */
export function clashes(inputs: readonly BoundaryInput[], axes: readonly EquationAxis[]): Influence[] {
  const sloped = inputs.filter(({ mode, index }) => !isDirichlet(axes[mode].direction.conditions[index]));
  return sloped.flatMap(({ mode, data, row, gain, name, expansion: { bases } }) =>
    sloped
      .filter((other) => other.mode !== mode)
      .map((other) => {
        const mismatch = multiplyMode(data, other.row, other.mode);
        addModeProduct(-1, other.data, row, mode, mismatch);
        const edge = columnsOf(edgeCardinals(axes[other.mode]), [other.index]);
        return { expansion: { bases, coefficients: multiplyMode(mismatch, edge, other.mode) }, gain, name };
      }),
  );
}
