// The equations that ADI solves. On eigenvectors of A and B, with eigenvalues λ and μ, each multiplies X by a symbol φ(λ, μ).
// A step with the shifts a ≈ λ and b ≈ μ multiplies that part of the error by (λ − a)/φ(λ, b) · (μ − b)/φ(a, μ).
import { type Complex, conjugate, minus, modulus, ONE, over, plus, scaled, times } from '../../core/complex';
import { scale } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import type { Factorization } from '../../linalg/shifted/system';
import type { Tensor } from '../../tensor/tensor';
import type { Coefficient } from './coefficient';

/** The shifts of one step: `[0]` lies by the eigenvalues of A, `[1]` by those of B. */
export type Shifts = readonly [Complex, Complex];

/** What sets an equation apart. The symbol is symmetric, and (λ − a)/φ(λ, b) = carry(a) + φ(a, b)·drift(λ)/φ(λ, b). */
export interface Kind {
  readonly time: 'continuous' | 'discrete';
  symbol(a: Complex, b: Complex): Complex;
  carry(a: Complex): Complex;
  /** Y ← drift(A)·X. */
  drift(coefficient: Coefficient, x: Block, y: Block): void;
  /** Factors φ(A, b). */
  factor(coefficient: Coefficient, b: Complex): Factorization | undefined;
  /** The terms of the equation, each as its sign and the powers of A and of B in it. Power 0 is the mass matrix. */
  readonly terms: readonly (readonly [number, 0 | 1, 0 | 1])[];
  /** The sign of φ(λ, λ̄) for a stable λ. */
  readonly stableSign: number;
  /** The mirror image in the edge of the stable region. */
  reflect(a: Complex): Complex;
}

/** AX + XBᵀ. */
export const SYLVESTER: Kind = {
  time: 'continuous',
  symbol: plus,
  carry: () => ONE,
  drift(coefficient, x, y) {
    coefficient.multiplyMass(x, y);
    scale(-1, y);
  },
  factor: (coefficient, b) => coefficient.factor(1, b.im === 0 ? b.re : b),
  terms: [
    [1, 1, 0],
    [1, 0, 1],
  ],
  stableSign: -1,
  reflect: ({ re, im }) => ({ re: -re, im }),
};

/** X − AXBᵀ. */
export const STEIN: Kind = {
  time: 'discrete',
  symbol: (a, b) => minus(ONE, times(a, b)),
  carry: (a) => scaled(a, -1),
  drift: (coefficient, x, y) => coefficient.multiply(x, y),
  factor: (coefficient, b) => coefficient.factor(b.im === 0 ? -b.re : scaled(b, -1), 1),
  terms: [
    [1, 0, 0],
    [-1, 1, 1],
  ],
  stableSign: 1,
  reflect: (a) => over(ONE, conjugate(a)),
};

/** An equation without its right-hand side. */
export interface Problem {
  readonly kind: Kind;
  /** A and Bᵀ. A Lyapunov equation has A alone: its other side is the conjugate, and X = ZZᴴ. */
  readonly sides: readonly Coefficient[];
  /** Whether any data is, the right-hand side included. */
  readonly isComplex: boolean;
  /** Whether the user gave the enclosures. */
  readonly hasSpectra: boolean;
}

/** The equation of these coefficients, for a right-hand side made of `data` and the user's option `spectra`. */
export function problemOf(
  kind: Kind,
  sides: readonly Coefficient[],
  data: readonly Tensor[],
  spectra: unknown,
): Problem {
  const isComplex = sides.some((side) => side.isComplex) || data.some(({ imag }) => imag);
  return { kind, sides, isComplex, hasSpectra: Array.isArray(spectra) && spectra.some(Boolean) };
}

export const isLyapunov = (problem: Problem): boolean => problem.sides.length === 1;

/** Whether the step is taken together with its conjugate, which keeps real data real. */
export const isPaired = (problem: Problem, [a, b]: Shifts): boolean => !problem.isComplex && (a.im !== 0 || b.im !== 0);

/** Positive exactly where λ is stable. */
export const stability = (kind: Kind, value: Complex): number =>
  kind.stableSign * kind.symbol(value, conjugate(value)).re;

/** What a step multiplies the part along an eigenvalue by, in modulus. `own` is the shift on that eigenvalue's side. */
export const damping = (kind: Kind, value: Complex, own: Complex, other: Complex): number =>
  modulus(minus(value, own)) / modulus(kind.symbol(value, other));
