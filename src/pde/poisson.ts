import { KronsolveError } from '../core/errors';
import { checkKeys, choice, finiteNumber, flag } from '../core/options';
import type { SolveOptions } from '../equations/solution';
import type { LowRank } from '../lowrank/format';
import type { TensorTrain } from '../lowrank/train';
import { readTarget } from '../lowrank/truncate';
import type { TensorInput } from '../tensor/input';
import { type Formula, isFormula, readOpenBox } from './box';
import { differencePoisson } from './differences/poisson';
import { isOpen, readScales } from './open/placement';
import type {
  AnyPoissonResult,
  CompressedValuesFor,
  PoissonMethod,
  PoissonPlan,
  PoissonProblem,
  PoissonResult,
  PoissonSetup,
  PreparedPoisson,
  SpectralPoissonPlan,
  SpectralPoissonResult,
  ValuesFor,
} from './poisson-problem';
import { readSourceOrParts } from './sampling';
import { SPECTRAL_KEYS } from './series/resolution';
import { spectralPoisson } from './spectral-poisson';
import { ultrasphericalPoisson } from './ultraspherical/poisson';

const METHODS: Readonly<Record<PoissonMethod, (setup: PoissonSetup) => PreparedPoisson>> = {
  'finite-difference': differencePoisson,
  spectral: spectralPoisson,
  ultraspherical: ultrasphericalPoisson,
};

function readProblem(problem: PoissonProblem): PoissonSetup & { method: 'auto' | PoissonMethod; check: boolean } {
  checkKeys(
    problem,
    ['domain', 'f', 'boundary', 'shift', 'scale', 'method', ...SPECTRAL_KEYS, 'maxRank', 'check'],
    'problem',
  );
  const method = choice(problem.method, 'method', ['auto', ...(Object.keys(METHODS) as PoissonMethod[])]);
  const check = flag(problem.check, 'check', true);
  readTarget({ tol: problem.tol, maxRank: problem.maxRank });
  const shift = problem.shift === undefined ? 0 : finiteNumber(problem.shift, 'shift');
  const box = readOpenBox(problem.domain, problem.boundary);
  const f = problem.f === undefined ? 0 : readSourceOrParts(problem.f, 'f', box.length);
  const scales = readScales(problem.scale, box);
  if (isOpen(box) && method !== 'auto' && method !== 'spectral') {
    throw new KronsolveError('OPTION', `an unbounded domain needs method: 'spectral', not '${method}'`);
  }
  // A copy, since a plan must not change with the user's object.
  return { problem: { ...problem }, box, scales, shift, f, method: isOpen(box) ? 'spectral' : method, check };
}

/** The problems that go to the spectral method. */
type SpectralChoice<F> = { readonly method: 'spectral' } | ({ readonly method?: 'auto' } & F);

/**
 * Solves −Δu + shift·u = f by the spectral method in low-rank form: u is a series whose coefficients are a train (a Tucker
 * tensor for Tucker f). Costs about O(d·n·r³) for ranks r of u. Throws as the spectral method does, and also `OPTION` if the
 * shift makes the operator indefinite, and `NO_CONVERGENCE` if `tol` cannot be met, or not within `maxRank`.
 */
export function solvePoisson<Check extends boolean = true, F extends LowRank = never>(
  problem: PoissonProblem<Check> & { readonly method: 'ultraspherical'; readonly f: F },
): SpectralPoissonResult<Check, CompressedValuesFor<F>>;
/** The same for an f that is a number, a function or dense values, which is compressed first. */
export function solvePoisson<Check extends boolean = true>(
  problem: PoissonProblem<Check> & { readonly method: 'ultraspherical' },
): SpectralPoissonResult<Check, TensorTrain>;
/** With a CP, TT or Tucker f, the spectral method is the ultraspherical one. */
export function solvePoisson<Check extends boolean = true, F extends LowRank = never>(
  problem: PoissonProblem<Check> & { readonly method: 'spectral'; readonly f: F },
): SpectralPoissonResult<Check, ValuesFor<F>>;
/**
 * Solves −Δu + shift·u = f on a box by the Legendre–Galerkin method, with Fourier series on periodic axes. Without `n` it
 * refines until `tol` is met. Costs O(d·n) per unknown. With no shift and only Neumann or periodic sides, u has zero mean.
 * Throws `NO_CONVERGENCE`, with the field, if refinement reaches its cap; otherwise as for finite differences.
 */
export function solvePoisson<Check extends boolean = true>(
  problem: PoissonProblem<Check> & SpectralChoice<{ readonly f?: Formula }>,
): SpectralPoissonResult<Check>;
/**
 * Solves −Δu + shift·u = f for a CP, TT or Tucker f, and keeps u as a train (a Tucker tensor for Tucker f) within `tol` of
 * the discrete solution. Costs about O(d·n·r³) for ranks r of u. Throws as for other f, and also `OPTION` if the shift
 * makes the operator indefinite, and `NO_CONVERGENCE` if `tol` cannot be met, or not within `maxRank`.
 */
export function solvePoisson<Check extends boolean = true, F extends LowRank = never>(
  problem: PoissonProblem<Check> & { readonly f: F },
): PoissonResult<Check, ValuesFor<F>>;
/**
 * Solves −Δu + shift·u = f on a box by second-order finite differences. Costs O(N log N) for N unknowns, plus O(N·n + n³)
 * for each Robin axis after the first. With no shift and only Neumann or periodic sides, u has zero mean.
 * Throws `SINGULAR` for a shift at an eigenvalue and for incompatible data; `SHAPE`, `OPTION`, `NOT_FINITE`, `TOO_LARGE`.
 */
export function solvePoisson<Check extends boolean = true>(problem: PoissonProblem<Check>): PoissonResult<Check>;
export function solvePoisson(problem: PoissonProblem): AnyPoissonResult {
  const setup = readProblem(problem);
  const { method, f, check } = setup;
  const automatic = isFormula(f) ? 'spectral' : 'finite-difference';
  return METHODS[method === 'auto' ? automatic : method](setup).solve(f, check);
}

/** Does once the part of an ultraspherical `solvePoisson` that a low-rank f does not enter. Throws as it does. */
export function planPoisson<Check extends boolean = true, F extends LowRank = never>(
  problem: PoissonProblem<Check> & { readonly method: 'ultraspherical'; readonly f: F },
): SpectralPoissonPlan<Check, CompressedValuesFor<F>, TensorTrain>;
/** The same for any other f, or none. Without `n`, each solve refines anew. */
export function planPoisson<Check extends boolean = true>(
  problem: PoissonProblem<Check> & { readonly method: 'ultraspherical' },
): SpectralPoissonPlan<Check, TensorTrain, TensorTrain>;
/** A spectral plan whose own f is of low rank, and so goes to the ultraspherical method. */
export function planPoisson<Check extends boolean = true, F extends LowRank = never>(
  problem: PoissonProblem<Check> & { readonly method: 'spectral'; readonly f: F },
): SpectralPoissonPlan<Check, ValuesFor<F>>;
/** Does once the part of a spectral `solvePoisson` that f does not enter. Without `n`, each solve refines anew. Throws as it does. */
export function planPoisson<Check extends boolean = true>(
  problem: PoissonProblem<Check> & SpectralChoice<{ readonly f: Formula } | { readonly f?: never; readonly n?: never }>,
): SpectralPoissonPlan<Check>;
/** Does once the part of `solvePoisson` that a low-rank f does not enter, compressing the boundary data too. Throws as it does. */
export function planPoisson<Check extends boolean = true, F extends LowRank = never>(
  problem: PoissonProblem<Check> & { readonly f: F },
): PoissonPlan<Check, ValuesFor<F>>;
/** Does once the part of `solvePoisson` that f does not enter, sampling the boundary data too. Throws as it does. */
export function planPoisson<Check extends boolean = true>(problem: PoissonProblem<Check>): PoissonPlan<Check>;
export function planPoisson(problem: PoissonProblem): Pick<PoissonPlan, 'grid' | 'method'> & { solve: unknown } {
  const setup = readProblem(problem);
  const { f: own = 0 } = problem;
  // With n and no f, values on the grid are to be expected.
  const expectsValues = problem.f === undefined ? problem.n !== undefined : !isFormula(own);
  const automatic = expectsValues ? 'finite-difference' : 'spectral';
  const method = setup.method === 'auto' ? automatic : setup.method;
  const prepared = METHODS[method](setup);
  const solve = (f: Formula | TensorInput = own, options: SolveOptions<boolean> = {}): AnyPoissonResult => {
    checkKeys(options, ['check']);
    return prepared.solve(readSourceOrParts(f, 'f', setup.box.length), flag(options.check, 'check', setup.check));
  };
  return { grid: prepared.grid(), method, solve };
}
