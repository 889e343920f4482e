export type { Complex } from './core/complex';
export { type ErrorCode, KronsolveError } from './core/errors';
export type { CoefficientInput } from './equations/adi/arguments';
export type { ShiftedOperator } from './equations/adi/callback';
export type { AdiOptions, AdiSolution } from './equations/adi/dense';
export type { Spectrum } from './equations/adi/given-spectra';
export type { LowRankMethod, LowRankOptions, LowRankSolution } from './equations/adi/low-rank';
export { type RankBounds, type RankProblem, rankBounds } from './equations/adi/rank-bounds';
export { type ConditionBounds, steinConditionBounds } from './equations/bounds/stein-condition';
export type { CompressedMethod, CompressedOptions, CompressedSolution } from './equations/compressed/driver';
export { type CoupledSolution, solveCoupledSylvester } from './equations/coupled';
export { solveGeneralizedSylvester } from './equations/generalized';
export type { IterativeOptions } from './equations/iterative';
export {
  type LowRankLyapunovOptions,
  solveLowRankDiscreteLyapunov,
  solveLowRankLyapunov,
} from './equations/low-rank-lyapunov';
export { solveLowRankStein } from './equations/low-rank-stein';
export {
  type FactoredMatrix,
  type LowRankSylvesterOptions,
  solveLowRankSylvester,
} from './equations/low-rank-sylvester';
export { type LyapunovOptions, solveDiscreteLyapunov, solveLyapunov } from './equations/lyapunov';
export {
  type NearestKroneckerOptions,
  nearestKroneckerPreconditioner,
} from './equations/preconditioners/nearest-kronecker';
export { sylvesterPreconditioner } from './equations/preconditioners/sylvester';
export type { DirectMethod, DirectOptions, Plan, Solution } from './equations/solution';
export { solveStein, solveTensorStein } from './equations/stein';
export {
  planSylvester,
  planTensorSylvester,
  solveSylvester,
  solveTensorSylvester,
  type TensorSylvesterOptions,
} from './equations/sylvester';
export { type ExpmvOptions, type ExpmvProgress, type ExpmvResult, expmv } from './evolve/exponential/expmv';
export { integrateLinear, type LinearEvolution } from './evolve/integrate';
export type { LinearProblem } from './evolve/integrate/problem';
export type { SteppingOptions, SteppingProgress } from './evolve/schedule';
export { type Backend, type BackendInfo, backendInfo, type Configuration, configure } from './kernel/configure';
export { cg } from './krylov/cg';
export { type GmresOptions, gmres } from './krylov/gmres';
export type { KrylovMethod } from './krylov/method';
export { type QgmresOptions, qgmres } from './krylov/qgmres';
export type { KrylovOptions, KrylovProgress, KrylovSolution } from './krylov/solve';
export { tbicor } from './krylov/tbicor';
export { tcors } from './krylov/tcors';
export { golubKahanTikhonov, type TikhonovOptions, type TikhonovSolution } from './krylov/tikhonov';
export { tlb } from './krylov/tlb';
export type { CpOptions } from './lowrank/als';
export { toCP, toTT, toTucker } from './lowrank/convert';
export { type CpTensor, cp } from './lowrank/cp';
export { type CrossOptions, type CrossResult, crossTT } from './lowrank/cross';
export type { LowRank } from './lowrank/format';
export { inner, modeProduct } from './lowrank/products';
export { type TensorTrain, tt } from './lowrank/train';
export type { RoundOptions, TuckerOptions } from './lowrank/truncate';
export { type TuckerTensor, tucker } from './lowrank/tucker';
export { type BandedMatrix, banded, diagonal, laplacian } from './tensor/banded';
export {
  type BlurBoundary,
  type BlurOptions,
  type GaussianBlurOptions,
  gaussianBlur,
  uniformBlur,
} from './tensor/blur';
export { type TensorInput, tensor } from './tensor/input';
export { norm } from './tensor/norms';
export type { BuiltInOperator, Operator } from './tensor/operator';
export { einsteinOperator, kroneckerOperator } from './tensor/operators/kronecker';
export { type SylvesterOperatorOptions, steinOperator, sylvesterOperator } from './tensor/operators/sylvester';
export { einsteinProduct, kron } from './tensor/products';
export { type SparseMatrix, sparse } from './tensor/sparse';
export type { NestedArray, Tensor } from './tensor/tensor';
export { fold, unfold } from './tensor/unfold';
