export type { Boundary, Domain, Formula, Side } from './box';
export { solveElliptic } from './elliptic';
export type { EllipticProblem, EllipticResult } from './elliptic/problem';
export type { Field, SpectralField } from './field';
export { solveFractional } from './fractional';
export type { FractionalProblem, FractionalResult } from './fractional/problem';
export { planPoisson, solvePoisson } from './poisson';
export type {
  PoissonPlan,
  PoissonProblem,
  PoissonResult,
  SpectralPoissonPlan,
  SpectralPoissonResult,
} from './poisson-problem';
export type { RefinementProgress, SpectralOptions, SpectralReport, SpectralResult } from './series/resolution';
