// Bounds on the condition number of I − A₀ ⊗ A₁ ⊗ …, after section 2 of Beik, Jbilou, Najafi-Kalyani and Reichel,
// "Golub–Kahan bidiagonalization for ill-conditioned tensor equations with applications".
// Dividing by the factors' norms leaves L = w·I − K with ‖K‖ = 1. Each argument below brackets ‖L‖ and σ_min(L).
import { modulus, ONE, times } from '../../core/complex';
import { EPSILON, timesPowerOfTwo } from '../../core/floats';
import { densify, type TensorInput } from '../../tensor/input';
import { readModes } from '../arguments';
import { moderated } from '../equation';
import { type FactorSummary, summarizeFactor } from './factor-summary';
import { extremeDistance } from './product-search';

/** lower ≤ ‖L‖·‖L⁻¹‖ ≤ upper, in the 2-norm. */
export interface ConditionBounds {
  lower: number;
  /** Infinite where no bound applies. */
  upper: number;
}

type Factors = readonly FactorSummary[];

/** What one argument proves of the extreme singular values of L. */
interface Evidence {
  readonly largestAtLeast?: number;
  readonly largestAtMost?: number;
  readonly smallestAtLeast?: number;
  readonly smallestAtMost?: number;
}

const productOf = (factors: Factors, pick: (factor: FactorSummary) => number): number =>
  factors.reduce((total, factor) => total * pick(factor), 1);

/** How far a product can move when each of its factors, of the given size, moves by its error. */
function drift(factors: Factors, size: (f: FactorSummary) => number, error: (f: FactorSummary) => number): number {
  return productOf(factors, (f) => size(f) + error(f)) - productOf(factors, size);
}

const root = (square: number): number => Math.sqrt(Math.max(0, square));
const leastOfProduct = (factors: Factors): number => productOf(factors, (f) => Math.max(0, f.bottom.length - f.noise));
const normOfProduct = (factors: Factors): number => productOf(factors, (f) => 1 + f.noise);

/** The singular values of K are products of the factors', and adding w·I moves each by at most w. */
function fromSingularValues(w: number, factors: Factors): Evidence {
  const [least, most] = [leastOfProduct(factors), normOfProduct(factors)];
  return { largestAtMost: w + most, smallestAtLeast: Math.max(w - most, least - w) };
}

/** ‖Lv‖² = w² + ‖Kv‖² − 2w·Re(vᴴKv), and both terms factor when v is a product of vectors. */
function fromSingularVectors(w: number, factors: Factors): Evidence {
  const image = (end: 'top' | 'bottom', side: number): number => {
    const length = productOf(factors, (f) => Math.max(0, f[end].length + side * f.noise));
    const quotient = factors.reduce((total, f) => times(total, f[end].quotient), ONE).re;
    const doubt = drift(
      factors,
      (f) => f[end].length,
      (f) => f.noise,
    );
    return root(w * w + length * length - 2 * w * (quotient - side * doubt));
  };
  return { largestAtLeast: image('top', -1), smallestAtMost: image('bottom', 1) };
}

/**
 * LᴴL = w²·I + KᴴK − 2w·H(K), and ‖Lv‖ ≥ |w − vᴴH(K)v|. The Hermitian and skew parts of a product are
 * H(A ⊗ B) = H(A) ⊗ H(B) + S(A) ⊗ S(B) and S(A ⊗ B) = H(A) ⊗ S(B) + S(A) ⊗ H(B).
 */
function fromHermitianParts(w: number, factors: Factors): Evidence {
  let [low, high, skew] = [1, 1, 0];
  for (const { hermitianRange, skewNorm, noise } of factors) {
    const [from, to, turn] = [hermitianRange[0] - noise, hermitianRange[1] + noise, skewNorm + noise];
    const corners = [low * from, low * to, high * from, high * to];
    [low, high, skew] = [
      Math.min(...corners) - skew * turn,
      Math.max(...corners) + skew * turn,
      Math.max(-low, high) * turn + skew * Math.max(-from, to),
    ];
  }
  // With many factors the enclosure can outgrow the doubles.
  if (!Number.isFinite(high - low)) return {};
  return {
    largestAtMost: root(w * w + normOfProduct(factors) ** 2 - 2 * w * low),
    smallestAtLeast: Math.max(w - high, low - w, root(w * w + leastOfProduct(factors) ** 2 - 2 * w * high)),
  };
}

/** The eigenvalues of L are w − λ₀·λ₁·…; any of the products may be the nearest to w, not only an extreme one. */
function fromEigenvalues(w: number, factors: Factors): Evidence {
  const spectra = factors.map(({ eigenvalues }) => eigenvalues);
  const [near, far] = [extremeDistance(w, spectra, 'least'), extremeDistance(w, spectra, 'greatest')];
  const radius = (f: FactorSummary): number => modulus(f.eigenvalues[0]);
  const misfit = drift(factors, radius, (f) => f.misfit);
  const attained = { largestAtLeast: far.attained - misfit, smallestAtMost: near.attained + misfit };
  const condition = productOf(factors, (f) => f.basisCondition);
  if (condition === Infinity) return attained;
  const offDiagonal = drift(factors, radius, (f) => f.offDiagonal);
  return {
    ...attained,
    largestAtMost: condition * (far.limit + offDiagonal),
    smallestAtLeast: (near.limit - offDiagonal) / condition,
  };
}

/** Squares of smaller numbers underflow. */
const TINY = 1e-150;

function combineEvidence(w: number, factors: Factors): ConditionBounds {
  const found = [fromSingularValues, fromSingularVectors, fromHermitianParts, fromEigenvalues].map((argue) =>
    argue(w, factors),
  );
  const atLeast = (key: keyof Evidence): number => Math.max(...found.map((evidence) => evidence[key] ?? 0));
  const atMost = (key: keyof Evidence): number => Math.min(...found.map((evidence) => evidence[key] ?? Infinity));
  // For the rounding of w and of the formulas themselves.
  const slack = 4 * (factors.length + 1) * EPSILON;
  const blur = slack * w + TINY;
  const lower = ((1 - slack) * (atLeast('largestAtLeast') - blur)) / (atMost('smallestAtMost') + blur);
  const upper = ((1 + slack) * (atMost('largestAtMost') + blur)) / Math.max(0, atLeast('smallestAtLeast') - blur);
  return { lower: Math.max(1, lower), upper };
}

/**
 * Bounds on the 2-norm condition number of X ↦ X − X ×₀ A₀ ×₁ A₁ …, from the factors alone: it costs O(Σₖ nₖ³) however
 * large X is. They allow for rounding, so a singular operator has a huge `lower` and an infinite `upper`.
 * Throws `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function steinConditionBounds(As: readonly TensorInput[]): ConditionBounds {
  const matrices = readModes(As).map(({ a, name }) => moderated(densify(a, name)));
  if (matrices.some(({ isZero }) => isZero)) return { lower: 1, upper: 1 };
  const known = new Map<TensorInput, ReturnType<typeof summarizeFactor>>();
  // w = mantissa·2^power, since the product of the norms may be out of range.
  let [mantissa, power] = [1, 0];
  const factors = matrices.map(({ scaled, exponent }, k) => {
    const found = known.get(As[k]) ?? summarizeFactor(scaled);
    known.set(As[k], found);
    const shift = Math.round(Math.log2(mantissa / found.norm));
    mantissa = mantissa / found.norm / 2 ** shift;
    power += shift + exponent;
    return found.summary;
  });
  const w = timesPowerOfTwo(mantissa, Math.max(-2000, Math.min(power, 100)));
  return w > 4 / EPSILON ? { lower: 1, upper: 1 + EPSILON } : combineEvidence(w, factors);
}
