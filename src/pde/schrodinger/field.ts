// Wave functions and their densities, as users see them.
import type { Complex } from '../../core/complex';
import { checkOverflow } from '../../tensor/entries';
import { Tensor } from '../../tensor/tensor';
import type { Snapshot } from '../evolution/field';
import { checkValue, type Field } from '../field';

/** A `Field` of complex values: `evaluate` gives `{ re, im }`, and `values` and `sample` have `imag`. */
export type ComplexField = Snapshot<Complex>;

/** A field whose `values` are computed when first read. */
function lazyField<Value>(field: Omit<Snapshot<Value>, 'values'>, atNodes: () => Tensor): Snapshot<Value> {
  let values: Tensor | undefined;
  const get = (): Tensor => (values ??= atNodes());
  return Object.defineProperty(field, 'values', { enumerable: true, get }) as Snapshot<Value>;
}

const joined = (re: Tensor, im: Tensor): Tensor => new Tensor(re.shape, re.data, im.data);

/** re + i·im, for two real fields on one grid. */
export function complexField(re: Field, im: Field): ComplexField {
  return lazyField(
    {
      grid: re.grid,
      evaluate: (point) => ({ re: re.evaluate(point), im: im.evaluate(point) }),
      sample: (grids) => joined(re.sample(grids), im.sample(grids)),
    },
    () => joined(re.values, im.values),
  );
}

function squaredModuli({ shape, data, imag }: Tensor): Tensor {
  const squares = data.map((re, i) => re * re + (imag ? imag[i] * imag[i] : 0));
  return checkOverflow(new Tensor(shape, squares), 'the density');
}

/** |u|². */
export function densityOf(u: ComplexField): Field {
  const evaluate = (point: ArrayLike<number>): number => {
    const { re, im } = u.evaluate(point);
    return checkValue(re * re + im * im, 'the density');
  };
  return lazyField({ grid: u.grid, evaluate, sample: (grids) => squaredModuli(u.sample(grids)) }, () =>
    squaredModuli(u.values),
  );
}
