// Every equation here is a short sum of Kronecker products: each mode has a coefficient and a mass matrix, and each
// term takes one of the two in every mode. A matrix equation is the case of two modes.
import { timesPowerOfTwo } from '../core/floats';
import { splitScale } from '../lowrank/scaling';
import type { KroneckerSum } from '../tensor/kronecker-sum';
import type { Tensor } from '../tensor/tensor';

/** A mode's coefficient and mass matrix, in any form; no mass means the identity. */
export interface Pencil<T> {
  readonly a: T;
  readonly mass?: T | undefined;
}

/** The pencil with both parts changed alike. */
export const mapPencil = <T, U>({ a, mass }: Pencil<T>, change: (x: T) => U): Pencil<U> => ({
  a: change(a),
  mass: mass === undefined ? undefined : change(mass),
});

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
  const terms: Term[] = [];
  for (let k = 0; k < order; k++) {
    const picks: boolean[] = [];
    for (let j = 0; j < order; j++) picks.push(j === k);
    terms.push({ weight: 1, picks });
  }
  return { terms, clash: order > 1 ? 'sum to zero' : 'is zero' };
}

/** The terms of X ×₀ M₀ ×₁ M₁ … − X ×₀ A₀ ×₁ A₁ … */
export function productOverModes(order: number): Pick<Equation, 'terms' | 'clash'> {
  const terms = [false, true].map((pick) => ({ weight: pick ? -1 : 1, picks: new Array<boolean>(order).fill(pick) }));
  return { terms, clash: order > 1 ? 'multiply to one' : 'is one' };
}

export const shapeOf = ({ modes }: { modes: readonly Pencil<{ shape: readonly number[] }>[] }): number[] =>
  modes.map(({ a }) => a.shape[0]);

export const isComplexEquation = ({ modes }: Equation): boolean => modes.some(({ a, mass }) => a.imag || mass?.imag);

/** A term's factor in each mode; undefined for the identity. */
export function factorsOf<T>({ picks }: Term, pencils: readonly Pencil<T>[]): (T | undefined)[] {
  return pencils.map(({ a, mass }, k) => (picks[k] ? a : mass));
}

/** The equation with each matrix replaced. */
export function mapMatrices(equation: Equation, change: (a: Tensor) => Tensor): Equation {
  const modes = equation.modes.map((mode) => ({ ...mode, ...mapPencil(mode, change) }));
  return { ...equation, modes };
}

/** The equation's L. */
export function sumOf({ modes, terms }: Equation): KroneckerSum {
  return terms.map((term) => ({ weight: term.weight, factors: factorsOf(term, modes) }));
}

/** A moderate multiple 2ᵉ·x, which is x itself if that is moderate already. */
export function moderated(x: Tensor): { scaled: Tensor; exponent: number; isZero: boolean } {
  const { value, exponent, isZero } = splitScale(x);
  return { scaled: value, exponent: -exponent, isZero };
}

/** The equation of 2ᵉ·L whose matrices are all moderate and whose largest weight is 1, so that no step overflows. */
export function moderateEquation(equation: Equation): { scaled: Equation; exponent: number } {
  const pencils = equation.modes.map((mode) => mapPencil(mode, moderated));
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
    exponent: (equation.modes[k].exponent ?? 0) + (mass?.exponent ?? 0) - a.exponent,
  }));
  return { scaled: { ...equation, modes, terms }, exponent };
}
