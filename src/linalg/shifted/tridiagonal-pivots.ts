// The pivots of S = αA + βM without row exchanges, as in Grassmann, Taksar and Heyman, "Regenerative analysis and steady
// state distributions for Markov chains". With Lᵢ and Uᵢ the signed entries of excess.ts, pivot i is Uᵢ + tᵢ, where
//   tᵢ = excessᵢ + Lᵢ·(tᵢ₋₁ + cᵢUᵢ₋₁)/pivotᵢ₋₁,  and cᵢ = 0 if the signs of Lᵢ and Uᵢ₋₁ agree, else 2.
// That is an identity for any S. If its diagonal dominates, all terms have one sign, and nothing cancels.
// Adding the same small excess rounds the same way row after row, so what each sum loses is passed on to the next.
import { type Complex, ONE, over } from '../../core/complex';
import { kernel } from '../../kernel/scratch';
import type { SplitMatrix } from './excess';

/** A real tridiagonal pencil. Its arrays are always there, so that one loop serves every kind of mass matrix. */
export interface SplitPencil {
  readonly a: SplitMatrix;
  /** The excess of M; any array for the identity. */
  readonly massExcess: Float64Array;
  /** The other diagonals of M; any arrays for a diagonal M. */
  readonly massLower: Float64Array;
  readonly massUpper: Float64Array;
  /** 1 where the arrays count, else 0. */
  readonly hasMass: 0 | 1;
  readonly hasMassBand: 0 | 1;
}

/** `unstable` asks for row exchanges. */
export type Outcome = 'factored' | 'failed' | 'unstable';

/** Elimination may change a row by this many times its size. Dominant and definite matrices stay below 1. */
const MOST_GROWTH = 3;

const isUsable = (size: number): boolean => size > 1e-308 && size < Number.POSITIVE_INFINITY;

/** Writes the reciprocal pivots from `inverses` on. If `definite`, fails unless all are positive. */
export function realPivots(
  pencil: SplitPencil,
  alpha: number,
  beta: number,
  definite: boolean,
  inverses: number,
): Outcome {
  const { heap } = kernel;
  const { lower, upper, excess, lowerSign, upperSign } = pencil.a;
  const { massExcess, massLower, massUpper, hasMass, hasMassBand } = pencil;
  const [shift, onMass, onBand] = [beta * (1 - hasMass), beta * hasMass, beta * hasMassBand];
  const last = excess.length - 1;
  let left = 0;
  let carried = 0;
  let lost = 0;
  let ratio = 0;
  for (let i = 0; i <= last; i++) {
    const own = alpha * excess[i] + (shift + onMass * massExcess[i]) + left * lost;
    const right = i < last ? upperSign[i] * (alpha * upper[i] + onBand * massUpper[i]) : 0;
    const inherited = left * carried;
    const rest = own + inherited;
    const pivot = right + rest;
    if (definite) {
      if (!isUsable(pivot)) return 'failed';
    } else {
      if (Math.abs(left * ratio) > MOST_GROWTH * (Math.abs(own) + Math.abs(left) + Math.abs(right))) return 'unstable';
      if (!isUsable(Math.abs(pivot))) return pivot === 0 && right === 0 ? 'failed' : 'unstable';
    }
    const inverse = 1 / pivot;
    heap[inverses + i] = inverse;
    if (i === last) break;
    ratio = right * inverse;
    lost = (own - (rest - inherited)) * inverse;
    carried = (rest + (1 - lowerSign[i] * upperSign[i]) * right) * inverse;
    left = lowerSign[i] * (alpha * lower[i] + onBand * massLower[i]);
  }
  return 'factored';
}

/** The same for complex weights. The imaginary parts go `plane` further on. */
export function complexPivots(
  pencil: SplitPencil,
  alpha: Complex,
  beta: Complex,
  inverses: number,
  plane: number,
): Outcome {
  const { heap } = kernel;
  const { lower, upper, excess, lowerSign, upperSign } = pencil.a;
  const { massExcess, massLower, massUpper, hasMass, hasMassBand } = pencil;
  const { re: alphaRe, im: alphaIm } = alpha;
  const { re: betaRe, im: betaIm } = beta;
  const last = excess.length - 1;
  let leftRe = 0;
  let leftIm = 0;
  let carriedRe = 0;
  let carriedIm = 0;
  let lostRe = 0;
  let lostIm = 0;
  let ratio = 0;
  for (let i = 0; i <= last; i++) {
    const weight = 1 - hasMass + hasMass * massExcess[i];
    const ownRe = alphaRe * excess[i] + betaRe * weight + (leftRe * lostRe - leftIm * lostIm);
    const ownIm = alphaIm * excess[i] + betaIm * weight + (leftRe * lostIm + leftIm * lostRe);
    const u = i < last ? upperSign[i] * upper[i] : 0;
    const massU = i < last ? hasMassBand * upperSign[i] * massUpper[i] : 0;
    const rightRe = alphaRe * u + betaRe * massU;
    const rightIm = alphaIm * u + betaIm * massU;
    const inheritedRe = leftRe * carriedRe - leftIm * carriedIm;
    const inheritedIm = leftRe * carriedIm + leftIm * carriedRe;
    const restRe = ownRe + inheritedRe;
    const restIm = ownIm + inheritedIm;
    const pivotRe = rightRe + restRe;
    const pivotIm = rightIm + restIm;

    const leftSize = Math.abs(leftRe) + Math.abs(leftIm);
    const rightSize = Math.abs(rightRe) + Math.abs(rightIm);
    if (leftSize * ratio > MOST_GROWTH * (Math.abs(ownRe) + Math.abs(ownIm) + leftSize + rightSize)) return 'unstable';
    const squares = pivotRe * pivotRe + pivotIm * pivotIm;
    let inverseRe = pivotRe / squares;
    let inverseIm = -pivotIm / squares;
    if (!(squares > 1e-280 && squares < 1e300)) {
      const size = Math.abs(pivotRe) + Math.abs(pivotIm);
      if (!isUsable(size)) return size === 0 && rightSize === 0 ? 'failed' : 'unstable';
      ({ re: inverseRe, im: inverseIm } = over(ONE, { re: pivotRe, im: pivotIm }));
    }
    heap[inverses + i] = inverseRe;
    heap[inverses + i + plane] = inverseIm;
    if (i === last) break;

    ratio = rightSize * (Math.abs(inverseRe) + Math.abs(inverseIm));
    const missRe = ownRe - (restRe - inheritedRe);
    const missIm = ownIm - (restIm - inheritedIm);
    lostRe = missRe * inverseRe - missIm * inverseIm;
    lostIm = missRe * inverseIm + missIm * inverseRe;
    const clash = 1 - lowerSign[i] * upperSign[i];
    const keptRe = restRe + clash * rightRe;
    const keptIm = restIm + clash * rightIm;
    carriedRe = keptRe * inverseRe - keptIm * inverseIm;
    carriedIm = keptRe * inverseIm + keptIm * inverseRe;
    const massL = hasMassBand * massLower[i];
    leftRe = lowerSign[i] * (alphaRe * lower[i] + betaRe * massL);
    leftIm = lowerSign[i] * (alphaIm * lower[i] + betaIm * massL);
  }
  return 'factored';
}
