// What to say of a fractional solution that misses its tolerance. Unless f meets the boundary conditions, u is singular along
// the boundary, however smooth the data. That is the usual case, and without a `tol` it is no error.
import { axisErrors, hiddenError, solutionSize } from '../series/accuracy';
import { type Coefficients, tailNorms } from '../series/expansion';
import type { Refined } from '../series/refine';
import type { FractionalLevel } from './power';

type AnyLevel = FractionalLevel<Coefficients>;

/** The largest error of a boundary layer that is accepted without `tol`. For f = 1 in a cube, any s stays below it. */
const LAYER_ACCEPTED = 1e-2;

/** Beyond this error, naming a `tol` that can be met is no help. */
const USELESS = 0.05;

/** Whether u is much less resolved than its data could make it. The warnings are of Dirichlet data that clash. */
function isLayer(level: AnyLevel): boolean {
  const errors = axisErrors(level);
  const own = errors.map((error) => error.own);
  const worst = own.indexOf(Math.max(...own));
  const size = solutionSize(level);
  const ofTails = level.inputs.map(({ expansion, gain }) => (tailNorms(expansion)[worst] * gain) / size);
  const ofData = Math.max(level.noise, ...ofTails, ...errors.map(({ caused }) => caused));
  return level.warnings.length === 0 && ofData < own[worst] / 2 && hiddenError(level) < own[worst] / 2;
}

/** Either the warning with which a solution is accepted after all, or why it is not. */
export type Verdict = { readonly warning: string } | { readonly shortfall: string | undefined };

/** Judges the end of a refinement. A shortfall names a `tol` that would be met. `isStrict` if the user gave one. */
export function judge({ level, report, shortfall }: Refined<AnyLevel>, s: number, isStrict: boolean): Verdict {
  if (shortfall === undefined) return { shortfall };
  const { errorEstimate } = report;
  if (level.methodError > errorEstimate / 2) {
    const cause = `the extension's z axis leaves an error of ${errorEstimate.toExponential(1)}`;
    return { shortfall: `${cause}: raise tol, refine extension.breaks or extension.n, or use method: 'direct'` };
  }
  if (errorEstimate <= level.noise || errorEstimate > USELESS) return { shortfall };
  const advice = `pass tol: 1e${Math.ceil(Math.log10(2 * errorEstimate))} if that is enough`;
  if (!isLayer(level)) return { shortfall: `${shortfall}; ${advice}` };
  const rate = `like n^-${Number((4 * s + 1).toPrecision(2))} beside a Dirichlet side`;
  const usual = `unless the data meet the boundary conditions, a fractional power converges slowly (${rate})`;
  if (isStrict || errorEstimate > LAYER_ACCEPTED) return { shortfall: `${shortfall}; ${usual}, so ${advice}` };
  return {
    warning: `u is good to about ${errorEstimate.toExponential(0)} only, and worst along the boundary: ${usual}`,
  };
}
