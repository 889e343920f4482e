// The first state on a cross, from a tensor train of its values at Gauss nodes.
import { imagPart, realPart } from '../../../core/complex';
import { largestIn } from '../../../core/floats';
import { multiplyMode } from '../../../tensor/mode-product';
import { planesOf, type Tensor, zeroTensor } from '../../../tensor/tensor';
import { transpose } from '../../../tensor/unfold';
import { initialAt } from '../initial';
import type { Cross } from './index-set';
import { basisOf, gaussRuleOf, type Placed } from './space';
import { addSlice, dot, throughSlice, trainOf } from './train';

/** The Hermite coefficients of `initial` over `height`, beyond the sizes asked for too. The first mode picks re or im. */
export interface InitialTrain {
  readonly cores: readonly Tensor[];
  readonly height: number;
  readonly error: number;
}

/** The coefficients of a jump fall so slowly that those in the train hold about this small a part of the loss. */
const UNSEEN_LOSS = 2.5;

/** Calls `initial` about d·n·r² times a sweep, for ranks r. */
export function initialTrain({ axes, initial, profiles }: Placed, n: readonly number[], tol: number): InitialTrain {
  const rules = axes.map((axis, k) => gaussRuleOf(basisOf(axis, n[k] + Math.max(8, n[k] >> 1))));
  const height = (profiles[0][0] && largestIn(profiles[0][0].at(rules[0].nodes))) || 1;
  const entry = ([part, ...index]: number[]): number => {
    const value = initialAt(
      initial,
      index.map((i, k) => rules[k].nodes[i]),
    );
    return index.reduce((product, i, k) => product * rules[k].roots[i], (part ? imagPart : realPart)(value) / height);
  };
  const { cores, error } = trainOf(entry, [2, ...rules.map(({ nodes }) => nodes.length)], tol);
  const analysed = rules.map(({ synthesis }, k) => multiplyMode(cores[k + 1], transpose(synthesis), 1));
  return { cores: [cores[0], ...analysed], height, error };
}

/** The coefficients on a cross, and the shares lost: beyond each axis's size, beyond the bound, and by the train. */
export function project({ cores, height, error }: InitialTrain, cross: Cross): { start: Tensor; errors: number[] } {
  const dimension = cross.n.length;
  const start = zeroTensor([cross.size], true, 'the state');
  const lost = new Float64Array(dimension + 1);
  const rows = cores.slice(1).map(({ shape }) => new Float64Array(shape[2]));
  const descend = (plane: Float64Array, axis: number, node: number, row: Float64Array): void => {
    const core = cores[axis + 1];
    const [from, to] = [cross.starts[axis][node], cross.starts[axis][node + 1]];
    for (let k = 0; k < core.shape[1]; k++) {
      const next = addSlice(1, row, core, k, rows[axis].fill(0));
      if (from + k >= to) lost[k >= cross.n[axis] ? axis : dimension] += dot(next, next);
      else if (axis === dimension - 1) plane[from + k] = height * next[0];
      else descend(plane, axis + 1, from + k, next);
    }
  };
  for (const [part, plane] of planesOf(start).entries()) {
    descend(plane, 0, 0, throughSlice(Float64Array.of(1), cores[0], part));
  }
  const total = dot(cores[0].data, cores[0].data) || 1;
  return { start, errors: [...lost.map((squares) => UNSEEN_LOSS * Math.sqrt(squares / total)), error] };
}
