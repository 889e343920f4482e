// One direction of a box. −Δ on the box is a Kronecker sum of its axes' operators, so solvers need to know only those.
import type { FibreWork } from '../tensor/mode-steps';

export type Interval = readonly [number, number];

/** The left side of the condition `value·u + slope·∂u/∂n = g` at one end, n pointing outward. */
export interface End {
  readonly value: number;
  readonly slope: number;
}

export type Ends = 'periodic' | readonly [End, End];

/** A basis in which an axis's mass matrix is the identity and its stiffness matrix, that of −d²/dx², is diagonal. */
export interface Eigenbasis {
  /** The diagonal, in units of 1/h² for the grid step h. */
  readonly values: Float64Array;
  /** Flops per entry of either change of basis, if other threads can do it; see `ModeStep`. */
  readonly sharedFlops?: number;
  /** Prepares to turn values at the nodes into coefficients, for blocks of at most `most` fibres. */
  analyse(most: number): FibreWork;
  /** Prepares the inverse of `analyse`. */
  synthesize(most: number): FibreWork;
}

/** Which ends of an axis are at infinity. */
export type Openness = 'lower' | 'upper' | 'both';

/** Where one coordinate lives. */
export interface Span {
  /** Always finite. On an open axis it is one unit of length, from the finite end or the centre. */
  readonly interval: Interval;
  readonly isPeriodic: boolean;
  readonly open?: Openness;
}

/** The true ends of an axis, which may be infinite. */
export const boundsOf = ({ interval: [a, b], open }: Pick<Span, 'interval' | 'open'>): Interval => [
  open === 'lower' || open === 'both' ? -Infinity : a,
  open === 'upper' || open === 'both' ? Infinity : b,
];

/** Whether an end of an axis, 0 or 1, is at infinity. */
export const isOpenEnd = (span: Pick<Span, 'interval' | 'open'>, side: number): boolean =>
  !Number.isFinite(boundsOf(span)[side]);

/** An interval with its end conditions, discretized. */
export interface Axis extends Span {
  readonly ends: Ends;
  /** The number of unknowns. */
  readonly size: number;
  /** Whether constants satisfy the homogeneous conditions. */
  readonly isFloating: boolean;
  /** Where values are kept, ascending, in a new array. */
  nodes(): Float64Array;
}

/** Whether constants satisfy these homogeneous conditions. */
export const admitsConstants = (ends: Ends): boolean => ends === 'periodic' || ends.every(({ value }) => value === 0);
