// Lanczos and Arnoldi. The approximation Vₘ·y(s) misses the equation by below·yₘ(s)·vₘ₊₁, whose integral is its error.
import { type Complex, modulus } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { scale } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { KrylovSpace } from './space';
import type { Moment, Problem, Stepper } from './stepper';
import { doubtOf, entriesOf, type Point, trajectory } from './trajectory';

/** Up to this many unknowns the space may become the whole space, which settles any stiffness in one step. */
export const SMALL = 128;

const DEFAULT_DIMENSION = { lanczos: 48, arnoldi: 36 };

/** A step within a space: how the solution went, and its coordinates at the end. */
export interface Reach {
  readonly moments: readonly Moment[];
  readonly coordinates: readonly Complex[];
}

/** Moves the state to the end of a step. */
export function arrive(problem: Problem, space: KrylovSpace, reach: Reach, state: Tensor): readonly Moment[] {
  space.assemble(reach.coordinates, state);
  const last = reach.moments[reach.moments.length - 1];
  return [...reach.moments.slice(0, -1), { ...last, logSize: last.logSize + Math.log(problem.normalize(state)) }];
}

/** The longest step up to `span` whose error is within `rate`, if there is one. With `isWhole`, only `span` will do. */
function longestStep(
  { t, system }: Problem,
  space: KrylovSpace,
  span: number,
  rate: number,
  isWhole: boolean,
): Reach | undefined {
  return withScratch(() => {
    const b = space.hessenberg();
    scale(t, b);
    const [size, below] = [modulus(t) * space.size, modulus(t) * space.below];
    const moments: Moment[] = [];
    let [before, defectBefore, total, count] = [0, b.rows === 1 ? below : 0, 0, 0];
    let end: Point | undefined;
    for (const point of trajectory(b, size, span)) {
      const { time, logSize, direction } = point;
      const defect = below * modulus(direction.entry(b.rows - 1, 0));
      const truncation = ((time - before) * (defect + defectBefore)) / 2;
      total += truncation;
      if (!(total <= rate * span)) break;
      moments.push({ time, logSize, truncation, rounding: 2 * EPSILON * size * (time - before) });
      if (total <= rate * time) [end, count] = [point, moments.length];
      [before, defectBefore] = [time, defect];
    }
    if (!end || (isWhole && end.time < span)) return undefined;
    const rounding = system.symmetry === 'none' ? doubtOf(b, size, end) : 0;
    const last = { time: end.time, logSize: end.logSize, truncation: 0, rounding };
    return { moments: [...moments.slice(0, count), last], coordinates: entriesOf(end.direction) };
  });
}

/** Steps in spaces of at most `dimension`, or of exactly `degree` with no control of the error. */
export function polynomialStepper(
  problem: Problem,
  method: 'lanczos' | 'arnoldi',
  { dimension, degree }: { readonly dimension?: number | undefined; readonly degree?: number | undefined },
): Stepper {
  const entries = countEntries(problem.system.shape);
  const most = degree ?? dimension ?? (entries <= SMALL ? entries : DEFAULT_DIMENSION[method]);
  const isThorough = degree !== undefined || entries <= most;
  const space = new KrylovSpace(problem, isThorough ? 'twice' : method === 'lanczos' ? 'short' : 'full');
  // A look at the error costs O(m³), so the step before says when the first is worth taking.
  let previous = { dimension: 0, length: Infinity };
  const nextLook = (m: number): number => m + Math.ceil(Math.min(m / 4, (4 * m ** 3 + 2000) / entries));
  return (state, span, rate) => {
    const allowed = degree === undefined ? rate : Infinity;
    let look = degree ?? (span < 0.7 * previous.length ? 2 : Math.max(2, previous.dimension - 1));
    for (space.start(state); ; ) {
      space.extend(problem.apply);
      const m = space.dimension;
      const isLast = m >= most || space.below === 0;
      const isNearlyInvariant = degree === undefined && space.below < 1e-10 * space.size;
      if (m < look && !isLast && !isNearlyInvariant) continue;
      let reach = longestStep(problem, space, span, allowed, !isLast);
      for (let shorter = span / 64; isLast && !reach; shorter /= 64) {
        reach = longestStep(problem, space, shorter, allowed, false);
      }
      if (reach) {
        previous = { dimension: m, length: reach.moments[reach.moments.length - 1].time };
        return arrive(problem, space, reach, state);
      }
      look = nextLook(m);
    }
  };
}
