// The pictures that `--plot` makes of arrays and iterations.
import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import type { Decoded } from '../io/codec';
import { isLowRank } from '../lowrank/format';
import { absolute } from '../tensor/arithmetic';
import { planesOf, reshape, Tensor } from '../tensor/tensor';
import { coarsen } from './coarsen';
import type { Outcome } from './command';

type Drawing = NonNullable<Outcome['plot']>;

const middleOf = (size: number): number => Math.floor(size / 2);

/** The array with every mode after the first two fixed at its middle. A sparse or low-rank one stays so. */
function middleSlice(x: Decoded): Decoded {
  const { shape } = x;
  if (shape.length <= 2) return x;
  if (isLowRank(x)) return middleSlice(x.slice(2, middleOf(shape[2])));
  const rest = shape.slice(2);
  const stride = rest.reduce((product, size) => product * size);
  const offset = rest.reduce((position, size) => position * size + middleOf(size), 0);
  const [data, imag] = planesOf(x as Tensor).map((plane) =>
    Float64Array.from({ length: shape[0] * shape[1] }, (_, p) => plane[p * stride + offset]),
  );
  return new Tensor(shape.slice(0, 2), data, imag);
}

/** A vector as a line, and a matrix or the middle slice of a tensor as a field. Complex entries show their magnitude. */
export function drawArray(x: Decoded, name: string): Drawing {
  return ({ plotField, plotLines }, format) => {
    if (x.shape.includes(0)) {
      throw new KronsolveError('SHAPE', `${name} is ${describeShape(x.shape)}: there is nothing to plot`);
    }
    const { slice, grid } = coarsen(middleSlice(x));
    const label = x.shape.length > 2 ? `${name}[:, :, ${x.shape.slice(2).map(middleOf).join(', ')}]` : name;
    const [values, title] = slice.imag ? [absolute(slice), `|${label}|`] : [slice, label];
    if (values.shape.filter((size) => size > 1).length === 2) {
      return plotField(values, { format, title, grid, xLabel: 'first index', yLabel: 'second index' });
    }
    return plotLines([{ y: reshape(values, [values.data.length]) }], { format, title, xLabel: 'index' });
  };
}

/** 1, 2, …, `count`. */
export function countTo(count: number): number[] {
  return Array.from({ length: count }, (_, k) => k + 1);
}

/** The history of an iteration, on a logarithmic scale. */
export function drawConvergence(history: readonly number[], method: string): Drawing {
  return ({ plotLines }, format) => {
    const steps = countTo(history.length).filter((step) => Number.isFinite(history[step - 1]));
    return plotLines([{ x: steps, y: steps.map((step) => history[step - 1]) }], {
      format,
      title: `Convergence of ${method}`,
      xLabel: 'step',
      yLabel: 'relative residual',
      yScale: 'log',
    });
  };
}
