// What every iterative solver takes, reports and throws.
import { KronsolveError } from './errors';
import { finiteNumber, flag, integer, rejectOption } from './options';

/** The state of a run after one step. */
export interface Progress {
  /** Steps taken so far. */
  iteration: number;
  /** The relative residual, as the iteration tracks it. */
  residual: number;
}

/** Options that mean the same in every iterative solver. */
export interface IterationOptions<State extends Progress = Progress> {
  /** The relative accuracy to reach. */
  tol?: number;
  /** The most steps to take. */
  maxIterations?: number;
  /** Called after each step. Returning `false` stops the run, which then returns its iterate. */
  onProgress?: (progress: State) => unknown;
  /** Return the iterate that `NO_CONVERGENCE` would carry, with `converged: false`, instead of throwing. */
  allowUnconverged?: boolean;
}

/** What an iterative solver adds to its result. */
export interface IterationReport {
  /** Steps taken. */
  iterations: number;
  /** Whether `tol` was met. */
  converged: boolean;
  /** The relative residual after each step, as the iteration tracked it. */
  history: number[];
}

/** Checked `IterationOptions`, with the defaults filled in. */
export type IterationSettings<State extends Progress = Progress> = Required<IterationOptions<State>>;

/** The keys of `IterationOptions`, for `checkKeys`. */
export const ITERATION_KEYS: readonly string[] = ['tol', 'maxIterations', 'onProgress', 'allowUnconverged'];

/** Checks the shared options. The caller checks the keys first, since it knows its own. */
export function readIterationOptions<State extends Progress = Progress>(
  options: IterationOptions<State>,
  defaults: { tol: number; maxIterations: number },
): IterationSettings<State> {
  const { tol = defaults.tol, maxIterations = defaults.maxIterations, onProgress = () => true } = options;
  if (!(finiteNumber(tol, 'tol') > 0 && tol < 1)) rejectOption('tol', 'above 0 and below 1', tol);
  if (typeof onProgress !== 'function') rejectOption('onProgress', 'a function', onProgress);
  return {
    tol,
    maxIterations: integer(maxIterations, 'maxIterations', 1),
    onProgress,
    allowUnconverged: flag(options.allowUnconverged, 'allowUnconverged', false),
  };
}

/** Ends a run that missed its tolerance: throws `NO_CONVERGENCE` with `result`, or returns it if that is allowed. */
export function unconverged<T>(
  result: T,
  cause: string,
  settings: Pick<IterationSettings, 'allowUnconverged'>,
  kept: 'last iterate' | 'best iterate' | 'solution' = 'last iterate',
): T {
  if (settings.allowUnconverged) return result;
  const message = `${cause}; the ${kept} is in error.result, and allowUnconverged: true returns it`;
  throw new KronsolveError('NO_CONVERGENCE', message, { result });
}
