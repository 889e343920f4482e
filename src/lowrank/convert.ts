// Conversions into each format, from dense tensors and from every format. None passes through the dense tensor.
import { KronsolveError } from '../core/errors';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import { type CpOptions, readCpOptions } from './als';
import { CpTensor, compressToCp } from './cp';
import { type LowRank, readTensorOrParts } from './format';
import { type Parts, shapeOf } from './parts';
import { trainCores } from './round';
import { TensorTrain } from './train';
import { compress, type RoundOptions, readTarget, type TuckerOptions } from './truncate';
import { compressToTucker, type TuckerTensor, tuckerOf } from './tucker';

/** The tensor that holds these arrays. */
export function formatOf({ kind, arrays }: Parts): LowRank {
  return kind === 'tt' ? new TensorTrain(arrays) : kind === 'cp' ? new CpTensor(arrays) : tuckerOf(arrays);
}

function readSource(X: TensorInput): { source: Tensor | Parts; modes: number } {
  const source = readTensorOrParts(X, 'X');
  const modes = shapeOf(source).length;
  if (modes === 0) throw new KronsolveError('SHAPE', 'X must have at least one mode, but is a scalar');
  return { source, modes };
}

/**
 * X as a tensor train, by TT-SVD. Costs O(nᵈ⁺¹) for dense X and O(d·n·r³) for a train. Throws `SHAPE`, `NOT_FINITE`,
 * `OPTION`, and `NO_CONVERGENCE` if `maxRank` keeps `tol` from being met.
 */
export function toTT(X: TensorInput, options: RoundOptions = {}): TensorTrain {
  const target = readTarget(options);
  const { source, modes } = readSource(X);
  return compress(target, modes - 1, (truncation) => new TensorTrain(trainCores(source, truncation)));
}

/**
 * X as a Tucker tensor with orthonormal factors, by the higher-order SVD, which `method: 'hooi'` then refines.
 * Costs O(nᵈ⁺¹) for dense X. Throws as `toTT` does, and `TOO_LARGE` if the core would be.
 */
export function toTucker(X: TensorInput, options: TuckerOptions = {}): TuckerTensor {
  const { source, modes } = readSource(X);
  return compressToTucker(source, modes, options);
}

/**
 * X as a CP tensor. With `rank` or `maxRank`, the best fit that alternating least squares finds; with `tol`, the fewest
 * terms that it finds; with neither, an exact form of many terms. Throws `SHAPE`, `NOT_FINITE`, `OPTION`, `TOO_LARGE`,
 * and `NO_CONVERGENCE` if `tol` is missed.
 */
export function toCP(X: TensorInput, options: CpOptions = {}): CpTensor {
  const settings = readCpOptions(options);
  return compressToCp(readSource(X).source, settings);
}
