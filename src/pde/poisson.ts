import { KronsolveError } from '../core/errors';
import { limits } from '../core/limits';
import { checkKeys, choice, finiteNumber, flag } from '../core/options';
import type { SolveOptions } from '../equations/solution';
import type { LowRank } from '../lowrank/format';
import type { Parts } from '../lowrank/parts';
import type { TensorTrain } from '../lowrank/train';
import { readTarget } from '../lowrank/truncate';
import type { TuckerTensor } from '../lowrank/tucker';
import type { TensorInput } from '../tensor/input';
import { countEntries } from '../tensor/shape';
import type { Tensor } from '../tensor/tensor';
import { type Boundary, checkDenseGrid, type Domain, type Extent, type Formula, readBox, readSizes } from './box';
import { clashingCorners, wholeRow } from './differences/corners';
import { buildMesh, layAxes } from './differences/mesh';
import { differenceSolver } from './differences/solver';
import type { Field } from './field';
import { compressedMesh, sampledRow } from './low-rank/faces';
import { lowRankSolver } from './low-rank/solver';
import { checkFits, isCompressed, readSourceOrParts, type Source, sourceShape } from './sampling';

/** −Δu + shift·u = f on a box. */
export interface PoissonProblem<Check extends boolean = boolean> {
  /** One `[a, b]` per axis. It fixes the dimension. */
  readonly domain: Domain;
  /** A number, a function (x, y, …), or values on the grid, dense or of low rank; 0 by default. */
  readonly f?: Formula | TensorInput;
  /** The unknowns per axis: one number, or one for each axis. Values of f on the grid imply it. */
  readonly n?: number | readonly number[];
  /** Zero Dirichlet data all round by default. */
  readonly boundary?: Boundary;
  /** Of either sign; 0 by default. */
  readonly shift?: number;
  /** Name `'finite-difference'` if you depend on its grids: `'auto'` promises them only for f given as values. */
  readonly method?: 'auto' | 'finite-difference';
  /** The relative error allowed in a low-rank u, in the Frobenius norm; 1e-10 by default. A dense solve is direct. */
  readonly tol?: number;
  /** The largest rank allowed in u. Only for a low-rank f. */
  readonly maxRank?: number;
  /** `false` skips the residual. */
  readonly check?: Check;
}

/** How u is stored for a low-rank f. An f of unchecked type counts as dense. */
type ValuesFor<F> = 0 extends 1 & F
  ? Tensor
  : [F] extends [never]
    ? Tensor
    : F extends TuckerTensor
      ? TuckerTensor
      : TensorTrain;

export interface PoissonResult<Check extends boolean = true, Values = Tensor> {
  readonly u: Field<Values>;
  /** ‖F − A·u‖ / ‖F‖ for the discrete equations, boundary data included; undefined with `check: false`. */
  readonly residual: Check extends false ? undefined : number;
  readonly method: 'finite-difference';
  /** The constant taken from f to make a pure Neumann or periodic problem solvable on the grid; 0 for other problems. */
  readonly imbalance: number;
  /** What in the data costs accuracy, such as Dirichlet values that clash at a corner. Usually empty. */
  readonly warnings: readonly string[];
}

/** A Poisson problem, prepared for many right-hand sides. */
export interface PoissonPlan<Usual extends boolean = true, Own = Tensor> {
  /** The nodes along each axis, at which values of f are expected. */
  readonly grid: readonly Float64Array[];
  readonly method: 'finite-difference';
  /** Solves for a low-rank f. Throws as `solvePoisson` does. */
  solve<Check extends boolean = Usual, F extends LowRank = never>(
    f: F,
    options?: SolveOptions<Check>,
  ): PoissonResult<Check, ValuesFor<F>>;
  /** Solves for the problem's own f. */
  solve<Check extends boolean = Usual>(f?: undefined, options?: SolveOptions<Check>): PoissonResult<Check, Own>;
  /** Solves for this f, or without one for the problem's own. Throws as `solvePoisson` does. */
  solve<Check extends boolean = Usual>(f?: Formula | TensorInput, options?: SolveOptions<Check>): PoissonResult<Check>;
}

type AnyResult = PoissonResult<boolean, Tensor | LowRank>;

/** Boundary data are compressed to this share of `tol`. Their error does not grow on its way into the box. */
const FACE_SHARE = 0.01;

/** A checked problem. */
interface Setup {
  readonly box: readonly Extent[];
  readonly shape: readonly number[];
  readonly shift: number;
  readonly f: Source | Parts;
  readonly tol: number;
  readonly maxRank: number;
  readonly check: boolean;
}

function readProblem(problem: PoissonProblem): Setup {
  checkKeys(problem, ['domain', 'f', 'n', 'boundary', 'shift', 'method', 'tol', 'maxRank', 'check'], 'problem');
  choice(problem.method, 'method', ['auto', 'finite-difference']);
  const check = flag(problem.check, 'check', true);
  const { tol = 1e-10, maxRank } = readTarget({ tol: problem.tol, maxRank: problem.maxRank });
  const shift = problem.shift === undefined ? 0 : finiteNumber(problem.shift, 'shift');
  const box = readBox(problem.domain, problem.boundary);
  const f = problem.f === undefined ? 0 : readSourceOrParts(problem.f, 'f', box.length);
  const n = problem.n === undefined ? sourceShape(f) : problem.n;
  if (n === undefined) {
    throw new KronsolveError('OPTION', 'finite differences need n, the unknowns per axis, or f as values on the grid');
  }
  const shape = readSizes(n, box.length);
  checkFits(f, 'f', shape);
  return { box, shape, shift, f, tol, maxRank, check };
}

function prepareDense({ box, shape, shift, maxRank }: Setup): (f: Source, check: boolean) => AnyResult {
  if (maxRank < Infinity) {
    throw new KronsolveError(
      'OPTION',
      'maxRank needs a low-rank f, such as cp, toTT or crossTT make; any other f gives a dense u',
    );
  }
  checkDenseGrid(shape);
  const mesh = buildMesh(box, shape);
  const solver = differenceSolver(mesh, shift);
  const warnings = clashingCorners(mesh, wholeRow);
  return (f, check) => ({ ...solver(f, check), method: 'finite-difference', warnings: [...warnings] });
}

function prepareLowRank({ box, shape, shift, tol, maxRank }: Setup): (f: Parts, check: boolean) => AnyResult {
  const mesh = compressedMesh(box, shape, FACE_SHARE * tol);
  const solver = lowRankSolver(mesh, shift, tol, maxRank);
  const warnings = clashingCorners(mesh, sampledRow);
  return (f, check) => {
    const { shortfall, ...solution } = solver(f, check);
    const result: AnyResult = { ...solution, method: 'finite-difference', warnings: [...warnings] };
    if (shortfall)
      throw new KronsolveError('NO_CONVERGENCE', `${shortfall}; the solution is in error.result`, { result });
    return result;
  };
}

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
export function solvePoisson(problem: PoissonProblem): AnyResult {
  const setup = readProblem(problem);
  const { f, check } = setup;
  return isCompressed(f) ? prepareLowRank(setup)(f, check) : prepareDense(setup)(f, check);
}

/** Does once the part of `solvePoisson` that a low-rank f does not enter, compressing the boundary data too. Throws as it does. */
export function planPoisson<Check extends boolean = true, F extends LowRank = never>(
  problem: PoissonProblem<Check> & { readonly f: F },
): PoissonPlan<Check, ValuesFor<F>>;
/** Does once the part of `solvePoisson` that f does not enter, sampling the boundary data too. Throws as it does. */
export function planPoisson<Check extends boolean = true>(problem: PoissonProblem<Check>): PoissonPlan<Check>;
export function planPoisson(problem: PoissonProblem): PoissonPlan<boolean, Tensor | LowRank> {
  const setup = readProblem(problem);
  const { box, shape, check } = setup;
  const { f: own = 0 } = problem;
  // Each kind of f has its own preparation. Where the problem does not tell which will come, the first solve does.
  const isOpen =
    problem.f === undefined &&
    (problem.tol !== undefined || problem.maxRank !== undefined || 8 * countEntries(shape) > limits.maxBytes);
  let lowRank = isCompressed(setup.f) ? prepareLowRank(setup) : undefined;
  let dense = lowRank || isOpen ? undefined : prepareDense(setup);
  const solve = (f: Formula | TensorInput = own, options: SolveOptions<boolean> = {}): AnyResult => {
    checkKeys(options, ['check']);
    const source = readSourceOrParts(f, 'f', shape.length);
    checkFits(source, 'f', shape);
    const checked = flag(options.check, 'check', check);
    if (isCompressed(source)) {
      lowRank ??= prepareLowRank(setup);
      return lowRank(source, checked);
    }
    dense ??= prepareDense(setup);
    return dense(source, checked);
  };
  const grid = layAxes(box, shape).map((axis) => axis.nodes());
  return { grid, method: 'finite-difference', solve } as PoissonPlan<boolean, Tensor | LowRank>;
}
