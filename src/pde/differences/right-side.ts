import { timesPowerOfTwo } from '../../core/floats';
import { rescale } from '../../tensor/norms';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import type { GridValues } from '../sampling';
import { addAtFace, type Face, type Mesh } from './mesh';
import type { DifferenceOperator } from './operator';

/** The F of A·u = F for the scaled operator A, times 2^exponent so that its entries are moderate. */
export interface RightSide {
  readonly values: Tensor;
  readonly exponent: number;
  /** Whether `values` is ours to overwrite. */
  readonly owned: boolean;
}

/** The factor weight·2^power that turns a face's ghosts into its part of the right side. The weight is near 1. */
export function faceScale(
  { mode }: Face<unknown>,
  operator: DifferenceOperator,
  exponent: number,
): { weight: number; power: number } {
  // Not by the operator's weight, which has a floor: these terms may be all the data there is.
  const { unit } = operator.axes[mode];
  const power = Math.floor(Math.log2(unit));
  return { weight: 1 / timesPowerOfTwo(unit, -power) ** 2, power: exponent + operator.exponent - 2 * power };
}

/** What a face adds to the right side at the nodes next to it. */
export function faceTerm(face: Face, operator: DifferenceOperator, exponent: number): Tensor {
  const { weight, power } = faceScale(face, operator, exponent);
  const term = copyTensor(face.ghosts);
  for (let i = 0; i < term.data.length; i++) term.data[i] *= weight;
  return rescale(term, power);
}

/** The exponent of the right side, for a source whose entries are about 2^sourceBits. */
export function rightSideExponent(mesh: Mesh<unknown>, operator: DifferenceOperator, sourceBits: number): number {
  // In logarithms, since the terms themselves may be out of range.
  const faceSizes = mesh.faces.map(({ mode, largest }) => Math.log2(largest) - 2 * Math.log2(mesh.axes[mode].unit));
  const magnitude = Math.max(sourceBits, ...faceSizes) + operator.exponent;
  return Number.isFinite(magnitude) && Math.abs(magnitude) > 64 ? -Math.round(magnitude) : 0;
}

/** Joins the source and the boundary data. It works in `source` if that is ours, and else copies it only if it must. */
export function assemble(mesh: Mesh, operator: DifferenceOperator, source: GridValues): RightSide {
  const exponent = rightSideExponent(mesh, operator, Math.log2(source.magnitude));
  if (exponent + operator.exponent === 0 && mesh.faces.length === 0) return { ...source, exponent };
  const values = rescale(source.owned ? source.values : copyTensor(source.values), exponent + operator.exponent);
  for (const face of mesh.faces) addAtFace(face, 1, faceTerm(face, operator, exponent), values);
  return { values, exponent, owned: true };
}
