// Initial data that miss the boundary conditions make u or its slope jump at the first time. No series holds a jump, but
// diffusion soon smooths it, and from then on the projected data converge as fast as any.
import { describeScalar } from '../../core/describe';
import type { Basis } from '../../spectral/basis';
import { addModeProduct } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { reshape } from '../../tensor/tensor';
import { sideExcess } from '../galerkin/boundary';
import { sizeOf, tailNorms } from '../series/expansion';
import { NOTICEABLE } from '../series/sides';
import type { Run } from './run';
import { Instants } from './space';

/** The layer ends at these shares of the run, of the time to diffuse across the box, and of the time to react. */
const LAYER = { run: 1e-2, diffusion: 1e-3, reaction: 1e-1 };

const widthOf = (basis: Basis): number => basis.nodes()[basis.size - 1] - basis.nodes()[0];

/** Where in the run the data are looked at for their size. */
const GLIMPSES = [0.13, 0.41, 0.71, 1];

/** The largest root mean square by which the initial data miss the condition of a side; 0 if it is rounding. */
function largestJump(run: Run): number {
  const { space, setup, initial } = run;
  const [first] = setup.time;
  const later = space.data(new Instants(Float64Array.from(GLIMPSES, (share) => first + 0.99 * share * run.duration)));
  const sizes = space.influences(later, Math.min(run.duration, 1 / Math.abs(space.leastRate)));
  const size = Math.max(sizeOf(initial.expansion), ...sizes.map(({ expansion, gain }) => gain * sizeOf(expansion)));
  const u = reshape(initial.expansion.coefficients, [...initial.expansion.coefficients.shape, 1]);
  const tails = tailNorms(initial.expansion);
  const jumps = space.sides(new Instants(Float64Array.of(first))).sides.map((wall) => {
    const { mode, side, end, ratio } = wall;
    const missed = sideExcess(u, wall, space.axes);
    const { basis, interval } = space.axes[mode];
    const ofSlope = ratio < Infinity ? (2 * Math.abs(end.slope)) / widthOf(basis) : 0;
    const slopes = basis.evaluation(Float64Array.of(interval[side]), 1);
    if (ofSlope > 0) addModeProduct(side === 0 ? end.slope : -end.slope, u, slopes, mode, missed);
    // By Markov's inequality, this is about what the interpolant's own error can do to its slope.
    const doubt = ofSlope * tails[mode] * basis.size ** 2;
    const jump = frobeniusNorm(missed);
    return jump > doubt + NOTICEABLE * size * (Math.abs(end.value) + ofSlope * basis.size ** 2) ? jump : 0;
  });
  return Math.max(0, ...jumps);
}

/** The time from which u can be resolved, with a warning if that is not the first. */
export function initialLayer(run: Run): { resolvedFrom: number; warnings: string[] } {
  const { time, diffusion, reaction } = run.setup;
  const jump = largestJump(run);
  if (jump === 0) return { resolvedFrom: time[0], warnings: [] };
  const width = Math.min(...run.space.bases.map(widthOf));
  const lasting = Math.min(
    LAYER.run * run.duration,
    (LAYER.diffusion * width ** 2) / diffusion,
    LAYER.reaction / Math.abs(reaction),
  );
  const resolvedFrom = time[0] + lasting;
  const cause = `initial misses the boundary data by about ${describeScalar(jump)}`;
  const effect = `u is rough near the boundary at first, and errorEstimate holds from ${describeScalar(lasting)} after the start`;
  return { resolvedFrom, warnings: [`${cause}, so ${effect}`] };
}
