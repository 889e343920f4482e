// The heat equation by a Galerkin method that is spectral in space and time.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { integer } from '../../core/options';
import { dualScheme, radauScheme, type TimeScheme } from '../../spectral/time-scheme';
import { isList } from '../../tensor/shape';
import type { Extent } from '../box';
import { axisMaker } from '../galerkin/axes';
import { sourceShape } from '../sampling';
import { checkFitsNodes } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { type Caps, defaultCaps, type Resolution, readResolution } from '../series/resolution';
import { breaksOf, SlabField } from './field';
import { gradedSlabs, type JudgedSlab, judge } from './grading';
import { initialLayer } from './jump';
import { type HeatLevel, sumUp } from './level';
import type { HeatResult, HeatSetup } from './problem';
import { heatResidual } from './residual';
import { MOST_SLABS, Run } from './run';
import { ModalSpace } from './space';

interface SpectralLevel extends HeatLevel {
  readonly scheme: TimeScheme;
  readonly resolvedFrom: number;
}

/** The n in time when only that in space is given. With it, a slab can about double the time since a singularity. */
const TIME_N = 22;

/** The most coefficients that refinement gives to one slab, and to a given number of slabs. */
const SLAB_CAP = 2 ** 21;
const RUN_CAP = 2 ** 26;

/** From three dimensions on, the cap is too low to bring the edges of a box to the usual 1e-8. */
const ACCEPTED_IN_SOLIDS = 1e-6;

/** The exponent by which u may grow in one of the user's slabs. It costs that many digits, over ln 10. */
const MOST_GROWTH = 10;

function capsOf(dimension: number, slabs: number = 1): Caps {
  return {
    perAxis: defaultCaps(dimension).perAxis,
    total: Math.min(SLAB_CAP, RUN_CAP / slabs),
    start: [30, TIME_N, 14][dimension - 1] ?? 8,
    settling: { unknowns: 2 ** 17, share: 0.1 },
  };
}

/** The resolution of a slab, with time as its last axis. */
function readSlabResolution({ problem, box, time, initial }: HeatSetup, slabs: number | undefined): Resolution {
  const given = { value: 1, slope: 0 };
  const slab: Extent[] = [...box, { interval: time, ends: [given, given], data: [] }];
  const caps = capsOf(box.length, slabs);
  const namesTime = isList(problem.n)
    ? problem.n.length === slab.length
    : problem.n !== undefined && slabs !== undefined;
  if (namesTime) return readResolution(problem, slab, undefined, caps);
  const inSpace = readResolution(problem, box, sourceShape(initial)).n;
  return readResolution({ ...problem, n: inSpace && [...inSpace, TIME_N] }, slab, undefined, caps);
}

function* givenSlabs(run: Run, scheme: TimeScheme, count: number): Generator<JudgedSlab> {
  const least = Math.ceil((run.growth * run.duration) / Math.min(MOST_GROWTH, scheme.degree / 2));
  if (count < least) {
    const rise = `u grows like exp(${describeScalar(run.growth)}·t)`;
    throw new KronsolveError(
      'OPTION',
      `slabs is ${count}, but ${rise}, which needs at least ${least}; or leave slabs out`,
    );
  }
  for (const slab of run.equalSlabs(scheme, count)) yield judge(run, slab);
}

/** Throws as `solveHeat` does. */
export function spectralHeat(setup: HeatSetup): HeatResult<boolean> {
  const { problem, box, time } = setup;
  const count = problem.slabs === undefined ? undefined : integer(problem.slabs, 'slabs', 1, MOST_SLABS);
  const asked = readSlabResolution(setup, count);
  const resolution = box.length < 3 ? asked : { ...asked, accepted: problem.tol ?? ACCEPTED_IN_SOLIDS };
  const axesAt = axisMaker(box);
  const solveAt = (n: readonly number[], previous?: SpectralLevel): SpectralLevel => {
    const space = new ModalSpace(setup, axesAt(n));
    checkFitsNodes(setup.initial, 'initial', space.bases);
    const run = new Run(setup, space);
    const scheme = (count === 1 ? dualScheme : radauScheme)(n[box.length] + 1);
    const { resolvedFrom, warnings } = count ? { resolvedFrom: time[0], warnings: [] } : initialLayer(run);
    const slabs = count ? givenSlabs(run, scheme, count) : gradedSlabs(run, scheme, resolution.aim, resolvedFrom);
    const level = sumUp(run, slabs, { refinesTime: true, resolvedFrom, previous });
    return { ...level, scheme, resolvedFrom, warnings: [...level.warnings, ...warnings] };
  };
  const { level, report, shortfall } = refine(solveAt, resolution);
  const result: HeatResult<boolean> = {
    u: new SlabField(level.slabs),
    residual: setup.check ? heatResidual(level, level.scheme) : undefined,
    method: 'spectral',
    ...report,
    times: breaksOf(level.slabs),
    resolvedFrom: level.resolvedFrom,
    warnings: level.warnings,
  };
  const advice = count ? ', or leave slabs out, so that they follow the solution' : '';
  return deliver(result, shortfall && shortfall + advice, resolution);
}
