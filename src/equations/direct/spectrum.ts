// The eigenvalues of L, one for each entry of X, which follow from those of the modes.
import { type Complex, modulus, ONE, over, plus, times, ZERO } from '../../core/complex';
import { describeScalar } from '../../core/describe';
import { EPSILON, largestIn, timesPowerOfTwo } from '../../core/floats';
import { indexAt } from '../../tensor/shape';
import { Tensor } from '../../tensor/tensor';
import { type Equation, type Mode, shapeOf } from '../equation';
import type { Form } from './form';

/** A complex number that is known to within `error`. */
interface Uncertain {
  readonly value: Complex;
  readonly error: number;
}

/** The diagonal of one triangular factor, with the error of each entry. */
interface Diagonal {
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly errors: Float64Array;
  readonly largest: number;
  readonly largestError: number;
}

/** Entry i of a vector. */
export const entryOf = ({ data, imag }: Tensor, i: number): Complex => ({ re: data[i], im: imag ? imag[i] : 0 });

function diagonalOf({ data, imag }: Tensor, errorOf: (size: number) => number): Diagonal {
  const im = imag ?? new Float64Array(data.length);
  const sizes = data.map((re, i) => modulus({ re, im: im[i] }));
  const errors = sizes.map(errorOf);
  return { re: data, im, errors, largest: largestIn(sizes), largestError: largestIn(errors) };
}

function diagonalsOf({ values: { a, mass }, noise }: Form): { a: Diagonal; mass: Diagonal } {
  return {
    a: diagonalOf(a, (size) => noise.a + EPSILON * size),
    mass: mass
      ? diagonalOf(mass, (size) => (noise.mass ?? 0) + EPSILON * size)
      : diagonalOf(
          new Tensor(
            a.shape,
            a.data.map(() => 1),
          ),
          () => 0,
        ),
  };
}

function multiplied({ value, error }: Uncertain, { re, im, errors }: Diagonal, i: number): Uncertain {
  const factor = { re: re[i], im: im[i] };
  return { value: times(value, factor), error: error * (modulus(factor) + errors[i]) + modulus(value) * errors[i] };
}

/** Along one fibre of the last mode, eigenvalue i of L is u·a[i] + v·mass[i]. */
type FibreVisitor = (start: number, u: Uncertain, a: Diagonal, v: Uncertain, mass: Diagonal) => void;

function forEachFibre({ terms }: Pick<Equation, 'terms'>, forms: readonly Form[], visit: FibreVisitor): void {
  const diagonals = forms.map(diagonalsOf);
  const descend = (k: number, position: number, weights: readonly Uncertain[]): void => {
    const { a, mass } = diagonals[k];
    const n = a.re.length;
    if (k + 1 < forms.length) {
      for (let i = 0; i < n; i++) {
        descend(
          k + 1,
          position * n + i,
          weights.map((weight, t) => multiplied(weight, terms[t].picks[k] ? a : mass, i)),
        );
      }
      return;
    }
    const total = (pick: boolean): Uncertain =>
      weights.reduce(
        (sum, { value, error }, t) =>
          terms[t].picks[k] === pick ? { value: plus(sum.value, value), error: sum.error + error } : sum,
        { value: ZERO, error: 0 },
      );
    visit(position * n, total(true), a, total(false), mass);
  };
  descend(
    0,
    0,
    terms.map(({ weight }) => ({ value: { re: weight, im: 0 }, error: 0 })),
  );
}

function divideReal(x: Float64Array, start: number, u: number, a: Float64Array, v: number, mass: Float64Array): void {
  for (let i = 0; i < a.length; i++) x[start + i] /= u * a[i] + v * mass[i];
}

/** Solves the equation in its eigenbasis, in place: each entry is divided by its eigenvalue. */
export function divideBySpectrum(
  equation: Pick<Equation, 'terms'>,
  forms: readonly Form[],
  { data, imag }: Tensor,
): void {
  forEachFibre(equation, forms, (start, { value: u }, a, { value: v }, mass) => {
    if (!imag) {
      divideReal(data, start, u.re, a.re, v.re, mass.re);
      return;
    }
    for (let i = 0; i < a.re.length; i++) {
      const value = plus(times(u, { re: a.re[i], im: a.im[i] }), times(v, { re: mass.re[i], im: mass.im[i] }));
      const quotient = over({ re: data[start + i], im: imag[start + i] }, value);
      data[start + i] = quotient.re;
      imag[start + i] = quotient.im;
    }
  });
}

/** The eigenvalue of L that rounding errors come closest to making zero. */
export interface Clash {
  readonly position: number;
  /** Its size over its error: at most 1 when it cannot be told from zero. */
  readonly margin: number;
}

/** The first i from `start` where the real part of u·a[i] + v·mass[i] is smaller than `limit`, or else the length. */
function nextSmall(u: Complex, a: Diagonal, v: Complex, mass: Diagonal, limit: number, start: number): number {
  const { re: aRe, im: aIm } = a;
  const { re: massRe, im: massIm } = mass;
  let i = start;
  while (i < aRe.length && Math.abs(u.re * aRe[i] - u.im * aIm[i] + v.re * massRe[i] - v.im * massIm[i]) >= limit) i++;
  return i;
}

/** Costs O(1) per entry of X. */
export function closestClash(equation: Equation, forms: readonly Form[]): Clash {
  let closest: Clash = { position: 0, margin: Infinity };
  forEachFibre(equation, forms, (start, u, a, v, mass) => {
    const worstError = [u, v].reduce((sum, { value, error }, k) => {
      const { largest, largestError } = k === 0 ? a : mass;
      return sum + error * (largest + largestError) + modulus(value) * largestError;
    }, Number.MIN_VALUE);
    const next = (from: number): number => nextSmall(u.value, a, v.value, mass, closest.margin * worstError, from);
    for (let i = next(0); i < a.re.length; i = next(i + 1)) {
      const [first, second] = [multiplied(u, a, i), multiplied(v, mass, i)];
      const margin = modulus(plus(first.value, second.value)) / (first.error + second.error + Number.MIN_VALUE);
      if (margin < closest.margin) closest = { position: start + i, margin };
    }
  });
  return closest;
}

/** Eigenvalue i of a mode, in the user's units: `2 of A`. */
export function describeEigenvalue({ values, noise }: Form, i: number, { name, exponent = 0 }: Mode): string {
  const [top, bottom] = [entryOf(values.a, i), values.mass ? entryOf(values.mass, i) : ONE];
  // A part that is all rounding error reads better as the zero it stands for.
  const clean = (x: number): number => (Math.abs(x) <= noise.a ? 0 : x);
  if (modulus(bottom) <= (noise.mass ?? 0)) return `${modulus(top) <= noise.a ? '0/0' : '∞'} of ${name}`;
  const { re, im } = over({ re: clean(top.re), im: clean(top.im) }, bottom);
  return `${describeScalar({ re: timesPowerOfTwo(re, exponent), im: timesPowerOfTwo(im, exponent) })} of ${name}`;
}

/** Names the eigenvalues behind a clash: `the eigenvalues 2 of A and -2 of B sum to zero`. */
export function describeClash(equation: Equation, forms: readonly Form[], { position, margin }: Clash): string {
  const index = indexAt(shapeOf(equation), position);
  const named = equation.modes.map((mode, k) => describeEigenvalue(forms[k], index[k], mode));
  const list =
    named.length > 1 ? `eigenvalues ${named.slice(0, -1).join(', ')} and ${named.at(-1)}` : `eigenvalue ${named[0]}`;
  const singular = named.find((text) => text.startsWith('0/0'));
  if (singular) return `the pencil is singular, with the eigenvalue ${singular}`;
  if (margin <= 1 && named.some((text) => text.startsWith('∞'))) return `the ${list} clash`;
  if (margin <= 1) return `the ${list} ${equation.clash}, up to rounding errors in the largest entries`;
  return `rounding errors can move the eigenvalues of defective or far from normal coefficients into a clash; the nearest to one: the ${list}`;
}
