// Refinement in space: runs on growing grids, their errors, and when to give up.
import { integer } from '../../core/options';
import { type Run, raiseTol, runFlow, worstShare } from '../../evolve/run';
import { runOf, type Schedule } from '../../evolve/schedule';
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import { costlyFrom, type Discretization, type Evolution, type Fields, gridLadder } from './discretization';
import { sizesToSee } from './features';
import { Forecast } from './forecast';

/** A run on one grid. */
export interface Level<F extends Fields> {
  readonly n: readonly number[];
  readonly grid: Discretization<F>;
  readonly run: Run;
  readonly errors: readonly number[];
  /** The error of the grid, by its own account and by the change from the grid before. */
  readonly spaceError: number;
}

/** Where refinement ended. */
export interface Outcome<F extends Fields> {
  readonly level: Level<F>;
  /** Why the aim was missed, unless it was met or the user stopped the run. */
  readonly shortfall?: string;
  /** The error that refinement answers for: not that of a given grid, or of given steps. */
  readonly left: number;
}

/** The most error that is returned without `tol`. Even smooth data seldom suit the walls to every order, and converge slowly. */
export const ACCEPTED = 1e-3;

const GROWTH = 1.5;

/** A first grid that looks resolved is confirmed by a second one, with other nodes. */
const CONFIRMING_GROWTH = 1.125;

/** The error of the worst axis spills into the others, so those that are far better wait. */
const SPILL = 1e-2;

/** The cap on all unknowns once `maxN` is given. */
const LIFTED_TOTAL = 2 ** 26;

const acceptedOfSteps = ({ hasTol }: Schedule): number => (hasTol ? 0 : ACCEPTED / 2);

function changeFrom<F extends Fields>(coarse: Level<F>, grid: Discretization<F>, { states }: Run): number {
  if (grid.change) return grid.change(states, coarse.run.states, coarse.n);
  const sizes: number[] = [];
  const distances = states.map((state, i) => {
    const before = coarse.grid.views.u(coarse.run.states[i]);
    const now = grid.views.u(state).sample(before.grid);
    sizes.push(frobeniusNorm(now));
    addScaled(-1, before.values, now);
    return frobeniusNorm(now);
  });
  return worstShare(distances, sizes);
}

/** If the coarser grid understated its error, this one is taken to do so by the same factor. */
function spaceErrorOf<F extends Fields>(grid: Discretization<F>, run: Run, own: number, coarse?: Level<F>): number {
  if (!coarse) return own;
  const change = changeFrom(coarse, grid, run) - (run.error ?? 0) - (coarse.run.error ?? 0);
  const claimed = Math.hypot(...coarse.errors);
  if (change <= claimed) return own;
  return own >= claimed ? Math.max(own, change) : (own * change) / claimed;
}

function levelOf<F extends Fields>(
  n: readonly number[],
  grid: Discretization<F>,
  run: Run,
  coarse?: Level<F>,
): Level<F> {
  const errors = grid.errors(run.states);
  return { n, grid, run, errors, spaceError: Math.min(1, spaceErrorOf(grid, run, Math.hypot(...errors), coarse)) };
}

/** Refines the steps alone. */
export function onGivenGrid<F extends Fields>(
  { schedule, discretize }: Evolution<F, string>,
  n: readonly number[],
): Outcome<F> {
  const grid = discretize(n);
  const run = runFlow(grid.flow, grid.start, schedule, { accepted: acceptedOfSteps(schedule) });
  return { level: levelOf(n, grid, run), shortfall: run.shortfall, left: run.error ?? 0 };
}

/** Refines the grid, and on each grid the steps. With `maxN` it goes on to that, however slowly the error falls. */
export function refineSpace<F extends Fields>(evolution: Evolution<F, string>, maxN: number | undefined): Outcome<F> {
  const { dimension, schedule, discretize, data, ladder = gridLadder(dimension) } = evolution;
  const { cost = costlyFrom([256, 2 ** 12][dimension - 1] ?? 2 ** 13), caps: usual } = evolution;
  const { tol, hasTol, given } = schedule;
  const caps =
    maxN === undefined ? usual : { ...usual, perAxis: integer(maxN, 'maxN', 1, usual.largest), total: LIFTED_TOTAL };
  const forecast = new Forecast(caps, cost, data && (() => sizesToSee(data, runOf(schedule))));
  const tally = { steps: 0, error: 1 };
  let previous: Level<F> | undefined;
  let updates = 0;
  for (let n = ladder.first(caps); ; ) {
    const [grid, stepsBefore] = [discretize(n), tally.steps];
    const run = runFlow(grid.flow, grid.start, schedule, {
      // Steps need be little better than a grid that will be left anyway. No better, and their own error would pass for its.
      aim: (states: readonly Tensor[]) => Math.max(tol, Math.hypot(...grid.errors(states))) / 2,
      accepted: acceptedOfSteps(schedule),
      hint: previous?.run.mesh,
      tally,
    });
    if (run.end === 'stopped') {
      return {
        level: previous ? { ...previous, run: { ...previous.run, end: 'stopped' } } : levelOf(n, grid, run),
        left: 1,
      };
    }
    const level = levelOf(n, grid, run, previous);
    const { errors, spaceError } = level;
    const [own, ofSteps] = [Math.hypot(...errors), run.error ?? 0];
    const left = spaceError + (given ? 0 : ofSteps);
    // Without tol, the user's steps set the accuracy, and space need only match it.
    const aim = Math.max(tol / 2, given && !hasTol ? Math.min(ofSteps, 1e-2) : 0);
    const isResolved = spaceError <= aim;
    const finished = { level, left, shortfall: run.shortfall };
    if ((isResolved && previous) || (run.shortfall && own < ofSteps && (previous || hasTol))) return finished;

    const floor = own <= aim ? -1 : Math.max(aim / dimension, SPILL * Math.max(...errors));
    const growing = errors.map((error) => error > floor);
    const next = ladder.next(n, growing, isResolved ? CONFIRMING_GROWTH : GROWTH, caps, errors);
    const missed = (cause: string): Outcome<F> => {
      // Space may have the half of tol that the steps did not use.
      if (hasTol && spaceError + ofSteps <= tol) return finished;
      const where = `the estimated error is ${(hasTol ? spaceError + ofSteps : left).toExponential(1)} at ${ladder.describe(n)}`;
      return { level, left, shortfall: `${where}, above ${hasTol ? tol : ACCEPTED}: ${cause}` };
    };
    const cure = `${raiseTol(Math.max(spaceError, ofSteps))}, or give n or a larger maxN`;
    if (!Array.isArray(next)) {
      const capped = `refinement reached its cap, as it does on rough data and short waves; ${cure}`;
      return isResolved ? finished : missed(next ?? capped);
    }
    forecast.note(n, own);
    updates += (tally.steps - stepsBefore) * grid.start.data.length;
    if (!isResolved && maxN === undefined) {
      const isEnough = !hasTol && left <= ACCEPTED;
      const target = hasTol ? aim : Math.max(aim, ACCEPTED);
      if (isEnough ? forecast.isSlow(spaceError / aim, updates) : forecast.isHopeless(next, spaceError / target)) {
        return missed(`it falls slowly, as it does if the data are rough or miss the boundary conditions; ${cure}`);
      }
    }
    [previous, n] = [level, next];
  }
}
