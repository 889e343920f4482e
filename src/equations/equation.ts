// Every equation here is a short sum of Kronecker products: each mode has a coefficient and a mass matrix, and each
// term takes one of the two in every mode. A matrix equation is the case of two modes.
import { moderatingExponent, timesPowerOfTwo } from '../core/floats';
import { withScratch } from '../kernel/scratch';
import { addScaled, conjugated } from '../tensor/arithmetic';
import { streamModeProduct } from '../tensor/mode-product';
import { frobeniusNorm, largestEntry, rescale } from '../tensor/norms';
import { copyTensor, type Tensor, zeroTensor } from '../tensor/tensor';
import { loadMatrix } from '../tensor/transfer';
import { transpose } from '../tensor/unfold';

/** A mode's coefficient and mass matrix, in any form; no mass means the identity. */
export interface Pencil<T> {
  readonly a: T;
  readonly mass?: T | undefined;
}

export interface Mode extends Pencil<Tensor> {
  /** Whose eigenvalues these are, for messages. */
  readonly name: string;
  /** The user's eigenvalues are 2 to this power times those of the pencil. */
  readonly exponent?: number;
}

export interface Term {
  readonly weight: number;
  /** Per mode: true for its coefficient, false for its mass matrix. */
  readonly picks: readonly boolean[];
}

/** L(X) = F, where L(X) = Σ weight · X ×₀ (pick 0) ×₁ (pick 1) … */
export interface Equation {
  /** As the user knows it, for messages. */
  readonly statement: string;
  /** What eigenvalues, one from each mode, do when they make it singular. */
  readonly clash: string;
  readonly modes: readonly Mode[];
  readonly terms: readonly Term[];
}

/** The terms of Σₖ X ×ₖ Aₖ, with the mass matrices in the other modes. */
export function sumOverModes(order: number): Pick<Equation, 'terms' | 'clash'> {
  const modes = Array.from({ length: order }, (_, k) => k);
  return {
    terms: modes.map((k) => ({ weight: 1, picks: modes.map((j) => j === k) })),
    clash: order > 1 ? 'sum to zero' : 'is zero',
  };
}

export const shapeOf = ({ modes }: Equation): number[] => modes.map(({ a }) => a.shape[0]);

export const isComplexEquation = ({ modes }: Equation): boolean => modes.some(({ a, mass }) => a.imag || mass?.imag);

/** A term's factor in each mode; undefined for the identity. */
export function factorsOf<T>({ picks }: Term, pencils: readonly Pencil<T>[]): (T | undefined)[] {
  return pencils.map(({ a, mass }, k) => (picks[k] ? a : mass));
}

/** The equation with each matrix replaced. */
export function mapMatrices(equation: Equation, change: (a: Tensor) => Tensor): Equation {
  const modes = equation.modes.map((mode) => ({ ...mode, a: change(mode.a), mass: mode.mass && change(mode.mass) }));
  return { ...equation, modes };
}

/** The equation of Lᴴ. */
export function adjointEquation(equation: Equation): Equation {
  return mapMatrices(equation, (a) => conjugated(transpose(a)));
}

/** target ← target + alpha·L(x). */
export function addApplied(alpha: number, { modes, terms }: Equation, x: Tensor, target: Tensor): void {
  let partial: Tensor | undefined;
  for (const term of terms) {
    const factors = factorsOf(term, modes).flatMap((a, k) => (a ? [{ a, k }] : []));
    if (factors.length === 0) addScaled(alpha * term.weight, x, target);
    factors.forEach(({ a, k }, step) => {
      const last = step === factors.length - 1;
      if (!last) partial ??= zeroTensor(x.shape, target.imag !== undefined);
      const [source, result] = [step === 0 ? x : partial, last ? target : partial] as Tensor[];
      withScratch(() =>
        streamModeProduct(last ? alpha * term.weight : 1, source, loadMatrix(a), k, last ? 1 : 0, result),
      );
    });
  }
}

/** F − L(x). */
export function residualOf(equation: Equation, x: Tensor, f: Tensor): Tensor {
  const residual = copyTensor(f, x.imag !== undefined);
  addApplied(-1, equation, x, residual);
  return residual;
}

/** A bound on ‖L‖ from the Frobenius norms of the factors: ‖A‖ + ‖B‖ for AX + XB. */
export function normBound({ modes, terms }: Equation): number {
  const norms = modes.map(({ a, mass }) => ({ a: frobeniusNorm(a), mass: mass && frobeniusNorm(mass) }));
  const sizeOf = (term: Term): number => factorsOf(term, norms).reduce<number>((all, size) => all * (size ?? 1), 1);
  return terms.reduce((sum, term) => sum + Math.abs(term.weight) * sizeOf(term), 0);
}

/** A moderate multiple 2ᵉ·x, which is x itself if that is moderate already. */
export function moderated(x: Tensor): { scaled: Tensor; exponent: number; isZero: boolean } {
  const largest = largestEntry(x);
  const exponent = moderatingExponent(largest);
  return { scaled: exponent === 0 ? x : rescale(copyTensor(x), exponent), exponent, isZero: largest === 0 };
}

/** The equation of 2ᵉ·L whose matrices are all moderate and whose largest weight is 1, so that no step overflows. */
export function moderateEquation(equation: Equation): { scaled: Equation; exponent: number } {
  const pencils = equation.modes.map(({ a, mass }) => ({ a: moderated(a), mass: mass && moderated(mass) }));
  if (pencils.every(({ a, mass }) => a.exponent === 0 && !mass?.exponent)) return { scaled: equation, exponent: 0 };
  // A term that vanishes must not set the scale of the others.
  const gains = equation.terms.map((term) =>
    factorsOf(term, pencils).reduce((sum, factor) => sum + (factor?.isZero ? Infinity : (factor?.exponent ?? 0)), 0),
  );
  const exponent = gains.some(Number.isFinite) ? Math.min(...gains) : 0;
  const terms = equation.terms.map(({ weight, picks }, t) => ({
    weight: Number.isFinite(gains[t]) ? timesPowerOfTwo(weight, exponent - gains[t]) : 0,
    picks,
  }));
  const modes = pencils.map(({ a, mass }, k) => ({
    name: equation.modes[k].name,
    a: a.scaled,
    mass: mass?.scaled,
    exponent: (mass?.exponent ?? 0) - a.exponent,
  }));
  return { scaled: { ...equation, modes, terms }, exponent };
}
