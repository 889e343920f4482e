import { timesPowerOfTwo } from '../../core/floats';
import { largestEntry, rescale, restoreScale } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import type { Field } from '../field';
import { type Source, valuesOn } from '../sampling';
import { imbalance } from './balance';
import { DifferenceField, denseReader } from './difference-field';
import { invert } from './inverse';
import type { Mesh } from './mesh';
import { differenceOperator } from './operator';
import { relativeResidual } from './residual';
import { assemble } from './right-side';

export interface DifferenceSolution<Values = Tensor> {
  readonly u: Field<Values>;
  readonly residual: number | undefined;
  readonly imbalance: number;
}

/** Prepares −Δu + shift·u = f on a mesh, for any f: a formula, or values of the mesh's shape. Throws `SINGULAR`. */
export function differenceSolver(mesh: Mesh, shift: number): (f: Source, check: boolean) => DifferenceSolution {
  const { axes, shape, grid } = mesh;
  if (countEntries(shape) === 0) {
    return (_, check) => ({
      u: new DifferenceField(mesh, zeroTensor(shape), denseReader),
      residual: check ? 0 : undefined,
      imbalance: 0,
    });
  }
  const operator = differenceOperator(axes, shift);
  const floating = shift === 0 && axes.every((axis) => axis.isFloating);
  const inverse = invert(operator, floating, shift);
  return (f, check) => {
    const rhs = assemble(mesh, operator, valuesOn(f, 'f', grid));
    const mean = floating ? imbalance(mesh, operator, rhs, f) : 0;
    const u = rhs.owned && !check ? rhs.values : zeroTensor(shape, false, 'the solution');
    inverse(rhs.values, u);
    if (rhs.exponent !== 0 && largestEntry(u) !== 0) restoreScale(u, -rhs.exponent);
    // The residual is that of the values returned, which may have lost digits to underflow. Rescaling these is exact.
    const residual = check ? relativeResidual(operator, rescale(u, rhs.exponent), rhs.values, mean) : undefined;
    if (check) rescale(u, -rhs.exponent);
    return {
      u: new DifferenceField(mesh, u, denseReader),
      residual,
      imbalance: timesPowerOfTwo(mean, -rhs.exponent - operator.exponent),
    };
  };
}
