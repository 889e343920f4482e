// Golub–Kahan bidiagonalization: αⱼVⱼ = Lᴴ(Uⱼ) − βⱼVⱼ₋₁ and βⱼ₊₁Uⱼ₊₁ = L(Vⱼ) − αⱼUⱼ, from a unit tensor U₁.
import type { Complex } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON, SMALLEST_NORMAL } from '../../core/floats';
import { checkSize } from '../../core/limits';
import { frobeniusNorm, innerProduct } from '../../tensor/norms';
import type { Action } from '../../tensor/operator';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { addMultiple, combine, scale } from '../vectors';
import { Projection } from './projection';

/** An operator, with room for its results that all processes share. The two tensors may be the same. */
export interface Space {
  readonly forward: Action;
  readonly adjoint: Action;
  readonly domain: Tensor;
  readonly range: Tensor;
}

/** What a process keeps, beyond its latest tensors. */
export interface Storage {
  /** Keep both bases whole, and orthogonalize each new tensor against them. */
  readonly reorthogonalize: boolean;
  /** Otherwise: the doubles that the basis V may take before it is dropped. */
  readonly budget: number;
}

/** The steps that test the adjoint, and the mismatch they allow, which admits operators in single precision. */
const TESTED_STEPS = 4;
const ADJOINT_TOLERANCE = 1e-4;

const doublesIn = (x: Tensor): number => x.data.length * (x.imag ? 2 : 1);

/** Removes from x its parts along `basis`, twice if once cancelled much. Returns the new ‖x‖. */
function orthogonalize(x: Tensor, basis: readonly Tensor[]): number {
  let length = frobeniusNorm(x);
  for (let pass = 0; pass < 2 && basis.length > 0; pass++) {
    for (const direction of basis) {
      const { re, im } = innerProduct(direction, x);
      addMultiple(x, { re: -re, im: -im }, direction);
    }
    const before = length;
    length = frobeniusNorm(x);
    if (length > before / 2) break;
  }
  return length;
}

export class Bidiagonalization {
  readonly projection = new Projection();
  private readonly u: Tensor;
  private readonly v: Tensor;
  private readonly us: Tensor[] = [];
  private vs: Tensor[] | undefined = [];
  /** ⟨Lᴴ(U), V⟩, which ⟨U, L(V)⟩ must equal. */
  private pairing: Complex = { re: 0, im: 0 };

  /** `start` has norm 1, or is zero. It is not changed. */
  constructor(
    private readonly space: Space,
    private readonly start: Tensor,
    private readonly storage: Storage,
  ) {
    this.u = copyTensor(start);
    this.v = zeroTensor(space.domain.shape, start.imag !== undefined);
    this.extendDomain(0);
  }

  /** One more step, by one product with L and one with Lᴴ, unless the Krylov space is exhausted. */
  step(): void {
    const { projection, space, u, v } = this;
    if (projection.exhausted) return;
    this.keep();
    space.forward(v, space.range);
    const pairing = projection.steps < TESTED_STEPS ? innerProduct(u, space.range) : undefined;
    combine(u, 1, space.range, -projection.alphas[projection.steps], u);
    const beta = this.normalize(u, this.us);
    if (pairing) this.testAdjoint(pairing);
    projection.betas.push(beta);
    if (beta > 0) this.extendDomain(beta);
    else projection.alphas.push(0);
  }

  /** Σ yⱼVⱼ in a new tensor. A basis that was dropped is generated again. */
  expand(y: Float64Array): Tensor {
    const sum = zeroTensor(this.v.shape, this.v.imag !== undefined);
    if (this.vs) {
      for (let j = 0; j < y.length; j++) addMultiple(sum, y[j], this.vs[j]);
      return sum;
    }
    const replay = new Bidiagonalization(this.space, this.start, { reorthogonalize: false, budget: 0 });
    for (let j = 0; j < y.length; j++) {
      if (j > 0) replay.step();
      addMultiple(sum, y[j], replay.v);
    }
    return sum;
  }

  private extendDomain(beta: number): void {
    const { projection, space, u, v } = this;
    space.adjoint(u, space.domain);
    combine(v, 1, space.domain, -beta, v);
    projection.alphas.push(this.normalize(v, (this.storage.reorthogonalize && this.vs) || []));
    if (projection.steps < TESTED_STEPS) this.pairing = innerProduct(space.domain, v);
  }

  /** Makes x a unit tensor orthogonal to `basis`. Returns the length it had, or 0 if that was mere rounding. */
  private normalize(x: Tensor, basis: readonly Tensor[]): number {
    const length = orthogonalize(x, basis);
    if (!Number.isFinite(length)) {
      throw new KronsolveError('NOT_FINITE', 'applying the operator overflows double precision; scale it');
    }
    if (length <= Math.max(4 * EPSILON * this.projection.scale, SMALLEST_NORMAL)) return 0;
    this.projection.scale = Math.max(this.projection.scale, length);
    scale(x, 1 / length, x);
    return length;
  }

  private keep(): void {
    const { reorthogonalize, budget } = this.storage;
    if (!this.vs) return;
    const doubles = (this.vs.length + 1) * (doublesIn(this.v) + (reorthogonalize ? doublesIn(this.u) : 0));
    if (!reorthogonalize && doubles > budget) {
      this.vs = undefined;
      return;
    }
    const advice = reorthogonalize ? 'use twoPass: true instead of reorthogonalize' : 'use twoPass: true';
    checkSize(doubles, `the basis of ${this.vs.length + 1} steps`, advice);
    this.vs.push(copyTensor(this.v));
    if (reorthogonalize) this.us.push(copyTensor(this.u));
  }

  private testAdjoint({ re, im }: Complex): void {
    const mismatch = Math.hypot(re - this.pairing.re, im - this.pairing.im) / this.projection.scale;
    if (mismatch <= ADJOINT_TOLERANCE) return;
    const evidence = `⟨Y, L(X)⟩ and ⟨Lᴴ(Y), X⟩ differ by ${mismatch.toExponential(1)} of the operator's norm`;
    throw new KronsolveError('OPTION', `operator.applyAdjoint is not the adjoint of operator.apply: ${evidence}`);
  }
}
