// What a time stepper tells the loop that drives it.
import type { Tensor } from '../tensor/tensor';

/** A quantity that the exact solution keeps. */
export interface Invariant {
  readonly name: 'norm' | 'energy' | 'integral';
  readonly of: (state: Tensor, t: number) => number;
  /** What a change is measured against, if not the first value. */
  readonly scale?: (start: Tensor) => number;
}

/** A stretch of time in which the data need short steps. */
export interface Pulse {
  readonly from: number;
  readonly to: number;
  readonly step: number;
}

/** An equation with a way to step it. A state of several fields has them along its first mode. */
export interface Flow {
  /** The global order of accuracy; Infinity if a step controls its own error. */
  readonly order: number;
  /**
   * Advances the state in place, from t to t + dt; nothing may be carried from one call to the next but caches. A step of
   * infinite order returns its error, as a share of the state.
   */
  readonly step: (state: Tensor, t: number, dt: number) => number | undefined;
  /** Runs each pass, for a flow that holds something while one lasts, such as factorizations in scratch memory. */
  readonly within?: <T>(pass: () => T) => T;
  /** The norm in which errors are judged; the Frobenius norm by default. */
  readonly norm?: (state: Tensor) => number;
  /** The largest norm in the latest pass, for a solution that may come and go between two snapshots. */
  readonly peak?: () => number;
  /** The norm, or root of an energy, by which instability shows; `norm` by default. */
  readonly size?: (state: Tensor, t: number) => number;
  /** The most that the exact solution's size can be after a step. By default it cannot grow. */
  readonly ceiling?: (size: number, t: number, dt: number) => number;
  readonly invariant?: Invariant;
  /** Whether a mode too fast for the step only changes its sign, so that passes with even numbers of steps agree on it. */
  readonly mayRing?: boolean;
  /** Whether the exact solution can become infinite in a finite time. */
  readonly mayBlowUp?: boolean;
  /** About the longest step that is stable, where there is one. */
  readonly stableStep?: number;
  /** The longest step that can follow the sources and coefficients in time, and so the first that refinement tries. */
  readonly firstStep?: number;
  /** Ascending times at which the data jump. Steps end there as at snapshots, so that every piece is refined. */
  readonly breaks?: readonly number[];
  /** Where the first steps must be shorter than `firstStep`. `following` sets these three from a search of the data. */
  readonly pulses?: readonly Pulse[];
  /** The fewest steps that follow the layer after a rough start or a break. Times between snapshots get as many. */
  readonly layerSteps?: number;
  /** The norm of an error that steps of this length share with their halves, so that comparing the two cannot show it. */
  readonly unseen?: (dt: number) => number;
}
