// The right side of the difference equations, as `differences/right-side.ts` scales it, in a low-rank format.
import { timesPowerOfTwo } from '../../core/floats';
import { scaleParts } from '../../lowrank/algebra';
import { addCores, type Cores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import { normOf } from '../../lowrank/measure';
import { type Parts, shapeOf } from '../../lowrank/parts';
import { roundCores } from '../../lowrank/round';
import { spread } from '../../lowrank/scaling';
import type { TensorTrain } from '../../lowrank/train';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { addAtFace, type Face, type Mesh } from '../differences/mesh';
import type { DifferenceOperator } from '../differences/operator';
import { faceScale, rightSideExponent } from '../differences/right-side';

/** The F of A·u = F for the scaled operator A, times 2^exponent so that its entries are moderate. */
export interface LowRankRightSide {
  readonly values: Parts;
  /** The part of `values` that comes from f. */
  readonly source: Parts;
  readonly exponent: number;
}

export const train = (arrays: Cores): Parts => ({ kind: 'tt', arrays });

/** x·2^exponent. */
export function rescaled(x: Parts, exponent: number): Parts {
  return exponent === 0
    ? x
    : {
        ...x,
        arrays: spread(
          x.arrays.map((array) => copyTensor(array)),
          exponent,
        ),
      };
}

/** The binary logarithm of the root mean square of the entries, which stays in range in any dimension. */
export function rmsBits(x: Parts): number {
  const { value, exponent } = normOf(x);
  return shapeOf(x).reduce((bits, size) => bits - Math.log2(size) / 2, Math.log2(value) + exponent);
}

/** Whether a face's data were given as a number. */
export function isConstant({ box }: Mesh<unknown>, { mode, side }: Face<unknown>): boolean {
  return typeof box[mode].data[side].formula === 'number';
}

/** What a face adds to the right side at the nodes next to it. */
export function faceTerm(face: Face<TensorTrain>, operator: DifferenceOperator, exponent: number): Tensor[] {
  const { weight, power } = faceScale(face, operator, exponent);
  return spread(scaleParts(train(face.ghosts.cores), weight), power);
}

/** `faceTerm` for constant data, as one number. */
export function constantTerm(face: Face<TensorTrain>, operator: DifferenceOperator, exponent: number): number {
  const { weight, power } = faceScale(face, operator, exponent);
  return timesPowerOfTwo(weight * face.ghosts.cores[0].data[0], power);
}

/** The train of v₀[i₀] + v₁[i₁] + …. Its rank is 2: a rank index says whether a term has been taken yet. */
function sumOfVectors(vectors: readonly Float64Array[]): Tensor[] {
  return vectors.map((vector, k) => {
    const [left, size, right] = [k === 0 ? 1 : 2, vector.length, k === vectors.length - 1 ? 1 : 2];
    const core = zeroTensor([left, size, right]);
    for (let i = 0; i < size; i++) {
      if (right === 2) core.data[i * right] = 1;
      if (left === 2) core.data[(size + i + 1) * right - 1] = 1;
      core.data[(i + 1) * right - 1] = vector[i];
    }
    return core;
  });
}

/** The terms of all constant faces as one train, and of each other face as one more. */
function boundaryTerms(mesh: Mesh<TensorTrain>, operator: DifferenceOperator, exponent: number): Cores[] {
  const { shape, faces } = mesh;
  const vectors = shape.map((size) => new Float64Array(size));
  const terms: Cores[] = [];
  for (const face of faces) {
    const { mode, side } = face;
    if (isConstant(mesh, face)) {
      vectors[mode][side * (shape[mode] - 1)] += constantTerm(face, operator, exponent);
      continue;
    }
    const cores = faceTerm(face, operator, exponent);
    const [left, , right] = cores[mode].shape;
    const placed = zeroTensor([left, shape[mode], right]);
    addAtFace({ mode: 1, side }, 1, cores[mode], placed);
    cores[mode] = placed;
    terms.push(cores);
  }
  return terms.length < faces.length ? [...terms, sumOfVectors(vectors)] : terms;
}

/** Joins the source and the boundary data. Without such data, the source keeps its format. */
export function assemble(mesh: Mesh<TensorTrain>, operator: DifferenceOperator, f: Parts): LowRankRightSide {
  const exponent = rightSideExponent(mesh, operator, rmsBits(f));
  const source = rescaled(f, exponent + operator.exponent);
  if (mesh.faces.length === 0) return { values: source, source, exponent };
  // Boundary terms outweigh f by 1/h², so any coarser rounding of the sum would cost the solution that much more.
  const boundary = boundaryTerms(mesh, operator, exponent).reduce((sum, term) => roundCores(addCores(sum, term), 0));
  return { values: train(addCores(boundary, asTrain(source).arrays)), source, exponent };
}
