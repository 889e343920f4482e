// Solving with a matrix that is known by its products: a factorization, and corrections from the true residual.
import { KronsolveError } from '../../../core/errors';
import { EPSILON } from '../../../core/floats';
import { checkSize } from '../../../core/limits';
import { copy } from '../../../kernel/blas';
import { allocate } from '../../../kernel/block';
import { withScratch } from '../../../kernel/scratch';
import { gmres } from '../../../krylov/gmres';
import { compressHss } from '../../../linalg/hss/compress';
import { type BlackBox, Samples } from '../../../linalg/hss/samples';
import { factorUlv, solveUlv } from '../../../linalg/hss/ulv';
import { factorLu, solveLu } from '../../../linalg/lu';
import { addScaled, scaledCopy } from '../../../tensor/arithmetic';
import { frobeniusNorm } from '../../../tensor/norms';
import { type Tensor, zeroTensor } from '../../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../../tensor/transfer';
import { singular } from '../../solvability';
import type { DirectMethod } from '../problem';

/** Above this size HSS is faster than LU if ranks are low, as the benchmark `hss` measures it. */
const CROSSOVER = 400;

/** Up to this size `'direct'` turns to LU when ranks are high, which is cheaper from this share of samples on. */
const LARGEST_FALLBACK = 8200;
const FALLBACK_SHARE = 1 / 6;
const MOST_SAMPLES = 1024;

/** The second serves matrices too ill-conditioned for the first. */
const TOLERANCES = [1e-11, 1e-14];

/** A backward error up to this is rounding. */
const ROUNDING = 16 * EPSILON;
const MOST_CORRECTIONS = 12;
const GMRES_STEPS = 40;
const DENSE_BATCH = 64;

interface Factorization {
  readonly solver: 'lu' | 'hss';
  solve(b: Tensor): Tensor;
}

/** Its factors live until the enclosing `withScratch` ends. */
function denseLu(matrix: BlackBox): Factorization {
  const { size } = matrix;
  checkSize(size * size, `dense LU of order ${size}`, "use method: 'hss'");
  const factors = allocate(size, size);
  for (let left = 0; left < size; left += DENSE_BATCH) {
    const width = Math.min(DENSE_BATCH, size - left);
    const units = zeroTensor([size, width]);
    for (let j = 0; j < width; j++) units.data[(left + j) * width + j] = 1;
    withScratch(() => copy(loadMatrix(matrix.multiply(units)), factors.colRange(left, left + width)));
  }
  const pivots = factorLu(factors);
  const solve = (b: Tensor): Tensor =>
    withScratch(() => {
      const x = loadColumns(b);
      solveLu(factors, pivots, x);
      return storeMatrix(x);
    });
  return { solver: 'lu', solve };
}

/** Ever more exact factorizations, each made when the last has proved too rough. */
function* factorizations(matrix: BlackBox, method: DirectMethod): Generator<Factorization, void> {
  const { size } = matrix;
  if (method === 'lu' || (method === 'direct' && size <= CROSSOVER)) return yield denseLu(matrix);
  const hasFallback = method === 'direct' && size <= LARGEST_FALLBACK;
  const mostSamples = hasFallback ? Math.min(MOST_SAMPLES, FALLBACK_SHARE * size) : MOST_SAMPLES;
  const samples = new Samples(matrix);
  for (const tolerance of TOLERANCES) {
    const form = compressHss(samples, tolerance, mostSamples);
    if (!form && hasFallback) return yield denseLu(matrix);
    if (!form) return;
    const factors = factorUlv(form);
    yield { solver: 'hss', solve: (b) => solveUlv(factors, b) };
  }
}

/** A solution and how it was reached. */
export interface Corrected {
  readonly x: Tensor;
  /** The last correction, which overrates the error that is left unless that is rounding. */
  readonly change: Tensor;
  /** The relative residual after the first solve and after each correction. */
  readonly history: number[];
  /** Whether the aim was met, or else the residual is mere rounding. */
  readonly isSolved: boolean;
}

/** Solves with a matrix whose rows and columns have lengths near 1. Valid until the enclosing `withScratch` ends. */
export class Inverse {
  readonly #matrix: BlackBox;
  readonly #later: Iterator<Factorization, void>;
  #current: Factorization;

  /** Throws `TOO_LARGE`. */
  constructor(matrix: BlackBox, method: DirectMethod) {
    this.#matrix = matrix;
    this.#later = factorizations(matrix, method);
    const first = this.#later.next().value;
    if (!first) {
      const cause = `the coefficients have too many waves or steps to compress the matrix of order ${matrix.size}`;
      throw new KronsolveError('TOO_LARGE', `${cause}; use method: 'lu', or a smaller n or maxN`);
    }
    this.#current = first;
  }

  get solver(): Factorization['solver'] {
    return this.#current.solver;
  }

  /** Corrects A⁻¹·B until that changes it by less than `aim`, or no less. Throws `SINGULAR` on a zero pivot. */
  solve(b: Tensor, aim: number): Corrected {
    for (;;) {
      const found = this.#correct(b, aim, this.#current.solve);
      if (found.isSolved) return found;
      const next = this.#later.next().value;
      if (!next) return this.#correct(b, aim, (residual) => this.#iterate(residual));
      this.#current = next;
    }
  }

  /** GMRES removes the few directions in which the best factorization is wrong. */
  #iterate(b: Tensor): Tensor {
    const { shape } = b;
    const preconditioner = { shape, apply: this.#current.solve };
    const options = {
      preconditioner,
      tol: 1e-4,
      restart: GMRES_STEPS,
      maxIterations: GMRES_STEPS,
      allowUnconverged: true,
    };
    return gmres({ shape, apply: this.#matrix.multiply }, b, options).x;
  }

  #correct(b: Tensor, aim: number, solve: Factorization['solve']): Corrected {
    const load = frobeniusNorm(b);
    const x = zeroTensor(b.shape);
    const history: number[] = [];
    if (load === 0) return { x, change: x, history, isSolved: true };
    let [residual, before] = [b, Infinity];
    for (;;) {
      const change = solve(residual);
      addScaled(1, change, x);
      const [moved, size] = [frobeniusNorm(change), frobeniusNorm(x)];
      if (!Number.isFinite(size)) throw singular('the discrete equations have a zero pivot');
      residual = scaledCopy(1, b);
      addScaled(-1, this.#matrix.multiply(x), residual);
      const left = frobeniusNorm(residual);
      history.push(left / load);
      const isRounding = left <= ROUNDING * (load + size);
      // A small change means little if the factorization cannot even lower the residual.
      const isSolved = isRounding || (moved <= aim * size && left <= load / 10);
      const isOver = moved > before / 4 || history.length > MOST_CORRECTIONS;
      if (isOver || (isSolved && moved <= aim * size)) return { x, change, history, isSolved };
      before = moved;
    }
  }
}
