import { readVector, type VectorInput } from '../tensor/dense-input';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import { type CpOptions, type CpSettings, fitCp, readCpOptions } from './als';
import { copyFibre, exactFactors, pickColumns } from './exact';
import { checkList, Format } from './format';
import { tuckerArrays } from './hosvd';
import { logTermNorms, normOf } from './measure';
import { checkSameShape, hasImag, type Parts } from './parts';
import { TensorTrain } from './train';
import { Truncation } from './truncate';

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

  /** A CP tensor of fewer terms, found as by `toCP`, and never of more. Throws `NO_CONVERGENCE` if `tol` is missed. */
  round(options: CpOptions = {}): CpTensor {
    return compressToCp(this.checked(), readCpOptions(options));
  }
}

/** These factors without their smallest terms, as far as `tol` allows. */
function dropTerms(factors: readonly Tensor[], tol: number = Number.EPSILON): Tensor[] {
  const { value, exponent } = normOf({ kind: 'cp', arrays: factors });
  const whole = Math.log2(value) + exponent;
  const logs = logTermNorms(factors);
  const order = [...logs.keys()].sort((a, b) => logs[b] - logs[a] || 0);
  let needed = order.length;
  for (let dropped = 0; needed > 1; needed--) {
    const log = logs[order[needed - 1]];
    dropped += log === -Infinity ? 0 : 2 ** (log - whole);
    if (dropped > tol) break;
  }
  const kept = order.slice(0, needed).sort((a, b) => a - b);
  return factors.map((factor) => pickColumns(factor, kept));
}

/** Checked data as a CP tensor: fitted if a tolerance or a rank is asked for, else exact to rounding. */
export function compressToCp(x: Tensor | Parts, settings: CpSettings): CpTensor {
  if (settings.tol !== undefined || settings.maxRank < Infinity) {
    const known = 'kind' in x && x.kind === 'cp' ? dropTerms(x.arrays, settings.tol) : undefined;
    return fitCp(x, settings, (factors) => new CpTensor(factors), known);
  }
  const parts: Parts = 'kind' in x ? x : { kind: 'tucker', arrays: tuckerArrays(x, new Truncation(x.shape.length, 0)) };
  return new CpTensor(dropTerms(exactFactors(parts)));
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
