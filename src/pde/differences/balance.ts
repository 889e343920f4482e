// With no shift and only Neumann or periodic sides, a solution exists only if ∫f + ∮∂u/∂n = 0. On the grid that is a
// sum by the midpoint rule, so data that balance exactly miss by the rule's error. This file tells the two cases apart.
import { EPSILON, timesPowerOfTwo } from '../../core/floats';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { type Formula, isFormula } from '../box';
import { type Source, valuesOn } from '../sampling';
import { incompatibleData } from '../solvability';
import { addAtFace, buildMesh, type Mesh } from './mesh';
import { type DifferenceOperator, differenceOperator } from './operator';
import { assemble, faceTerm, type RightSide } from './right-side';

/** About the number of points on which formulas get a second opinion. */
const FINE_POINTS = 2 ** 18;

/** Oscillating data have large differences that excuse much, so above this share a formula always gets that opinion. */
const SUSPICIOUS_SHARE = 0.01;

/** The sums of the entries and of their magnitudes, by halves so that rounding grows slowly. */
function sums(x: Float64Array, start: number = 0, end: number = x.length): [number, number] {
  if (end - start > 512) {
    const middle = Math.floor((start + end) / 2);
    const [front, back] = [sums(x, start, middle), sums(x, middle, end)];
    return [front[0] + back[0], front[1] + back[1]];
  }
  let signed = 0;
  let unsigned = 0;
  for (let i = start; i < end; i++) {
    signed += x[i];
    unsigned += Math.abs(x[i]);
  }
  return [signed, unsigned];
}

/** The sum of the magnitudes of the second differences along one mode. */
function roughness({ shape, data }: Tensor, mode: number, periodic: boolean): number {
  const size = shape[mode];
  const inner = countEntries(shape, mode + 1);
  const margin = periodic ? 0 : 1;
  let sum = 0;
  for (let slab = 0; slab < data.length; slab += size * inner) {
    for (let i = margin; i < size - margin; i++) {
      const at = slab + i * inner;
      const before = at + (i > 0 ? -1 : size - 1) * inner;
      const after = at + (i < size - 1 ? 1 : 1 - size) * inner;
      for (let j = 0; j < inner; j++) sum += Math.abs(data[before + j] - 2 * data[at + j] + data[after + j]);
    }
  }
  return sum;
}

/**
 * Whether the midpoint rule could be off by `net`, given the summed magnitudes of the samples (`size`) and of their second
 * differences (`rough`). It errs by 1/24 of those on smooth data, and by up to 1/4 of them across a jump. Noise and point
 * sources have large differences without being samples of anything, so no more than a first-order share of the data's size
 * is ever put down to the rule.
 */
export function ruleExplains(net: number, size: number, rough: number, shape: readonly number[]): boolean {
  const share = Math.min(0.25, 3 / Math.min(...shape.filter((n) => n > 1)));
  return Math.abs(net) <= Math.min(rough / 4, share * size) + 64 * EPSILON * size;
}

function samplesExplain(net: number, parts: readonly Tensor[], { axes, shape }: Mesh): boolean {
  let [rough, size] = [0, 0];
  for (const part of parts) {
    size += sums(part.data)[1];
    for (const [k, axis] of axes.entries()) rough += roughness(part, k, axis.isPeriodic);
  }
  return ruleExplains(net, size, rough, shape);
}

/** The sum of a right side, and what its samples say of it. */
interface Survey {
  /** The mean, as the right side is scaled and in the units of f. */
  readonly mean: number;
  readonly excess: number;
  /** The sum over the sum of magnitudes. */
  readonly share: number;
  readonly explained: boolean;
}

function survey(mesh: Mesh, operator: DifferenceOperator, { values, exponent }: RightSide): Survey {
  const [net, size] = sums(values.data);
  const mean = net / values.data.length;
  const excess = timesPowerOfTwo(mean, -exponent - operator.exponent);
  if (Math.abs(net) <= 64 * EPSILON * size) return { mean, excess, share: 0, explained: true };
  // Boundary terms are steps in the right side that the rule sums exactly, so f and each face are judged apart.
  const faces = mesh.faces.map((face) => faceTerm(face, operator, exponent));
  for (const [k, face] of mesh.faces.entries()) addAtFace(face, -1, faces[k], values);
  const explained = samplesExplain(net, [values, ...faces], mesh);
  for (const [k, face] of mesh.faces.entries()) addAtFace(face, 1, faces[k], values);
  return { mean, excess, share: Math.abs(net) / size, explained };
}

/** The survey of a finer grid, which sees what falls between the samples. Undefined if that would cost too much. */
function finerSurvey(f: Formula, { box, shape }: Mesh): Survey | undefined {
  const finer = shape.map((n) => Math.max(n + 1, Math.floor(FINE_POINTS ** (1 / shape.length))));
  if (countEntries(finer) > 4 * Math.max(FINE_POINTS, countEntries(shape))) return undefined;
  const mesh = buildMesh(box, finer);
  const operator = differenceOperator(mesh.axes, 0);
  return survey(mesh, operator, assemble(mesh, operator, valuesOn(f, 'f', mesh.grid)));
}

function isDiscretizationError({ excess, share, explained }: Survey, f: Source, mesh: Mesh): boolean {
  const finer = isFormula(f) && (!explained || share > SUSPICIOUS_SHARE) && finerSurvey(f, mesh);
  if (!finer) return explained;
  return Math.abs(finer.excess) <= Math.abs(excess) / 2 || (explained && finer.explained);
}

/** The mean of the right side, which no solution can match. Throws `SINGULAR` if it is more than discretization error. */
export function imbalance(mesh: Mesh, operator: DifferenceOperator, rhs: RightSide, f: Source): number {
  const found = survey(mesh, operator, rhs);
  if (isDiscretizationError(found, f, mesh)) return found.mean;
  throw incompatibleData(found.excess);
}
