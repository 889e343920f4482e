import { KronsolveError } from '../../core/errors';
import { checkOverflow } from '../../tensor/entries';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { checkOnePerAxis, checkValue, type Field, readCoordinate, readSampleShape } from '../field';
import { addBoundaryPart, type Contraction, type Pair, type Stencil, stencilAt } from './interpolation';
import type { Mesh } from './mesh';

/** How to read one kind of values. */
export interface Reader<Values> {
  readonly contract: Contraction<Values>;
  /** The contractions for every choice of one pair per mode, if they are cheaper together than apart. */
  readonly contractAll?: (x: Values, choices: readonly (readonly Pair[])[]) => Tensor;
}

/** Applies one pair per mode, from mode k on, to the part of x at `position`. */
function contract(x: Tensor, pairs: readonly Pair[], k: number = 0, position: number = 0): number {
  if (k === pairs.length) return x.data[position];
  const { first, second, firstWeight, secondWeight } = pairs[k];
  const start = position * x.shape[k];
  const sum = firstWeight === 0 ? 0 : firstWeight * contract(x, pairs, k + 1, start + first);
  return secondWeight === 0 ? sum : sum + secondWeight * contract(x, pairs, k + 1, start + second);
}

export const denseReader: Reader<Tensor> = { contract };

/** Values at the nodes of a mesh, as a second-order function on its whole box. */
export class DifferenceField<Values extends Stored, Stored> implements Field<Values> {
  readonly grid: readonly Float64Array[];
  readonly values: Values;
  readonly #mesh: Mesh<Stored>;
  readonly #reader: Reader<Stored>;

  constructor(mesh: Mesh<Stored>, values: Values, reader: Reader<Stored>) {
    this.grid = mesh.grid.map((nodes) => nodes.slice());
    this.values = values;
    this.#mesh = mesh;
    this.#reader = reader;
  }

  evaluate(point: ArrayLike<number>): number {
    checkOnePerAxis(point, 'point', this.grid.length, 'coordinates');
    return checkValue(this.#interpolate(this.grid.map((_, k) => this.#stencil(k, point[k], `point[${k}]`))));
  }

  sample(grids: readonly ArrayLike<number>[]): Tensor {
    const shape = readSampleShape(grids, this.grid.length);
    const choices = grids.map((list, k) => Array.from(list, (x, i) => this.#stencil(k, x, `grids[${k}][${i}]`)));
    if (shape.includes(0)) return zeroTensor(shape);
    const fromNodes = this.#reader.contractAll?.(
      this.values,
      choices.map((list) => list.map(({ bound }) => bound)),
    );
    const samples = fromNodes ?? zeroTensor(shape, false, 'the sample');
    const stencils: Stencil[] = [];
    let position = 0;
    const visit = (k: number): void => {
      for (const stencil of choices[k]) {
        stencils[k] = stencil;
        if (k + 1 < shape.length) visit(k + 1);
        else {
          samples.data[position] = this.#interpolate(stencils, fromNodes?.data[position]);
          position++;
        }
      }
    };
    visit(0);
    return checkOverflow(samples, 'the sample');
  }

  #interpolate(stencils: readonly Stencil[], fromNodes?: number): number {
    const { contract } = this.#reader;
    return addBoundaryPart(
      fromNodes ??
        contract(
          this.values,
          stencils.map(({ bound }) => bound),
        ),
      this.#mesh,
      stencils,
      contract,
    );
  }

  #stencil(k: number, x: unknown, name: string): Stencil {
    if (this.#mesh.shape.includes(0)) throw new KronsolveError('SHAPE', 'the field has no values, since n is 0');
    const axis = this.#mesh.axes[k];
    return stencilAt(axis, readCoordinate(x, name, axis));
  }
}
