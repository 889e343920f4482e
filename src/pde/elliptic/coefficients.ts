// The coefficients at the nodes, and what their signs and sizes say about the operator.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { rangeOf } from '../../core/floats';
import { endRatio } from '../../spectral/galerkin-axis';
import { largestEntry } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { feeding } from '../galerkin/inverse';
import { type Grid, valuesOn } from '../sampling';
import { checkFitsNodes, gridOf } from '../series/expansion';
import { type GridAxis, weightedSum } from './grid';
import type { EllipticSetup, Input } from './problem';

/** An operator at one resolution. Callers must not change the tensors, which may be the user's. */
export interface Coefficients {
  readonly grid: readonly GridAxis[];
  readonly diffusion: readonly Tensor[];
  /** Undefined where a term is zero at every node. */
  readonly convection: readonly (Tensor | undefined)[];
  readonly reaction: Tensor | undefined;
  /** Whether the operator is sure to be symmetric and positive definite, once `anchor` is added. */
  readonly isDefinite: boolean;
  /** If constants solve the homogeneous problem, about the least other eigenvalue. Otherwise 0. */
  readonly anchor: number;
  /** About the most that the terms which are not positive take from an eigenvalue. */
  readonly cancelling: number;
}

/** The error for a diffusion that is not positive. */
export function notPositive(name: string, value: number, point: readonly number[]): KronsolveError {
  return new KronsolveError(
    'OPTION',
    `${name} must be positive, but is ${describeScalar(value)} at (${point.join(', ')})`,
  );
}

/** An input at the nodes. Throws `SHAPE` and as `sampleFormula` does. */
export function sampleInput({ source, name }: Input, grid: readonly GridAxis[]): Tensor {
  const bases = grid.map(({ axis }) => axis.basis);
  checkFitsNodes(source, name, bases);
  return valuesOn(source, name, gridOf(bases)).values;
}

function sampleDiffusion(input: Input, grid: readonly GridAxis[]): Tensor {
  const values = sampleInput(input, grid);
  const [least] = rangeOf(values.data);
  if (least > 0) return values;
  const at = values.data.indexOf(least);
  const { shape } = values;
  const point = grid.map(({ axis }, k) => axis.nodes()[Math.floor(at / countEntries(shape, k + 1)) % shape[k]]);
  throw notPositive(input.name, least, point);
}

function sampleUnlessZero(input: Input, grid: readonly GridAxis[]): Tensor | undefined {
  const values = input.source === 0 ? undefined : sampleInput(input, grid);
  return values && largestEntry(values) > 0 ? values : undefined;
}

/** Half the least eigenvalue of −d²/dx² that the Dirichlet ends ensure. The half allows for quadrature on few nodes. */
function leastEigenvalue({ axis: { ends, interval }, length }: GridAxis): number {
  const fixed = ends === 'periodic' ? 0 : ends.filter((end) => endRatio(end, interval) === Infinity).length;
  return ((fixed * Math.PI) / 2 / length) ** 2 / 2;
}

/** Maps each distinct item once. */
export function mapDistinct<From, To>(items: readonly From[], change: (item: From) => To): To[] {
  const changed = new Map([...new Set(items)].map((item) => [item, change(item)]));
  return items.map((item) => changed.get(item) as To);
}

/** Throws `OPTION`, naming the node, where the diffusion is not positive; otherwise as `sampleInput` does. */
export function sampleCoefficients(
  setup: Pick<EllipticSetup, 'diffusion' | 'convection' | 'reaction'>,
  grid: readonly GridAxis[],
): Coefficients {
  const diffusion = mapDistinct(setup.diffusion, (input) => sampleDiffusion(input, grid));
  const convection = setup.convection.map((input) => sampleUnlessZero(input, grid));
  const reaction = sampleUnlessZero(setup.reaction, grid);

  const overAxes = (term: (axis: GridAxis, k: number) => number): number =>
    grid.reduce((sum, axis, k) => sum + term(axis, k), 0);
  const ranges = mapDistinct(diffusion, ({ data }) => rangeOf(data));
  const ofReaction = reaction ? Math.max(0, -rangeOf(reaction.data)[0]) : 0;
  const ofEnds = overAxes(({ axis }, k) => ranges[k][1] * feeding(axis));
  const ofFlow = overAxes(({ length }, k) => (convection[k] ? largestEntry(convection[k]) / length : 0));
  const assured = overAxes((axis, k) => ranges[k][0] * leastEigenvalue(axis));

  const weights = grid.map((axis) => axis.weights);
  const firstEigenvalue = ({ length }: GridAxis, k: number): number =>
    weightedSum(diffusion[k], weights) * (Math.PI / length) ** 2;
  const isFloating = !reaction && grid.every(({ axis }) => axis.isFloating);
  return {
    grid,
    diffusion,
    convection,
    reaction,
    isDefinite: ofEnds === 0 && !convection.some(Boolean) && ofReaction <= assured,
    anchor: isFloating ? Math.min(...grid.map(firstEigenvalue)) : 0,
    cancelling: ofReaction + ofEnds + ofFlow,
  };
}

/** For each axis, the greatest local wavenumber √(−reaction/diffusion); 0 if the operator is sure to have no free waves. */
export function wavenumbers({ diffusion, reaction, isDefinite }: Coefficients): number[] {
  return diffusion.map(({ data }) =>
    reaction && !isDefinite ? Math.sqrt(reaction.data.reduce((most, c, i) => Math.max(most, -c / data[i]), 0)) : 0,
  );
}

/** The point of a grid at which a tensor's entry lies. */
function pointAt(grid: Grid, index: number): number[] {
  const shape = grid.map(({ length }) => length);
  return grid.map((nodes, k) => nodes[Math.floor(index / countEntries(shape, k + 1)) % shape[k]]);
}

/** Returns the values on a grid, or throws `OPTION` naming the point of the least. */
export function checkPositive(values: Float64Array, name: string, grid: Grid): Float64Array {
  const [least] = rangeOf(values);
  if (least > 0) return values;
  throw notPositive(name, least, pointAt(grid, values.indexOf(least)));
}
