// What the full basis and the hyperbolic cross have in common.
import type { Interval } from '../../../spectral/axis';
import { OpenBasis } from '../../../spectral/open-basis';
import { scaleMode } from '../../../tensor/arithmetic';
import type { Action } from '../../../tensor/operator';
import type { Tensor } from '../../../tensor/tensor';
import type { Datum } from '../../box';
import type { Profile } from '../../open/survey';
import type { ComplexField } from '../field';
import type { ComplexFunction } from '../initial';

/** An axis with the Hermite functions of ξ = (x − centre)/unit. They are the eigenstates of quantum·(ξ² − d²/dξ²)/2. */
export interface Oscillator {
  readonly centre: number;
  readonly unit: number;
  /** 1/(mass·unit²): the spacing of the levels, and so the oscillator's angular frequency. */
  readonly quantum: number;
}

/** A problem whose axes have been placed. */
export interface Placed {
  readonly axes: readonly Oscillator[];
  readonly initial: ComplexFunction;
  /** The profiles of |initial| along each axis. */
  readonly profiles: readonly (readonly Profile[])[];
  readonly potentialAt: (t: number) => Datum;
  readonly isStatic: boolean;
  /** The first time and the last. */
  readonly run: Interval;
}

/** The problem on a finite set of functions. Errors are listed by what would lower them: first the axes, then any others. */
export interface HermiteSpace {
  readonly start: Tensor;
  /** What `start` lacks of `initial`, as shares of its norm. */
  readonly startErrors: readonly number[];
  /** y ← H(t)·x. */
  readonly hamiltonian: (t: number) => Action;
  /** The norms of the parts of what the true H(t) makes of a state of norm 1, and this one does not. */
  readonly defects: (state: Tensor, t: number) => number[];
  readonly view: (state: Tensor) => ComplexField;
  /** ⟨ξ⟩ along each axis, for a state of norm 1. */
  readonly meanOf: (state: Tensor) => number[];
}

/** The potential of an axis's own oscillator at x. */
export const harmonicAt = ({ centre, unit, quantum }: Oscillator, x: number): number =>
  (quantum * ((x - centre) / unit) ** 2) / 2;

export const basisOf = ({ centre, unit }: Oscillator, size: number): OpenBasis =>
  new OpenBasis([centre, centre + unit], 'both', size);

/** The Gauss rule of a basis. */
export interface GaussRule {
  readonly nodes: Float64Array;
  /** The roots of the weights. */
  readonly roots: Float64Array;
  /** The orthogonal matrix from coefficients to values times `roots`. */
  readonly synthesis: Tensor;
}

export function gaussRuleOf(basis: OpenBasis): GaussRule {
  const { size } = basis;
  const nodes = basis.nodes();
  const atNodes = basis.evaluation(nodes);
  const roots = nodes.map((_, i) => 1 / Math.hypot(...atNodes.data.subarray(i * size, (i + 1) * size)));
  return { nodes, roots, synthesis: scaleMode(atNodes, roots, 0) };
}
