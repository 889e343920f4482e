export type { Boundary, Domain, Formula, Side } from './box';
export type { Field } from './field';
export { type PoissonPlan, type PoissonProblem, type PoissonResult, planPoisson, solvePoisson } from './poisson';
