// What users give to `solveLinearPde` and get from it, and the reading of its terms.
import { KronsolveError } from '../../core/errors';
import { checkKeys, integer, rejectOption } from '../../core/options';
import type { TensorInput } from '../../tensor/input';
import { isList } from '../../tensor/shape';
import type { Domain, Formula, Side } from '../box';
import { checkOnePerAxis } from '../field';
import { readSource, type Source } from '../sampling';
import type { SpectralOptions, SpectralResult } from '../series/resolution';

/** coefficient·∂^derivative u. */
export interface LinearPdeTerm {
  /** A number, a function (x, y, …), or values on the grid; 1 by default. */
  readonly coefficient?: Formula | TensorInput;
  /** The order along each axis: `[2, 0, 0]` is ∂²u/∂x², and `[1, 1]` is ∂²u/∂x∂y. */
  readonly derivative: readonly number[];
}

/** A usual condition, or `derivative: [m, g]` for ∂ᵐu/∂nᵐ = g. */
export type LinearPdeCondition = Side | { readonly derivative: readonly [number, Formula] };

/** The conditions on one side: one, several, or `null` for none. */
export type LinearPdeSide = LinearPdeCondition | readonly LinearPdeCondition[] | null;

/** Σ coefficient·∂^derivative u = f on a box. */
export interface LinearPdeProblem<Check extends boolean = boolean> extends SpectralOptions {
  /** One `[a, b]` per axis. It fixes the dimension. */
  readonly domain: Domain;
  readonly terms: readonly LinearPdeTerm[];
  /** A number, a function (x, y, …), or values on the grid; 0 by default. */
  readonly f?: Formula | TensorInput;
  /** Zero Dirichlet data all round by default. An axis takes as many conditions as the order of its highest derivative. */
  readonly boundary?: Formula | Side | 'periodic' | readonly ('periodic' | readonly [LinearPdeSide, LinearPdeSide])[];
  /** The most steps of one run of GMRES; 500 by default. */
  readonly maxIterations?: number;
  /** `false` skips the residual. */
  readonly check?: Check;
}

export interface LinearPdeResult<Check extends boolean = true> extends SpectralResult<'direct' | 'gmres', Check> {
  /** The steps of GMRES for u at the last resolution; 0 for a direct solve. */
  readonly iterations: number;
}

/** A checked term. */
export interface GivenTerm {
  readonly source: Source;
  readonly name: string;
  readonly derivative: readonly number[];
}

/** A derivative of order m loses up to n²ᵐ in accuracy, and beyond this nothing would be left. */
const MAX_AXIS_ORDER = 4;

function readTerm(term: unknown, name: string, dimension: number): GivenTerm {
  checkKeys(term, ['coefficient', 'derivative'], name);
  const { coefficient = 1, derivative } = term as LinearPdeTerm;
  checkOnePerAxis(derivative, `${name}.derivative`, dimension, 'orders, one for each axis');
  return {
    source: readSource(coefficient, `${name}.coefficient`, dimension),
    name: `${name}.coefficient`,
    derivative: Array.from(derivative, (order, k) => integer(order, `${name}.derivative[${k}]`, 0, MAX_AXIS_ORDER)),
  };
}

/** The terms whose coefficient is not the number 0. */
export function readTerms(terms: unknown, dimension: number): GivenTerm[] {
  if (!isList(terms) || terms.length === 0) rejectOption('terms', 'a list of { coefficient, derivative }', terms);
  return Array.from(terms, (term, t) => readTerm(term, `terms[${t}]`, dimension)).filter(({ source }) => source !== 0);
}

/** The order of the highest derivative along each axis. Throws `OPTION` where there is none. */
export function axisOrders(terms: readonly GivenTerm[], dimension: number): number[] {
  return Array.from({ length: dimension }, (_, k) => {
    const order = terms.reduce((most, { derivative }) => Math.max(most, derivative[k]), 0);
    if (order > 0) return order;
    const advice = dimension > 1 ? '; solve without that axis, for one value of its coordinate at a time' : '';
    throw new KronsolveError('OPTION', `terms has no derivative along axis ${k}${advice}`);
  });
}
