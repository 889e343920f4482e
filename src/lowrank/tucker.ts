import { choice } from '../core/options';
import { readDense, type TensorInput } from '../tensor/input';
import { copyTensor, type Tensor } from '../tensor/tensor';
import { checkList, Format } from './format';
import { refineTucker } from './hooi';
import { tuckerArrays } from './hosvd';
import { arrayName, checkFit, type Parts } from './parts';
import { TensorTrain } from './train';
import { compress, readTarget, type TuckerOptions } from './truncate';

/** A Tucker tensor: core ×₀ factors[0] ×₁ factors[1] …. */
export class TuckerTensor extends Format<TuckerTensor> {
  readonly kind = 'tucker';
  readonly core: Tensor;
  /** One n×r matrix per mode. */
  readonly factors: readonly Tensor[];

  constructor(core: Tensor, factors: readonly Tensor[]) {
    super({ kind: 'tucker', arrays: [core, ...factors] });
    this.core = core;
    this.factors = factors;
  }

  protected build(kind: Parts['kind'], arrays: Tensor[]): TuckerTensor | TensorTrain {
    return kind === 'tt' ? new TensorTrain(arrays) : tuckerOf(arrays);
  }

  /**
   * A Tucker tensor of lower ranks, with orthonormal factors. Costs O(d·n·r² + d·rᵈ⁺¹). Throws `NO_CONVERGENCE` if
   * `maxRank` or `ranks` keeps `tol` from being met.
   */
  round(options: TuckerOptions = {}): TuckerTensor {
    return compressToTucker(this.checked(), this.shape.length, options);
  }
}

/** The Tucker tensor of a core followed by its factors. */
export function tuckerOf([core, ...factors]: readonly Tensor[]): TuckerTensor {
  return new TuckerTensor(core, factors);
}

/** The truncated higher-order SVD of checked data with this many modes, refined if the options ask for it. */
export function compressToTucker(x: Tensor | Parts, modes: number, options: TuckerOptions): TuckerTensor {
  const target = readTarget(options, modes, ['method']);
  const method = choice(options.method, 'method', ['hosvd', 'hooi']);
  return compress(target, modes, (truncation) => {
    const start = tuckerArrays(x, truncation);
    if (method === 'hosvd') return tuckerOf(start);
    const { arrays, error } = refineTucker(x, start, truncation.error);
    truncation.error = error;
    return tuckerOf(arrays);
  });
}

/**
 * The Tucker tensor with copies of this core and of one n×r factor per mode, which need not be orthonormal.
 * Throws `SHAPE` unless they fit, and `NOT_FINITE`.
 */
export function tucker(core: TensorInput, factors: readonly TensorInput[]): TuckerTensor {
  checkList(factors, 'factors', 'one n×r matrix per mode');
  const arrays = [core, ...factors].map((array, j) => copyTensor(readDense(array, arrayName('tucker', j))));
  checkFit({ kind: 'tucker', arrays }, '');
  return tuckerOf(arrays);
}
