import { directElliptic } from './elliptic/direct/solve';
import { galerkinElliptic } from './elliptic/galerkin';
import {
  type EllipticMethod,
  type EllipticProblem,
  type EllipticResult,
  type EllipticSetup,
  readElliptic,
} from './elliptic/problem';

const METHODS: Readonly<Record<EllipticMethod, (setup: EllipticSetup) => EllipticResult<boolean>>> = {
  spectral: galerkinElliptic,
  direct: (setup) => directElliptic(setup, 'direct'),
  hss: (setup) => directElliptic(setup, 'hss'),
  lu: (setup) => directElliptic(setup, 'lu'),
};

/**
 * Solves −∇·(diffusion ∇u) + convection·∇u + reaction·u = f on a box, for coefficients that need not be separable, by a
 * preconditioned Legendre–Galerkin iteration. Without `n` it refines until `tol` is met. A step costs O(d²·n) per unknown.
 * On an interval, `method: 'direct'` takes steep or vanishing coefficients, in about O(n log n).
 * With no reaction and only Neumann or periodic sides, u has zero mean. Throws `OPTION` where diffusion is not positive,
 * `SINGULAR` at an eigenvalue and for incompatible data, `NO_CONVERGENCE` with the field, `SHAPE`, `NOT_FINITE`, `TOO_LARGE`.
 */
export function solveElliptic<Check extends boolean = true>(problem: EllipticProblem<Check>): EllipticResult<Check>;
export function solveElliptic(problem: EllipticProblem): EllipticResult<boolean> {
  const setup = readElliptic(problem);
  return METHODS[setup.method === 'auto' ? 'spectral' : setup.method](setup);
}
