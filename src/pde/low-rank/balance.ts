// The test of `differences/balance.ts` on low-rank data. No format yields a sum of magnitudes, so upper bounds stand in.
import { EPSILON, timesPowerOfTwo } from '../../core/floats';
import type { Cores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import { meanOf } from '../../lowrank/measure';
import type { Parts } from '../../lowrank/parts';
import type { TensorTrain } from '../../lowrank/train';
import { absolute } from '../../tensor/arithmetic';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { ruleExplains } from '../differences/balance';
import type { Mesh } from '../differences/mesh';
import type { DifferenceOperator } from '../differences/operator';
import { incompatibleData } from '../solvability';
import { constantTerm, faceTerm, isConstant, type LowRankRightSide, rmsBits, train } from './right-side';

function mean(x: Parts): number {
  const { value, exponent } = meanOf(x);
  return timesPowerOfTwo(value.re, exponent);
}

/** At least the mean magnitude. The first bound is exact for rank one, and the second is close for spread-out data. */
function meanMagnitude(cores: Cores): number {
  return Math.min(mean(train(cores.map(absolute))), 2 ** rmsBits(train(cores)));
}

/** A core's second differences along its mode; zero at ends that do not wrap round. */
function secondDifferences({ shape, data }: Tensor, periodic: boolean): Tensor {
  const [left, size, right] = shape;
  const result = zeroTensor(shape);
  const margin = periodic ? 0 : 1;
  for (let a = 0; a < left; a++) {
    const row = (i: number): number => (a * size + ((i + size) % size)) * right;
    for (let i = margin; i < size - margin; i++) {
      const [before, at, after] = [row(i - 1), row(i), row(i + 1)];
      for (let b = 0; b < right; b++) result.data[at + b] = data[before + b] - 2 * data[at + b] + data[after + b];
    }
  }
  return result;
}

function isDiscretizationError(
  net: number,
  mesh: Mesh<TensorTrain>,
  operator: DifferenceOperator,
  rhs: LowRankRightSide,
): boolean {
  const { axes, shape } = mesh;
  // All sums are per node of the grid, of which a face has only a share.
  const varying = [{ cores: asTrain(rhs.source).arrays, share: 1 }];
  let size = 0;
  for (const face of mesh.faces) {
    const share = 1 / shape[face.mode];
    if (isConstant(mesh, face)) size += share * Math.abs(constantTerm(face, operator, rhs.exponent));
    else varying.push({ cores: faceTerm(face, operator, rhs.exponent), share });
  }
  for (const { cores, share } of varying) size += share * meanMagnitude(cores);
  // The mean comes from one running sum along each mode.
  if (Math.abs(net) <= EPSILON * size * shape.reduce((a, b) => a + b)) return true;
  if (!ruleExplains(net, size, Infinity, shape)) return false;
  let rough = 0;
  for (const { cores, share } of varying) {
    for (const [k, { isPeriodic }] of axes.entries()) {
      if (ruleExplains(net, size, rough, shape)) return true;
      rough += share * meanMagnitude(cores.map((core, j) => (j === k ? secondDifferences(core, isPeriodic) : core)));
    }
  }
  return ruleExplains(net, size, rough, shape);
}

/** The mean of the right side, which no solution can match. Throws `SINGULAR` if it is more than discretization error. */
export function imbalance(mesh: Mesh<TensorTrain>, operator: DifferenceOperator, rhs: LowRankRightSide): number {
  const net = mean(rhs.values);
  if (isDiscretizationError(net, mesh, operator, rhs)) return net;
  throw incompatibleData(timesPowerOfTwo(net, -rhs.exponent - operator.exponent));
}
