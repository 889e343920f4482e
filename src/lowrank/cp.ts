import { readVector, type VectorInput } from '../tensor/dense-input';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import { copyFibre, pickColumns } from './exact';
import { checkList, Format } from './format';
import { logTermNorms, normOf } from './measure';
import { checkSameShape, hasImag, type Parts } from './parts';
import { TensorTrain } from './train';
import { type RoundOptions, rankConflict, readTarget, type Target } from './truncate';

/** A CP tensor: the sum over r of the outer products of the columns r of the factors. */
export class CpTensor extends Format<CpTensor> {
  readonly kind = 'cp';
  /** One n×R matrix per mode. */
  readonly factors: readonly Tensor[];

  constructor(factors: readonly Tensor[]) {
    super({ kind: 'cp', arrays: factors });
    this.factors = factors;
  }

  protected build(kind: Parts['kind'], arrays: Tensor[]): CpTensor | TensorTrain {
    return kind === 'tt' ? new TensorTrain(arrays) : new CpTensor(arrays);
  }

  /** A CP tensor of fewer terms. Throws `NO_CONVERGENCE` if `maxRank` keeps `tol` from being met. */
  round(options: RoundOptions = {}): CpTensor {
    return dropTerms(this.checked().arrays, readTarget(options));
  }
}

/** The CP tensor of these factors without its smallest terms, as far as `target` allows or demands. */
export function dropTerms(factors: readonly Tensor[], target: Target): CpTensor {
  const logNormOf = (arrays: readonly Tensor[]): number => {
    const { value, exponent } = normOf({ kind: 'cp', arrays });
    return Math.log2(value) + exponent;
  };
  const whole = logNormOf(factors);
  const logs = logTermNorms(factors);
  const order = [...logs.keys()].sort((a, b) => logs[b] - logs[a] || 0);
  const pick = (terms: number[]): Tensor[] => factors.map((factor) => pickColumns(factor, terms));
  let needed = order.length;
  for (let dropped = 0; needed > 1; needed--) {
    const log = logs[order[needed - 1]];
    dropped += log === -Infinity ? 0 : 2 ** (log - whole);
    if (dropped > (target.tol ?? Number.EPSILON)) break;
  }
  const count = Math.min(needed, target.maxRank);
  const result = new CpTensor(pick(order.slice(0, count).sort((a, b) => a - b)));
  if (count === needed || target.tol === undefined) return result;
  const error = 2 ** (logNormOf(pick(order.slice(count))) - whole);
  if (error > target.tol) throw rankConflict(target, [needed], error, result);
  return result;
}

function readTerm(term: readonly VectorInput[], r: number): Tensor[] {
  checkList(term, `terms[${r}]`, 'one vector per mode');
  return Array.from(term, (vector, k) => readVector(vector, `terms[${r}][${k}]`));
}

/**
 * The sum of the outer products of each term's vectors, one per mode; they are copied.
 * Throws `SHAPE` unless all terms have one shape, and `NOT_FINITE`.
 */
export function cp(terms: readonly (readonly VectorInput[])[]): CpTensor {
  checkList(terms, 'terms', 'at least one term, which is one vector per mode');
  const vectors = Array.from(terms, readTerm);
  const shapes = vectors.map((term) => term.map(({ data }) => data.length));
  for (const [r, shape] of shapes.entries()) checkSameShape(shapes[0], 'terms[0]', shape, `terms[${r}]`);
  const factors = shapes[0].map((size, k) => {
    const columns = vectors.map((term) => term[k]);
    const factor = zeroTensor([size, terms.length], hasImag(columns), `factors[${k}]`);
    for (const [r, column] of columns.entries()) copyFibre(size, column, 0, 1, factor, r, terms.length);
    return factor;
  });
  return new CpTensor(factors);
}
