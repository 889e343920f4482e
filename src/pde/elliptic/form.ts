// The weak form, the mean of diffusion·∇u·∇v + (convection·∇u + reaction·u)·v with the terms of the sides. Its matrix is
// never formed: mode products take u to the nodes, where the coefficients act, and take the result to the test functions.
import { newDoubles } from '../../core/limits';
import { addAt } from '../../lowrank/algebra';
import { addScaled, scaledCopy, scaleMode, weighted } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode, multiplyModes, writeModeProduct } from '../../tensor/mode-product';
import { innerProduct } from '../../tensor/norms';
import type { Operator } from '../../tensor/operator';
import { countEntries } from '../../tensor/shape';
import { copyTensor, Tensor, zeroTensor } from '../../tensor/tensor';
import { gridOf } from '../series/expansion';
import { valuesAt } from '../series/series';
import type { SideData } from '../series/sides';
import { type Coefficients, mapDistinct } from './coefficients';
import { type GridAxis, robinWeights, scaleModes, type Table } from './grid';

/** A function and its derivative along each axis, at the nodes. */
export interface Jet {
  readonly value: Tensor;
  readonly slopes: readonly Tensor[];
}

/** The layer of values at the nodes that lies on a side. */
export function onSide(x: Tensor, { mode, side }: SideData): Tensor {
  const picker = zeroTensor([1, x.shape[mode]]);
  picker.data[side * (x.shape[mode] - 1)] = 1;
  return multiplyMode(x, picker, mode);
}

/** diffusion·g at the nodes of a side, in new memory. */
export function sideFlux({ diffusion }: Coefficients, side: SideData): Tensor {
  const g = valuesAt(side.expansion, gridOf(side.expansion.bases));
  return weighted(g, onSide(diffusion[side.mode], side).data);
}

/**
 * The discrete operator, from the unknowns to the means against the test functions. A floating one has anchor·mean(u)
 * added, which makes it regular and leaves in the mean of u just what f lacks of being compatible.
 */
export class WeakForm implements Operator {
  readonly shape: readonly number[];
  readonly grid: readonly GridAxis[];
  /** The quadrature weight of each node. The coefficients below are multiplied by it. */
  readonly weights: Tensor;
  readonly #coefficients: Coefficients;
  readonly #diffusion: readonly Float64Array[];
  readonly #convection: readonly (Float64Array | undefined)[];
  /** With the Robin terms. */
  readonly #reaction: Float64Array;
  readonly #spare: Float64Array[] = [];

  constructor(coefficients: Coefficients) {
    const { grid, diffusion, convection, reaction } = coefficients;
    this.grid = grid;
    this.shape = grid.map(({ axis }) => axis.size);
    this.#coefficients = coefficients;
    const rules = grid.map(({ weights }) => weights);
    this.weights = zeroTensor(diffusion[0].shape);
    this.weights.data.fill(1);
    scaleModes(this.weights, rules);
    const weigh = (x: Tensor): Tensor => weighted(x, this.weights.data);
    this.#diffusion = mapDistinct(diffusion, (x) => weigh(x).data);
    this.#convection = convection.map((x) => x && weigh(x).data);
    const local = reaction ? weigh(reaction) : zeroTensor(this.weights.shape);
    for (const [k, axis] of grid.entries()) {
      if (axis.robin.every((ratio) => ratio === 0)) continue;
      const onEnds = rules.map((rule, j) => (j === k ? robinWeights(axis) : rule));
      addScaled(1, scaleModes(copyTensor(diffusion[k]), onEnds), local);
    }
    this.#reaction = local.data;
  }

  /** Costs about d·(d + 3) mode products. */
  apply(unknowns: Tensor): Tensor {
    const tables = this.grid.map(({ trial }) => trial);
    return this.#test(this.#act(this.#spread(unknowns, tables)));
  }

  /** The function with these unknowns, at the nodes. */
  valuesOf(unknowns: Tensor): Tensor {
    const matrices = this.grid.map(({ trial }) => trial.values);
    return multiplyModes(unknowns, matrices);
  }

  /** The coefficients on the bases of the function with these unknowns. */
  expansionOf(unknowns: Tensor): Tensor {
    const scales = this.grid.map((axis) => axis.scales);
    const matrices = this.grid.map(({ axis }) => axis.trial);
    return multiplyModes(scaleModes(copyTensor(unknowns), scales), matrices);
  }

  /** The function with these coefficients on the bases, at the nodes. */
  jetOf(coefficients: Tensor): Jet {
    const tables = this.grid.map(({ basis }) => basis);
    return this.#spread(coefficients, tables);
  }

  /** The right side for f at the nodes, the data of the sides, and an expansion that has the Dirichlet data. */
  load(f: Tensor, sides: readonly SideData[] = [], lifted?: Tensor): Tensor {
    const sources = weighted(f, this.weights.data);
    for (const side of sides.filter(({ ratio }) => ratio < Infinity)) {
      const corner = f.shape.map((size, k) => (k === side.mode ? side.side * (size - 1) : 0));
      addAt(this.#inflow(side), corner, sources);
    }
    const tests = this.grid.map((axis) => axis.tests.values);
    if (!lifted) return checkOverflow(multiplyModes(sources, tests), 'the right side');
    const ofLift = this.#act(this.jetOf(lifted));
    addScaled(-1, sources, ofLift.value);
    return checkOverflow(scaledCopy(-1, this.#test(ofLift)), 'the right side');
  }

  /** diffusion·g/b at the nodes of a side, times their weights. */
  #inflow(side: SideData): Tensor {
    const { mode, end } = side;
    const flux = sideFlux(this.#coefficients, side);
    for (const [k, { weights, length }] of this.grid.entries()) {
      scaleMode(flux, k === mode ? Float64Array.of(1 / end.slope / length) : weights, k);
    }
    return flux;
  }

  /** x ×ₖ a, in memory that `#release` takes back, since fresh memory costs as much as the product. */
  #multiply(x: Tensor, a: Tensor, k: number): Tensor {
    const memory = this.#spare.pop() ?? newDoubles(this.weights.data.length, 'a work tensor');
    const shape = x.shape.map((size, mode) => (mode === k ? a.shape[0] : size));
    const product = new Tensor(shape, memory.subarray(0, countEntries(shape)));
    writeModeProduct(1, x, a, k, 0, product);
    return product;
  }

  #release({ data }: Tensor): void {
    this.#spare.push(new Float64Array(data.buffer));
  }

  /** `#multiply`, which uses x up. */
  #advance(x: Tensor, a: Tensor, k: number): Tensor {
    const product = this.#multiply(x, a, k);
    this.#release(x);
    return product;
  }

  /** To the nodes, one axis at a time. A derivative shares the products of the axes before its own with the value. */
  #spread(x: Tensor, tables: readonly Table[]): Jet {
    let value = x;
    let slopes: Tensor[] = [];
    for (const [k, table] of tables.entries()) {
      slopes = [
        ...slopes.map((slope) => this.#advance(slope, table.values, k)),
        this.#multiply(value, table.slopes, k),
      ];
      value = k === 0 ? this.#multiply(x, table.values, k) : this.#advance(value, table.values, k);
    }
    return { value, slopes };
  }

  /** Turns u and ∇u, in place, into what multiplies v and ∇v. */
  #act(jet: Jet): Jet {
    const value = jet.value.data;
    const [reaction, weights] = [this.#reaction, this.weights.data];
    const { anchor } = this.#coefficients;
    const pull = anchor && anchor * innerProduct(this.weights, jet.value).re;
    for (let i = 0; i < value.length; i++) value[i] = reaction[i] * value[i] + pull * weights[i];
    for (const [k, { data: slope }] of jet.slopes.entries()) {
      const [diffusion, convection] = [this.#diffusion[k], this.#convection[k]];
      if (convection) for (let i = 0; i < value.length; i++) value[i] += convection[i] * slope[i];
      for (let i = 0; i < slope.length; i++) slope[i] *= diffusion[i];
    }
    return jet;
  }

  /** The transpose of `#spread` for the trial functions, in new memory. It uses the jet up. */
  #test(jet: Jet): Tensor {
    let { value, slopes } = jet;
    for (let k = this.grid.length - 1; k >= 0; k--) {
      const { tests } = this.grid[k];
      value = this.#advance(value, tests.values, k);
      writeModeProduct(1, slopes[k], tests.slopes, k, 1, value);
      this.#release(slopes[k]);
      slopes = slopes.slice(0, k).map((slope) => this.#advance(slope, tests.values, k));
    }
    const result = copyTensor(value);
    this.#release(value);
    return result;
  }
}
