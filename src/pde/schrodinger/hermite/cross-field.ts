// A real Hermite series on a cross, as a field.
import type { OpenBasis } from '../../../spectral/open-basis';
import { checkOverflow } from '../../../tensor/entries';
import { countEntries } from '../../../tensor/shape';
import { type Tensor, zeroTensor } from '../../../tensor/tensor';
import { checkOnePerAxis, checkValue, type Field, readCoordinate, readSampleShape } from '../../field';
import type { Cross } from './index-set';

/** The series on a grid. The sum over the last axis leaves a series on the prefixes, and so on to the first. */
function sumOn(
  cross: Cross,
  bases: readonly OpenBasis[],
  coefficients: Float64Array,
  grid: readonly Float64Array[],
): Tensor {
  const shape = grid.map(({ length }) => length);
  const values = zeroTensor(shape, false, 'the sample');
  const functions = bases.map((basis, k) => basis.evaluation(grid[k]).data);
  const sums = cross.starts.map(({ length }) => new Float64Array(length - 1));
  const contract = (axis: number, terms: Float64Array, position: number): void => {
    const [starts, row, sum] = [cross.starts[axis], functions[axis], sums[axis]];
    const stride = countEntries(shape, axis + 1);
    for (let i = 0; i < shape[axis]; i++) {
      for (let node = 0; node < sum.length; node++) {
        let total = 0;
        for (let at = starts[node], k = i * cross.n[axis]; at < starts[node + 1]; ) total += terms[at++] * row[k++];
        sum[node] = total;
      }
      if (axis === 0) values.data[position + i * stride] = sum[0];
      else contract(axis - 1, sum, position + i * stride);
    }
  };
  if (values.data.length > 0) contract(bases.length - 1, coefficients, 0);
  return values;
}

/** A point costs O(size). `values` is the whole grid of Gauss nodes, and is computed only if it is read. */
export function crossField(cross: Cross, bases: readonly OpenBasis[], coefficients: Float64Array): Field {
  const grid = bases.map((basis) => basis.nodes());
  const sample = (grids: readonly ArrayLike<number>[]): Tensor => {
    readSampleShape(grids, bases.length);
    const points = bases.map((basis, k) =>
      Float64Array.from(grids[k], (x, i) => readCoordinate(x, `grids[${k}][${i}]`, basis)),
    );
    return checkOverflow(sumOn(cross, bases, coefficients, points), 'the sample');
  };
  return {
    grid,
    sample,
    get values(): Tensor {
      return sample(bases.map((basis) => basis.nodes()));
    },
    evaluate(point) {
      checkOnePerAxis(point, 'point', bases.length, 'coordinates');
      const points = bases.map((basis, k) => Float64Array.of(readCoordinate(point[k], `point[${k}]`, basis)));
      return checkValue(sumOn(cross, bases, coefficients, points).data[0]);
    },
  };
}
