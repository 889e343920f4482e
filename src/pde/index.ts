export type { BoundaryLayerProblem, BoundaryLayerResult } from './boundary-layer/problem';
export { solveBoundaryLayer } from './boundary-layer/solve';
export type { Boundary, Domain, Formula, Side } from './box';
export type { CoupledPlan, CoupledProblem, CoupledResult } from './coupled/problem';
export { planCoupled, solveCoupled } from './coupled/solve';
export type { CurlCurlProblem, CurlCurlResult } from './curl-curl/problem';
export { solveCurlCurl } from './curl-curl/solve';
export type { DiskDomain } from './disk/disk';
export type { DiskField } from './disk/disk-field';
export type { EigenmodesProblem, EigenmodesResult } from './eigenmodes/problem';
export { solveEigenmodes } from './eigenmodes/solve';
export { solveElliptic } from './elliptic';
export type { EllipticProblem, EllipticResult } from './elliptic/problem';
export type { Field, SpectralField } from './field';
export { planFractional, solveFractional, solveFractionalControl } from './fractional';
export type {
  FractionalControlProblem,
  FractionalControlResult,
  FractionalOperator,
  FractionalPlan,
  FractionalProblem,
  FractionalResult,
  LowRankFractionalResult,
} from './fractional/problem';
export type { FrapProblem, FrapResult } from './frap/problem';
export { solveFrap } from './frap/solve';
export { solveHeat } from './heat';
export type { HeatField, HeatProblem, HeatResult } from './heat/problem';
export type { SteppedHeatProblem, SteppedHeatResult } from './heat/stepped/problem';
export type {
  LinearPdeCondition,
  LinearPdeProblem,
  LinearPdeResult,
  LinearPdeSide,
  LinearPdeTerm,
} from './linear/problem';
export { solveLinearPde } from './linear/solve';
export { planPoisson, solvePoisson } from './poisson';
export type {
  PoissonPlan,
  PoissonProblem,
  PoissonResult,
  SpectralPoissonPlan,
  SpectralPoissonResult,
} from './poisson-problem';
export type { ComplexField } from './schrodinger/field';
export type { SchrodingerProblem, SchrodingerResult } from './schrodinger/problem';
export { solveSchrodinger } from './schrodinger/solve';
export type { RefinementProgress, SpectralOptions, SpectralReport, SpectralResult } from './series/resolution';
export type { MatrixHeatProblem, MatrixHeatResult, Trajectory } from './subdiffusion/problem';
export type { WaveProblem, WaveResult } from './wave/problem';
export { solveWave } from './wave/solve';
export type { WaveBoundary, WaveSide } from './wave/walls';
