// What the methods for exp(t·L)·v share. Time is the share of t gone by, so that t may be negative or complex.
import { type Complex, modulus } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { seededRandom } from '../../core/random';
import { scale } from '../../krylov/vectors';
import { frobeniusNorm, innerProduct } from '../../tensor/norms';
import { planesOf, type Tensor, zeroTensor } from '../../tensor/tensor';
import type { LinearSystem } from '../system';

/** A moment of a solution. Its errors are those made since the moment before, as shares of the solution's size. */
export interface Moment {
  readonly time: number;
  /** The logarithm of the solution's norm. */
  readonly logSize: number;
  readonly truncation: number;
  readonly rounding: number;
}

/**
 * Advances a state of norm 1 by at most `span`, with a truncation error of at most `rate` per unit of time, and scales it
 * to norm 1 again. The state changes only after the last product. The last moment is where the step ended.
 */
export type Stepper = (state: Tensor, span: number, rate: number) => readonly Moment[];

/** A system and a time, with the tensors that methods work on. */
export class Problem {
  private weighted: Tensor | undefined;

  /** `count` is called before each product or solve, and may throw to end the run. */
  constructor(
    readonly system: LinearSystem,
    readonly t: Complex,
    readonly isComplex: boolean,
    readonly count: () => void,
  ) {}

  /** t·L is this times a Hermitian operator, if L is Hermitian or skew. */
  get factor(): Complex {
    return this.system.symmetry === 'skew' ? { re: -this.t.im, im: this.t.re } : this.t;
  }

  get keepsNorm(): boolean {
    return this.system.symmetry !== 'none' && this.factor.re === 0;
  }

  /** ‖t·L‖ by the system's bounds, or 0 without them. */
  get knownSize(): number {
    const [least, greatest] = this.system.bounds ?? [0, 0];
    return modulus(this.t) * Math.max(-least, greatest);
  }

  readonly vector = (): Tensor => zeroTensor(this.system.shape, this.isComplex, 'a work tensor');

  /** y ← L·x. */
  readonly apply = (x: Tensor, y: Tensor): void => {
    this.count();
    this.system.apply(x, y);
  };

  /** M·x, which lasts until the next call. */
  weigh(x: Tensor): Tensor {
    if (!this.system.mass) return x;
    this.weighted ??= this.vector();
    this.system.mass(x, this.weighted);
    return this.weighted;
  }

  /** The system's norm, of a tensor of moderate size. Throws `NOT_FINITE`. */
  norm(x: Tensor, weighted: Tensor = this.weigh(x)): number {
    const size = weighted === x ? frobeniusNorm(x) : Math.sqrt(Math.abs(innerProduct(x, weighted).re));
    if (Number.isFinite(size)) return size;
    throw new KronsolveError('NOT_FINITE', 'a product with the operator overflows double precision; scale it');
  }

  /** Scales x to norm 1, unless it is zero, and returns the norm it had. */
  normalize(x: Tensor): number {
    const size = this.norm(x);
    if (size > 0) scale(x, 1 / size, x);
    return size;
  }

  /** The same random tensor of norm 1 at each call. */
  random(): Tensor {
    const [x, random] = [this.vector(), seededRandom(1)];
    for (const plane of planesOf(x)) for (let i = 0; i < plane.length; i++) plane[i] = random.uniform() - 0.5;
    this.normalize(x);
    return x;
  }
}
