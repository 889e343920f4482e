// The coefficients at the nodes of the box and of its faces.
import { describeScalar } from '../../../core/describe';
import { KronsolveError } from '../../../core/errors';
import { rangeOf } from '../../../core/floats';
import { endRatio, feedingBound } from '../../../spectral/galerkin-axis';
import { countEntries } from '../../../tensor/shape';
import type { Tensor } from '../../../tensor/tensor';
import { type Datum, isFormula } from '../../box';
import { mapDistinct, notPositive } from '../../elliptic/coefficients';
import type { Input } from '../../elliptic/problem';
import { type Grid, sampleFormula } from '../../sampling';
import { checkFitsNodes, expand } from '../../series/expansion';
import { valuesAt } from '../../series/series';
import type { WaveSetup } from '../problem';
import { isFixed, type NodalAxis } from './axis';

/** A side of the box, on which n·diffusion∇u = conductance·g − spring·u − damping·uₜ. Arrays are values on its `grid`. */
export interface Face {
  readonly mode: number;
  readonly side: number;
  readonly grid: Grid;
  readonly conductance: Float64Array;
  readonly spring: Float64Array | undefined;
  readonly damping: Float64Array | undefined;
  /** On a Dirichlet side, the value of u for each unit of g. Otherwise 0. */
  readonly lift: number;
}

/** A problem's coefficients at one resolution. */
export interface Medium {
  readonly axes: readonly NodalAxis[];
  readonly shape: readonly number[];
  readonly density: Float64Array;
  readonly diffusion: readonly Float64Array[];
  readonly cross: readonly { readonly axes: readonly [number, number]; readonly values: Float64Array }[];
  readonly reaction: Float64Array;
  readonly faces: readonly Face[];
  /** No free solution grows faster than e^(growth·t). */
  readonly growth: number;
}

export const nodesOf = (axes: readonly NodalAxis[]): Float64Array[] => axes.map(({ nodes }) => nodes);

/** An input on any grid in the box. Values lie on the nodes of the fields, and are interpolated. */
export function inputOn({ source, name }: Input, axes: readonly NodalAxis[], grid: Grid = nodesOf(axes)): Tensor {
  if (isFormula(source)) return sampleFormula({ formula: source, name }, grid);
  const bases = axes.map(({ basis }) => basis);
  checkFitsNodes(source, name, bases);
  return valuesAt(expand(source, name, bases), grid);
}

function pointOf(grid: Grid, at: number): number[] {
  const shape = grid.map(({ length }) => length);
  return grid.map((nodes, k) => nodes[Math.floor(at / countEntries(shape, k + 1)) % shape[k]]);
}

function positiveOn(input: Input, axes: readonly NodalAxis[], grid: Grid = nodesOf(axes)): Float64Array {
  const { data } = inputOn(input, axes, grid);
  const [least] = rangeOf(data);
  if (least > 0) return data;
  const name = isFormula(input.source) ? input.name : `the polynomial through the values of ${input.name}`;
  throw notPositive(name, least, pointOf(grid, data.indexOf(least)));
}

function impedanceOn(impedance: Datum, grid: Grid): Float64Array | undefined {
  const { data } = sampleFormula(impedance, grid);
  const [least, greatest] = rangeOf(data);
  if (least >= 0) return greatest > 0 ? data : undefined;
  const where = `${describeScalar(least)} at (${pointOf(grid, data.indexOf(least)).join(', ')})`;
  throw new KronsolveError('OPTION', `${impedance.name} must be at least 0, but is ${where}`);
}

function faceOf(setup: WaveSetup, axes: readonly NodalAxis[], mode: number, side: number): Face | [] {
  const extent = setup.box[mode];
  if (extent.ends === 'periodic') return [];
  const grid = nodesOf(axes).map((nodes, k) => (k === mode ? Float64Array.of(extent.interval[side]) : nodes));
  const normal = positiveOn(setup.diffusion[mode], axes, grid);
  const times = (factor: number): Float64Array => normal.map((a) => a * factor);
  const plain = { mode, side, grid, spring: undefined, damping: undefined, lift: 0 };
  const absorber = extent.absorbers[side];
  if (absorber) {
    const damping = absorber.impedance
      ? impedanceOn(absorber.impedance, grid)
      : positiveOn(setup.density, axes, grid).map((density, i) => Math.sqrt(density) * Math.sqrt(normal[i]));
    return { ...plain, conductance: normal.map(() => 1), damping };
  }
  const { value, slope } = extent.ends[side];
  if (!isFixed(extent, side)) {
    return { ...plain, conductance: times(1 / slope), spring: value === 0 ? undefined : times(value / slope) };
  }
  // The gradient imposes the value on all but the last polynomial. This lifts that one above the resolved frequencies,
  // and is too soft to shorten the stable step.
  const penalty = (4 * axes[mode].nodes.length) / axes[mode].length;
  return { ...plain, conductance: times(penalty / value), spring: times(penalty), lift: 1 / value };
}

/** The least determinant of the diffusion scaled to a unit diagonal. Throws `OPTION` where it is not positive definite. */
function leastDeterminant({ axes, diffusion, cross }: Pick<Medium, 'axes' | 'diffusion' | 'cross'>): number {
  const d = diffusion.length;
  const a = new Float64Array(d * d);
  let least = 1;
  for (let at = 0; cross.length > 0 && at < diffusion[0].length; at++) {
    a.fill(0);
    for (let k = 0; k < d; k++) a[k * d + k] = 1;
    for (const { axes: pair, values } of cross) {
      a[pair[0] * d + pair[1]] = values[at] / Math.sqrt(diffusion[pair[0]][at]) / Math.sqrt(diffusion[pair[1]][at]);
    }
    let determinant = 1;
    for (let k = 0; k < d; k++) {
      const pivot = a[k * d + k];
      if (!(pivot > 0)) {
        const point = pointOf(nodesOf(axes), at).join(', ');
        throw new KronsolveError('OPTION', `diffusion must be positive definite, but is not at (${point})`);
      }
      determinant *= pivot;
      for (let i = k + 1; i < d; i++) for (let j = i; j < d; j++) a[i * d + j] -= (a[k * d + i] * a[k * d + j]) / pivot;
    }
    least = Math.min(least, determinant);
  }
  return least;
}

/** From a negative reaction, and from Robin sides that feed u. */
function growthOf({ box }: WaveSetup, medium: Omit<Medium, 'growth'>): number {
  const { axes, density, diffusion, reaction, faces } = medium;
  const determinant = leastDeterminant(medium);
  const [lightest] = rangeOf(density);
  const ofReaction = reaction.reduce((most, c, i) => Math.max(most, -c / density[i]), 0);
  const ofAxes = axes.map(({ length, nodes }, k) => {
    const softest = determinant * rangeOf(diffusion[k])[0];
    const ratios = faces.flatMap(({ mode, spring }) =>
      mode === k && spring ? endRatio({ value: rangeOf(spring)[0], slope: softest }, box[k].interval) : [],
    );
    return (softest / lightest) * (2 / length) ** 2 * feedingBound(ratios, nodes.length);
  });
  return Math.sqrt(ofAxes.reduce((sum, part) => sum + part, ofReaction));
}

/** Throws `OPTION`, naming the point, where a coefficient has the wrong sign; `SHAPE`; and as `sampleFormula` does. */
export function sampleMedium(setup: WaveSetup, axes: readonly NodalAxis[]): Medium {
  const medium = {
    axes,
    shape: axes.map(({ nodes }) => nodes.length),
    density: positiveOn(setup.density, axes),
    diffusion: mapDistinct(setup.diffusion, (input) => positiveOn(input, axes)),
    cross: setup.cross.map((term) => ({ axes: term.axes, values: inputOn(term, axes).data })),
    reaction: inputOn(setup.reaction, axes).data,
    faces: axes.flatMap((_, mode) => [0, 1].flatMap((side) => faceOf(setup, axes, mode, side))),
  };
  return { ...medium, growth: growthOf(setup, medium) };
}
