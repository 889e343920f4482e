// The part of a coupled problem that f does not enter, at one resolution.
import type { Ends } from '../../spectral/axis';
import { type Basis, halfLength } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled } from '../../tensor/arithmetic';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { axisMaker, basesOf, isHomogeneous } from '../galerkin/axes';
import { addWeakSecondDerivative, lift } from '../galerkin/boundary';
import { feeding } from '../galerkin/inverse';
import { sizesOf } from '../series/expansion';
import { expandSides, type SideData } from '../series/sides';
import { missesWaves } from '../series/waves';
import { type Coefficients, degenerateAxes, discretizeCoefficients } from './coefficients';
import { sharesConditions } from './coupled-axis';
import { type CoupledInverse, coupledInverse } from './inverse';
import { addProduct } from './multiplier';
import type { Square, System } from './system';
import { wavenumbers } from './wavenumbers';

/** The weak form. Lists have one entry per field. */
export interface WeakForm {
  readonly bases: readonly Basis[];
  readonly axes: Square<GalerkinAxis>;
  readonly sides: Square<SideData>;
  readonly coefficients: Coefficients;
}

export interface Discretization extends WeakForm {
  readonly system: System;
  readonly inverse: CoupledInverse;
  /** Fields that have the Dirichlet data, and what all boundary data add to the load. Undefined if those are zero. */
  readonly lifted: { readonly fields: readonly Tensor[]; readonly load: readonly Tensor[] } | undefined;
  /** The steps of iterative refinement that a solve needs. */
  readonly corrections: number;
  readonly missedWaves: readonly boolean[];
  readonly warnings: readonly string[];
}

/** Beyond these ratios of scale, one correction is worth its cost, or several. */
const UNEVEN = 100;
const ILL_CONDITIONED = 1e3;

/** load − A·u + Σₖ Bₖ·∂²u/∂xₖ² in weak form, in new memory. */
export function defect(
  { axes, sides, coefficients }: WeakForm,
  load: readonly Tensor[],
  u: readonly Tensor[],
): Tensor[] {
  const result = load.map((own) => copyTensor(own));
  const curvature = zeroTensor(u[0].shape);
  for (const [s, field] of u.entries()) {
    for (const [r, target] of result.entries()) addProduct(-1, coefficients.reaction[r][s], field, target);
    for (const [k, b] of coefficients.diffusion.entries()) {
      curvature.data.fill(0);
      addWeakSecondDerivative(field, axes[s], sides[s], k, curvature);
      for (const [r, target] of result.entries()) addProduct(1, b[r][s], curvature, target);
    }
  }
  return result;
}

/** x ← x + y, field by field. */
export function addFields(y: readonly Tensor[], x: readonly Tensor[]): void {
  for (const [r, field] of x.entries()) addScaled(1, y[r], field);
}

/** For each axis, about the size of the term of field s in equation r, on smooth fields of size 1. */
export const diffusionSizes = ({ bases, coefficients }: WeakForm, r: number, s: number): number[] =>
  coefficients.diffusion.map((b, k) => b[r][s].size / halfLength(bases[k].interval) ** 2);

/** The modes are orthogonal only to ε·n², which shows where one term of an equation far outweighs another. */
function correctionsFor(form: WeakForm, { condition }: CoupledInverse): number {
  if (condition > ILL_CONDITIONED || form.axes.flat().some((axis) => feeding(axis) > 0)) return 3;
  const isUneven = form.coefficients.reaction.some((row, r) => {
    const byField = row.map((_, s) => diffusionSizes(form, r, s));
    const byAxis = form.bases.map((_, k) => Math.max(...byField.map((sizes) => sizes[k])));
    return Math.max(...row.map(({ size }) => size), ...byAxis) > UNEVEN * Math.min(...byAxis);
  });
  return isUneven ? 1 : 0;
}

function sidesOf({ boxes }: System, bases: readonly Basis[]): { sides: Square<SideData>; warnings: string[] } {
  if (boxes.every((box) => box === boxes[0])) {
    const { sides, warnings } = expandSides(boxes[0], bases);
    return { sides: boxes.map(() => sides), warnings };
  }
  const each = boxes.map((box) => expandSides(box, bases));
  return {
    sides: each.map(({ sides }) => sides),
    warnings: each.flatMap(({ warnings }, r) => warnings.map((warning) => `for field ${r}, ${warning}`)),
  };
}

function liftOf(form: WeakForm, inverse: CoupledInverse): Discretization['lifted'] {
  const fields = form.sides.map((sides, r) => lift(sides, form.axes[r]));
  inverse.removeNullPart(fields);
  return { fields, load: defect(form, new Array(fields.length).fill(zeroTensor(sizesOf(form.bases))), fields) };
}

const hasSlope = (ends: Ends): boolean => ends !== 'periodic' && ends.some(({ slope }) => slope !== 0);

/** Discretizes a system at any sizes, diagonalizing all axes but `coupled`. */
export function discretizer(system: System, coupled: number | undefined): (n: readonly number[]) => Discretization {
  const hasZeroData = system.boxes.every(isHomogeneous);
  const degenerate = degenerateAxes(system);
  // Trial functions that meet a Neumann condition would force it on a field that does not diffuse.
  const makers = system.boxes.map((box) => axisMaker(box, hasZeroData && degenerate.length === 0));
  const differing = coupled !== undefined && !sharesConditions(system, coupled) ? coupled : undefined;
  const remarks = degenerate
    .filter((k) => system.boxes.some((box) => hasSlope(box[k].ends)))
    .map(
      (k) => `the diffusion of axis ${k} is singular, so its Neumann and Robin conditions hold only for what diffuses`,
    );
  const waves = wavenumbers(system);
  return (n) => {
    const shared = makers[0](n);
    const axes = makers.map((make) => shared.map((axis, k) => (k === differing ? make(n)[k] : axis)));
    const bases = basesOf(shared);
    const { sides, warnings } = sidesOf(system, bases);
    const coefficients = discretizeCoefficients(system, shared, coupled);
    const form = { bases, axes, sides, coefficients };
    const inverse = coupledInverse(coefficients, axes, coupled);
    const condition = Math.max(
      ...coefficients.reaction.map((row, r) => inverse.gains[r] * Math.max(...row.map(({ size }) => size))),
    );
    return {
      ...form,
      missedWaves: bases.map((basis, k) => missesWaves(basis, waves[k], condition)),
      system,
      inverse,
      lifted: hasZeroData ? undefined : liftOf(form, inverse),
      corrections: correctionsFor(form, inverse),
      warnings: [...warnings, ...remarks],
    };
  };
}
