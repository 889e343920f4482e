// The equation as a method sees it: B(u) = r, with B = L·M of moderate size and ‖r‖ = 1. The preconditioner M acts on
// the right, so the residual that a method tracks is that of the user's equation.
import { KronsolveError } from '../core/errors';
import { moderatingExponent, timesPowerOfTwo } from '../core/floats';
import { type Random, seededRandom } from '../core/random';
import { frobeniusNorm, rescale } from '../tensor/norms';
import type { Action, LinearMap } from '../tensor/operator';
import { planesOf, type Tensor, zeroTensor } from '../tensor/tensor';
import { scale } from './vectors';

/** A map times a power of two that makes its size moderate. The first product decides the power. */
class ModerateMap {
  private exponent: number | undefined;

  constructor(
    private readonly map: LinearMap,
    private readonly name: string,
  ) {}

  get hasAdjoint(): boolean {
    return this.map.adjoint !== undefined;
  }

  readonly forward: Action = (x, y) => {
    this.map.forward(x, y);
    this.moderate(x, y);
  };

  readonly adjoint: Action = (x, y) => {
    this.map.adjoint?.(x, y);
    this.moderate(x, y);
  };

  /** `value` times the power of two. */
  times(value: number): number {
    return timesPowerOfTwo(value, this.exponent ?? 0);
  }

  private moderate(x: Tensor, y: Tensor): void {
    if (this.exponent === undefined) {
      const size = frobeniusNorm(y);
      if (!Number.isFinite(size)) {
        throw new KronsolveError('NOT_FINITE', `${this.name} overflows double precision; scale it`);
      }
      if (size === 0) return;
      this.exponent = moderatingExponent(size / frobeniusNorm(x));
    }
    rescale(y, this.exponent);
  }
}

/** The maps and the work tensors of one run. */
export class System {
  readonly operator: ModerateMap;
  readonly preconditioner: ModerateMap | undefined;
  private readonly shape: readonly number[];
  private readonly random: Random;
  private between: Tensor | undefined;

  constructor(
    operator: LinearMap,
    preconditioner: LinearMap | undefined,
    private readonly complex: boolean,
    seed: number,
  ) {
    this.operator = new ModerateMap(operator, 'operator');
    this.preconditioner = preconditioner && new ModerateMap(preconditioner, 'preconditioner');
    this.shape = operator.shape;
    this.random = seededRandom(seed);
  }

  /** A new tensor of zeros. */
  readonly vector = (): Tensor => zeroTensor(this.shape, this.complex, 'a work tensor');

  /** y ← B(x). */
  readonly forward: Action = (x, y) => this.operator.forward(this.precondition(x), y);

  /** y ← Bᴴ(x). Both maps must have adjoints. */
  readonly adjoint: Action = (x, y) => {
    const image = this.preconditioner ? this.spare() : y;
    this.operator.adjoint(x, image);
    this.preconditioner?.adjoint(image, y);
  };

  /** M(x), which lasts until the next product. */
  precondition(x: Tensor): Tensor {
    if (!this.preconditioner) return x;
    this.preconditioner.forward(x, this.spare());
    return this.spare();
  }

  /** Fills y with a random tensor of norm 1. */
  randomize(y: Tensor): void {
    for (const plane of planesOf(y)) for (let i = 0; i < plane.length; i++) plane[i] = this.random.uniform() - 0.5;
    scale(y, 1 / frobeniusNorm(y), y);
  }

  /**
   * Sets the shadow residual of a two-sided method from `image` = B(r). It is Mᴴ·M·B(r), which gives the iterates of the
   * method preconditioned on the left, or B(r) if M has no adjoint; after a failed cycle it is random.
   */
  chooseShadow(shadow: Tensor, image: Tensor, isRetry: boolean): void {
    if (isRetry) this.randomize(shadow);
    else if (this.preconditioner?.hasAdjoint) this.preconditioner.adjoint(this.precondition(image), shadow);
    else scale(shadow, 1, image);
  }

  private spare(): Tensor {
    this.between ??= this.vector();
    return this.between;
  }
}
