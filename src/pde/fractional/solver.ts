// From a checked fractional problem to its result: the choice of route, refinement, and what to say if that falls short.
import { KronsolveError } from '../../core/errors';
import { checkKeys, choice, finiteNumber, flag, rejectOption } from '../../core/options';
import { denseOf } from '../../lowrank/measure';
import type { Parts } from '../../lowrank/parts';
import type { Domain } from '../box';
import type { DiskDomain } from '../disk/disk';
import type { SpectralField } from '../field';
import { checkBalance } from '../galerkin/balance';
import { isCompressed, readSource, type Source } from '../sampling';
import type { Coefficients } from '../series/expansion';
import { deliver, type Refined, refine } from '../series/refine';
import { type Resolution, SPECTRAL_KEYS, type SpectralOptions } from '../series/resolution';
import { Series } from '../series/series';
import { heldToTol } from '../ultraspherical/poisson';
import { solveControl } from './control';
import type { Eigenspace, InversePower, Range } from './eigenspace';
import { extensionPower, readExtension } from './extension';
import { type Geometry, readGeometry } from './geometry';
import { solveLowRankPower } from './low-rank';
import { type FractionalLevel, type Power, solvePower } from './power';
import type { FractionalControlResult, FractionalMethod, FractionalOperator, FractionalResult } from './problem';
import { judge } from './verdict';

export type AnyResult = FractionalResult<boolean, SpectralField<Coefficients>>;

/** A checked operator. It holds nothing of the user's that could change. */
export interface Setup {
  readonly geometry: Geometry;
  readonly power: Power;
  readonly method: FractionalMethod;
  readonly options: SpectralOptions;
  /** The sizes, if they were given. */
  readonly n: readonly number[] | undefined;
  readonly check: boolean;
  /** The geometry's eigenspace; for a given n, always the same one. */
  eigenspace(n: readonly number[]): Eigenspace;
}

/** The error allowed in a low-rank u by default. */
const LOW_RANK_TOL = 1e-10;

function readPower(problem: Pick<FractionalOperator, 's' | 'extension'>, method: FractionalMethod): Power {
  const s = finiteNumber(problem.s, 's');
  if (!(s > 0 && s < 1))
    rejectOption('s', `between 0 and 1, both excluded${s === 1 ? ' (solvePoisson has s = 1)' : ''}`, s);
  if (method === 'direct') {
    if (problem.extension === undefined) return { s, approximate: () => undefined };
    throw new KronsolveError('OPTION', "extension has options for method: 'extension' only");
  }
  const options = readExtension(problem.extension);
  let last: { range: Range; inverse: InversePower } | undefined;
  const approximate = (range: Range): InversePower => {
    if (last?.range !== range) last = { range, inverse: extensionPower(s, options, range) };
    return last.inverse;
  };
  return { s, approximate };
}

/** Checks all that the fractional solvers share. `more` are keys that the caller reads. */
export function readOperator(
  problem: FractionalOperator<boolean, Domain | DiskDomain>,
  more: readonly string[],
): Setup {
  checkKeys(problem, ['domain', 's', ...more, 'boundary', 'method', 'extension', ...SPECTRAL_KEYS, 'check'], 'problem');
  const method =
    choice(problem.method, 'method', ['auto', 'direct', 'extension']) === 'extension' ? 'extension' : 'direct';
  const power = readPower(problem, method);
  const check = flag(problem.check, 'check', true);
  const geometry = readGeometry(problem.domain, problem.boundary);
  const { n } = geometry.resolution(problem, 0, 'f', false);
  let fixed: Eigenspace | undefined;
  const eigenspace = n ? (): Eigenspace => (fixed ??= geometry.eigenspace(n)) : geometry.eigenspace;
  return { geometry, power, method, options: { ...problem, ...(n && { n }) }, n, check, eigenspace };
}

/** Refines, and makes the result of the last level with the fields that `fieldsOf` gives. */
function run<L extends FractionalLevel<Coefficients>, Fields>(
  { method, power, options }: Setup,
  resolution: Resolution,
  check: boolean,
  solveAt: (n: readonly number[]) => L,
  fieldsOf: (level: L) => Fields,
  review: (refined: Refined<L>) => Refined<L> = (refined) => refined,
): Fields & Omit<AnyResult, 'u'> {
  const refined = review(refine(solveAt, resolution));
  const { level, report } = refined;
  const verdict = resolution.n ? { shortfall: refined.shortfall } : judge(refined, power.s, options.tol !== undefined);
  const converged = report.converged || 'warning' in verdict;
  if (level.balance && (converged || resolution.n)) checkBalance(level.balance.mean, level.balance.inputs, true);
  const residual = check ? level.residual() : undefined;
  const result = { ...fieldsOf(level), residual, method, ...report, converged, warnings: [...level.warnings] };
  if ('warning' in verdict) return { ...result, warnings: [verdict.warning] };
  return deliver(result, verdict.shortfall, resolution);
}

/** Throws as `solveFractional` does. */
export function solveFor(setup: Setup, f: Source | Parts, check: boolean): AnyResult {
  const { geometry, power, options } = setup;
  const { separate } = geometry;
  if (!isCompressed(f) || !separate) {
    const resolution = geometry.resolution(options, f, 'f', true);
    const dense = isCompressed(f) ? readSource(denseOf(f), 'f', geometry.dimension) : f;
    const solveAt = (n: readonly number[]): FractionalLevel => solvePower(setup.eigenspace(n), power, dense);
    return run(setup, resolution, check, solveAt, ({ fields }) => ({ u: geometry.field(fields[0]) }));
  }
  if (setup.method === 'extension') {
    throw new KronsolveError('OPTION', "a low-rank f needs method: 'direct'; for the extension, pass f.toDense()");
  }
  const resolution = geometry.resolution(options, f, 'f', false);
  return run(
    setup,
    resolution,
    check,
    (n) => solveLowRankPower(separate(n), power.s, f, options.tol ?? LOW_RANK_TOL),
    ({ fields, terms }) => ({ u: new Series(fields[0]), terms }),
    (refined) => heldToTol(refined, resolution.accepted),
  );
}

/** Throws as `solveFractionalControl` does. */
export function steer(setup: Setup, target: Source, alpha: number): FractionalControlResult<boolean> {
  const { geometry, power, options, check } = setup;
  return run(
    setup,
    geometry.resolution(options, target, 'target', true),
    check,
    (n) => solveControl(setup.eigenspace(n), power, alpha, target),
    ({ fields: [state], control }) => ({
      u: geometry.field(state),
      control: geometry.field({ ...state, coefficients: control }),
    }),
  );
}
