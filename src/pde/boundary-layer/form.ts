// The weak form on mapped axes. Functions are coefficients on the bases, and loads are means with the trial functions.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { rangeOf } from '../../core/floats';
import { halfLength } from '../../spectral/basis';
import type { MappedBasis } from '../../spectral/mapped';
import type { MappedAxis } from '../../spectral/mapped-axis';
import { addScaled, scaledCopy, scaleMode, weighted } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import type { Operand } from '../../tensor/input';
import { addModeProduct, multiplyMode, multiplyModes } from '../../tensor/mode-product';
import { countEntries } from '../../tensor/shape';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { mapDistinct, notPositive } from '../elliptic/coefficients';
import type { Input } from '../elliptic/problem';
import { liftedSides, sideExcess, valuesAtEnd } from '../galerkin/boundary';
import { valuesOn } from '../sampling';
import { checkFitsNodes, type Expansion, gridOf, interpolate, sizesOf } from '../series/expansion';
import type { SideData } from '../series/sides';
import { singular } from '../solvability';
import type { LayerSetup } from './problem';

/** An input at one resolution. */
export interface Sampled extends Input {
  readonly expansion: Expansion;
  /** At the nodes; undefined for a number. */
  readonly values: Tensor | undefined;
  /** Over the mapped coordinates, which favour the walls. */
  readonly mean: number;
  readonly least: number;
  /** The largest magnitude. */
  readonly largest: number;
}

/** The constant function. */
export function constantOn(value: number, bases: readonly MappedBasis[]): Tensor {
  const coefficients = zeroTensor(sizesOf(bases));
  coefficients.data[0] = value;
  return coefficients;
}

/** Throws `SHAPE` and as `sampleFormula` does. */
export function sample(input: Input, bases: readonly MappedBasis[]): Sampled {
  const { source, name } = input;
  if (typeof source === 'number') {
    const expansion = { bases, coefficients: constantOn(source, bases) };
    return { ...input, expansion, values: undefined, mean: source, least: source, largest: Math.abs(source) };
  }
  checkFitsNodes(source, name, bases);
  const { values } = valuesOn(source, name, gridOf(bases));
  const expansion = interpolate(values, bases, name);
  const [least, most] = rangeOf(values.data);
  return { ...input, expansion, values, mean: expansion.coefficients.data[0], least, largest: Math.max(-least, most) };
}

/** The node at which an input is least. */
function lowestPoint({ values, least, expansion: { bases } }: Sampled): number[] {
  const at = values?.data.indexOf(least) ?? 0;
  const sizes = sizesOf(bases);
  return bases.map((basis, k) => basis.nodes()[Math.floor(at / countEntries(sizes, k + 1)) % sizes[k]]);
}

/** The operator at one resolution. Throws `OPTION` for coefficients of the wrong sign, and `SINGULAR` if nothing fixes u. */
export class LayerForm {
  readonly bases: readonly MappedBasis[];
  readonly halves: readonly number[];
  readonly diffusion: readonly Sampled[];
  readonly convection: readonly Sampled[];
  readonly reaction: Sampled;
  readonly isConstant: boolean;

  constructor(
    setup: LayerSetup,
    readonly axes: readonly MappedAxis[],
  ) {
    const bases = axes.map(({ basis }) => basis);
    this.bases = bases;
    this.halves = axes.map(({ interval }) => halfLength(interval));
    this.diffusion = mapDistinct(setup.diffusion, (input) => sample(input, bases));
    this.convection = setup.convection.map((input) => sample(input, bases));
    this.reaction = sample(setup.reaction, bases);
    this.isConstant = [...this.diffusion, ...this.convection, this.reaction].every(({ values }) => !values);
    const wrong = this.diffusion.find(({ least }) => least <= 0);
    if (wrong) throw notPositive(wrong.name, wrong.least, lowestPoint(wrong));
    if (this.reaction.least < 0) {
      const found = `${describeScalar(this.reaction.least)} at (${lowestPoint(this.reaction).join(', ')})`;
      throw new KronsolveError('OPTION', `reaction must not be negative, but is ${found}; use solveElliptic`);
    }
    if (this.reaction.largest === 0 && setup.ratios.flat().every((ratio) => ratio === 0)) {
      throw singular('with no reaction and only Neumann sides, any constant may be added to u; fix u on a side');
    }
  }

  /** The load of f. */
  load(f: Tensor): Tensor {
    return multiplyModes(
      f,
      this.axes.map(({ tests }) => tests.overX),
    );
  }

  /** The function that has these weights on the trial functions. */
  combine(unknowns: Tensor): Tensor {
    return multiplyModes(
      unknowns,
      this.axes.map(({ trial }) => trial),
    );
  }

  /** A function with the Dirichlet data, which are blended linearly in x one side after another. */
  lift(sides: readonly SideData[]): Tensor {
    const lifted = constantOn(0, this.bases);
    for (const side of liftedSides(sides)) {
      const line = this.axes[side.mode].hatColumn(side.side);
      addModeProduct(1 / side.end.value, sideExcess(lifted, side, this.axes), line, side.mode, lifted);
    }
    if (this.bases.length > 1) for (const [k, basis] of this.bases.entries()) basis.flatten(lifted, k);
    return lifted;
  }

  /** The left side for u in weak form, with ∂u/∂n on Neumann and Robin sides taken from their conditions. */
  apply(u: Tensor, sides: readonly SideData[]): Tensor {
    const result = this.#term(this.reaction, u);
    for (const [k, { slopes, tests }] of this.axes.entries()) {
      const half = this.halves[k];
      const slope = multiplyMode(u, slopes, k);
      addScaled(half ** -2, this.#term(this.diffusion[k], slope, k, tests.flux), result);
      if (this.convection[k].largest === 0) continue;
      addScaled(1 / half, this.#term(this.convection[k], slope, k, tests.overY), result);
    }
    for (const side of sides.filter(({ ratio }) => ratio < Infinity)) {
      addScaled(-1 / side.end.slope / (2 * this.halves[side.mode]), this.#sideTerm(u, side), result);
    }
    return result;
  }

  /** On an interval, the matrix of `apply` on the trial functions, for sides whose data are 0. Costs O(n³). */
  matrix(unloaded: readonly SideData[]): Tensor {
    const [{ size, trial }] = this.axes;
    const matrix = this.apply(trial.toDense(), []);
    // Only the hats, which come first, are not 0 at the ends.
    const hats = unloaded.filter(({ ratio }) => ratio < Infinity).length;
    for (let j = 0; j < hats; j++) {
      const weights = zeroTensor([size]);
      weights.data[j] = 1;
      const column = this.apply(this.combine(weights), unloaded);
      for (let i = 0; i < size; i++) matrix.data[i * size + j] = column.data[i];
    }
    return checkOverflow(matrix, 'the operator');
  }

  /** The means over a side of diffusion·(g − a·u) with the trial functions. */
  #sideTerm(u: Tensor, side: SideData): Tensor {
    const { mode } = side;
    const axis = this.axes[mode];
    const one = zeroTensor([axis.basis.size, 1]);
    one.data[0] = 1;
    const throughBox = multiplyMode(sideExcess(u, side, this.axes), one, mode);
    const tests = multiplyMode(valuesAtEnd(axis, side.side), axis.atEnds[side.side], 0);
    return this.#term(this.diffusion[mode], throughBox, mode, tests);
  }

  /**
   * The means of coefficient·w with the trial functions over x, but along one axis with the rows of `own` over y. A varying
   * coefficient takes a quadrature that keeps the form symmetric, or the error of a layer would spread to where it is small.
   */
  #term({ values, mean }: Sampled, w: Tensor, mode?: number, own?: Operand): Tensor {
    const tests = this.axes.map(({ tests: { overX, overY } }, k) => (k === mode ? own : values ? overY : overX));
    if (!values) return scaledCopy(mean, multiplyModes(w, tests));
    const rules = this.bases.map((basis) => basis.quadrature());
    const nodal = multiplyModes(
      w,
      rules.map(({ atNodes }) => atNodes),
    );
    const product = rules.length === 1 ? scaleMode(nodal, values.data, 0) : weighted(nodal, values.data);
    const means = multiplyModes(
      product,
      rules.map(({ overX, overY }, k) => (k === mode ? overY : overX)),
    );
    return multiplyModes(means, tests);
  }
}
