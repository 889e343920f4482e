// One axis of the global spectral method, mapped to [−1, 1]. The solution is a Chebyshev or Fourier series. On a Chebyshev
// axis of order N the equation is one in C⁽ᴺ⁾, whose last N coefficients give way to the conditions.
import { KronsolveError } from '../../core/errors';
import { EPSILON, largestIn } from '../../core/floats';
import { type Basis, halfLength } from '../../spectral/basis';
import { ChebyshevBasis } from '../../spectral/chebyshev';
import { FourierBasis } from '../../spectral/fourier';
import { boundaryRow, conversion, differentiation, multiplication } from '../../spectral/ultraspherical';
import { leadingRange, scaledCopy, scaleMode } from '../../tensor/arithmetic';
import { diagonal } from '../../tensor/banded';
import type { Operand } from '../../tensor/input';
import { multiplyMode } from '../../tensor/mode-product';
import { asSparse } from '../../tensor/operand';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import type { Direction } from './conditions';
import { recombination } from './recombination';

/** A coefficient along one axis: a constant, or its values at the nodes. */
export type Profile = number | Float64Array;

export interface EquationAxis {
  readonly direction: Direction;
  /** Of the solution, on the user's interval. */
  readonly basis: Basis;
  /** The conditions' left sides, as rows on the coefficients. */
  readonly conditionRows: Tensor;
  /** The coefficients of the functions that meet the homogeneous conditions, as columns. */
  readonly trial: Operand;
  /** From coefficients to the equation's rows. */
  readonly toRows: Operand;
  /** From coefficients to a derivative's values at the nodes. */
  atNodes(order: number): Tensor;
  /**
   * From the coefficients of u to the rows of profile·∂ᵒʳᵈᵉʳu. If `isPointwise`, the product is interpolated at the nodes
   * and not multiplied out.
   */
  term(profile: Profile, order: number, isPointwise: boolean): Tensor;
}

const REFERENCE = [-1, 1] as const;

function pointwiseTerm(axis: EquationAxis, values: Float64Array, order: number): Tensor {
  const product = multiplyMode(scaleMode(axis.atNodes(order), values, 0), axis.basis.analysis(), 0);
  return multiplyMode(product, axis.toRows, 0);
}

function fourierAxis(direction: Direction, size: number): EquationAxis {
  const reference = new FourierBasis(REFERENCE, size);
  const identity = diagonal(new Float64Array(size).fill(1));
  /** A derivative turns each pair of a cosine and a sine by a quarter. The last cosine may have no sine. */
  const derivative = (order: number): Tensor => {
    const matrix = zeroTensor([size, size]);
    for (const [k, wavenumber] of reference.wavenumbers().entries()) {
      const isCosine = k % 2 === 1;
      const gain = (order % 4 < 2 ? 1 : -1) * wavenumber ** order;
      if (order % 2 === 0) matrix.data[k * size + k] = gain;
      else if (k > 0 && !(isCosine && k === size - 1))
        matrix.data[(isCosine ? k + 1 : k - 1) * size + k] = isCosine ? -gain : gain;
    }
    return matrix;
  };
  const axis: EquationAxis = {
    direction,
    basis: new FourierBasis(direction.interval, size),
    conditionRows: zeroTensor([0, size]),
    trial: identity,
    toRows: identity,
    atNodes: (order) => reference.evaluation(reference.nodes(), order),
    term: (profile, order) =>
      typeof profile === 'number' ? scaledCopy(profile, derivative(order)) : pointwiseTerm(axis, profile, order),
  };
  return axis;
}

function conditionRows({ interval, conditions }: Direction, size: number): Tensor {
  const rows = zeroTensor([conditions.length, size]);
  for (const [i, { side, weights }] of conditions.entries()) {
    for (const [order, weight] of weights.entries()) {
      const outward = side === 0 && order % 2 === 1 ? -weight : weight;
      const row = boundaryRow(size, side, order, halfLength(interval));
      for (let j = 0; j < size; j++) rows.data[i * size + j] += outward * row[j];
    }
  }
  return rows;
}

/** The Chebyshev series of values at the nodes, without the end that is only rounding. It sets the bandwidth. */
function shortSeries(values: Float64Array, basis: Basis): Float64Array {
  const series = multiplyMode(new Tensor([basis.size], values), basis.analysis(), 0).data;
  const floor = 2 * EPSILON * largestIn(series.map(Math.abs));
  let length = series.length;
  while (length > 1 && Math.abs(series[length - 1]) <= floor) length--;
  return series.subarray(0, length);
}

function chebyshevAxis(direction: Direction, size: number, k: number): EquationAxis {
  const { order: top } = direction;
  if (size <= top) {
    throw new KronsolveError('OPTION', `axis ${k} is of order ${top}, so it needs n and maxN of ${top - 1} or more`);
  }
  const rows = conditionRows(direction, size);
  const trial = recombination(rows);
  if (!trial) throw new KronsolveError('OPTION', `the conditions of boundary[${k}] are not independent`);
  const reference = new ChebyshevBasis(REFERENCE, size);
  const raised = (x: Tensor, from: number): Tensor =>
    leadingRange(multiplyMode(x, conversion(size, from, top), 0), 0, size - top);
  const axis: EquationAxis = {
    direction,
    basis: new ChebyshevBasis(direction.interval, size),
    conditionRows: rows,
    trial,
    toRows: asSparse(leadingRange(conversion(size, 0, top).toDense(), 0, size - top)),
    atNodes: (order) => reference.evaluation(reference.nodes(), order),
    term(profile, order, isPointwise) {
      if (typeof profile !== 'number' && isPointwise) return pointwiseTerm(axis, profile, order);
      const derivative = differentiation(size, order).toDense();
      if (typeof profile === 'number') return scaledCopy(profile, raised(derivative, order));
      return raised(multiplyMode(derivative, multiplication(shortSeries(profile, axis.basis), size, order), 0), order);
    },
  };
  return axis;
}

/** Axis k with n Fourier functions, or of degree n + 1. Throws `OPTION` for too small an n and for dependent conditions. */
export function equationAxis(direction: Direction, n: number, k: number): EquationAxis {
  return direction.conditions.length === 0 ? fourierAxis(direction, n) : chebyshevAxis(direction, n + 2, k);
}
