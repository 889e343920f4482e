import { KronsolveError } from '../core/errors';
import { checkKeys, choice, finiteNumber, flag } from '../core/options';
import type { SolveOptions } from '../equations/solution';
import type { TensorInput } from '../tensor/input';
import { type Boundary, type Domain, type Formula, isFormula, readBox, readSizes } from './box';
import { clashingCorners, wholeRow } from './differences/corners';
import { buildMesh } from './differences/mesh';
import { differenceSolver } from './differences/solver';
import type { Field } from './field';
import { checkFits, readSource, type Source } from './sampling';

/** −Δu + shift·u = f on a box. */
export interface PoissonProblem<Check extends boolean = boolean> {
  /** One `[a, b]` per axis. It fixes the dimension. */
  readonly domain: Domain;
  /** A number, a function (x, y, …), or values on the grid; 0 by default. */
  readonly f?: Formula | TensorInput;
  /** The unknowns per axis: one number, or one for each axis. Values of f on the grid imply it. */
  readonly n?: number | readonly number[];
  /** Zero Dirichlet data all round by default. */
  readonly boundary?: Boundary;
  /** Of either sign; 0 by default. */
  readonly shift?: number;
  /** Name `'finite-difference'` if you depend on its grids: `'auto'` promises them only for f given as values. */
  readonly method?: 'auto' | 'finite-difference';
  /** `false` skips the residual. */
  readonly check?: Check;
}

export interface PoissonResult<Check extends boolean = true> {
  readonly u: Field;
  /** ‖F − A·u‖ / ‖F‖ for the discrete equations, boundary data included; undefined with `check: false`. */
  readonly residual: Check extends false ? undefined : number;
  readonly method: 'finite-difference';
  /** The constant taken from f to make a pure Neumann or periodic problem solvable on the grid; 0 for other problems. */
  readonly imbalance: number;
  /** What in the data costs accuracy, such as Dirichlet values that clash at a corner. Usually empty. */
  readonly warnings: readonly string[];
}

/** A Poisson problem, prepared for many right-hand sides. */
export interface PoissonPlan<Usual extends boolean = true> {
  /** The nodes along each axis, at which values of f are expected. */
  readonly grid: readonly Float64Array[];
  readonly method: 'finite-difference';
  /** Solves for this f, or without one for the problem's own. Throws as `solvePoisson` does. */
  solve<Check extends boolean = Usual>(f?: Formula | TensorInput, options?: SolveOptions<Check>): PoissonResult<Check>;
}

function prepare(problem: PoissonProblem): {
  f: Source;
  grid: readonly Float64Array[];
  check: boolean;
  solve(f: Source, check: boolean): PoissonResult<boolean>;
} {
  checkKeys(problem, ['domain', 'f', 'n', 'boundary', 'shift', 'method', 'check'], 'problem');
  choice(problem.method, 'method', ['auto', 'finite-difference']);
  const check = flag(problem.check, 'check', true);
  const shift = problem.shift === undefined ? 0 : finiteNumber(problem.shift, 'shift');
  const box = readBox(problem.domain, problem.boundary);
  const f = problem.f === undefined ? 0 : readSource(problem.f, 'f', box.length);
  const n = problem.n === undefined && !isFormula(f) ? f.values.shape : problem.n;
  if (n === undefined) {
    throw new KronsolveError('OPTION', 'finite differences need n, the unknowns per axis, or f as values on the grid');
  }
  const shape = readSizes(n, box.length);
  checkFits(f, 'f', shape);
  const mesh = buildMesh(box, shape);
  const solver = differenceSolver(mesh, shift);
  const warnings = clashingCorners(mesh, wholeRow);
  return {
    f,
    grid: mesh.grid,
    check,
    solve: (source, checked) => ({ ...solver(source, checked), method: 'finite-difference', warnings: [...warnings] }),
  };
}

/**
 * Solves −Δu + shift·u = f on a box by second-order finite differences. Costs O(N log N) for N unknowns, plus O(N·n + n³)
 * for each Robin axis after the first. With no shift and only Neumann or periodic sides, u has zero mean.
 * Throws `SINGULAR` for a shift at an eigenvalue and for incompatible data; `SHAPE`, `OPTION`, `NOT_FINITE`, `TOO_LARGE`.
 */
export function solvePoisson<Check extends boolean = true>(problem: PoissonProblem<Check>): PoissonResult<Check> {
  const { f, check, solve } = prepare(problem);
  return solve(f, check) as PoissonResult<Check>;
}

/** Does once the part of `solvePoisson` that f does not enter, sampling the boundary data too. Throws as it does. */
export function planPoisson<Check extends boolean = true>(problem: PoissonProblem<Check>): PoissonPlan<Check> {
  const { grid, check, solve } = prepare(problem);
  const shape = grid.map((nodes) => nodes.length);
  const { f: own = 0 } = problem;
  return {
    grid: grid.map((nodes) => nodes.slice()),
    method: 'finite-difference',
    solve<Asked extends boolean>(f: Formula | TensorInput = own, options: SolveOptions<Asked> = {}) {
      checkKeys(options, ['check']);
      const source = readSource(f, 'f', shape.length);
      checkFits(source, 'f', shape);
      return solve(source, flag(options.check, 'check', check)) as PoissonResult<Asked>;
    },
  };
}
