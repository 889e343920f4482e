import { readDense, type TensorInput } from '../tensor/input';
import { copyTensor, type Tensor } from '../tensor/tensor';
import { checkList, Format } from './format';
import { type Cores, checkFit, type Parts } from './parts';
import { trainCores } from './round';
import { compress, type RoundOptions, readTarget } from './truncate';

/** A tensor train: entry (i₀, i₁, …) is the product of the matrices `cores[k][:, iₖ, :]`. */
export class TensorTrain extends Format<TensorTrain> {
  readonly kind = 'tt';
  /** One r×n×r′ array per mode. The first r and the last r′ are 1. */
  readonly cores: Cores;

  constructor(cores: Cores) {
    super({ kind: 'tt', arrays: cores });
    this.cores = cores;
  }

  protected build(_kind: Parts['kind'], arrays: Tensor[]): TensorTrain {
    return new TensorTrain(arrays);
  }

  /** A train of lower ranks. Costs O(d·n·r³). Throws `NO_CONVERGENCE` if `maxRank` keeps `tol` from being met. */
  round(options: RoundOptions = {}): TensorTrain {
    const target = readTarget(options);
    const parts = this.checked();
    return compress(target, this.shape.length - 1, (truncation) => new TensorTrain(trainCores(parts, truncation)));
  }
}

/** The tensor train with copies of these cores, each r×n×r′. Throws `SHAPE` unless the ranks chain, and `NOT_FINITE`. */
export function tt(cores: readonly TensorInput[]): TensorTrain {
  checkList(cores, 'cores', 'one r×n×r array per mode');
  const arrays = Array.from(cores, (core, k) => copyTensor(readDense(core, `cores[${k}]`)));
  checkFit({ kind: 'tt', arrays }, '');
  return new TensorTrain(arrays);
}
