// Tikhonov's problem projected on k steps of bidiagonalization: min ‖B y − e₁‖² + damping² ‖y‖², where B is lower
// bidiagonal, with α₁ … αₖ on its diagonal and β₂ … βₖ₊₁ below.

/** The solution of a projected problem. */
export interface Fit {
  /** The solution is `y / unit`, which may be out of range. */
  readonly y: Float64Array;
  readonly unit: number;
  /** (damping / unit)². */
  readonly weight: number;
  /** ‖B y − e₁‖. */
  readonly residual: number;
  /** The minimum itself, λ e₁ᵀ(BBᵀ + λ)⁻¹e₁. */
  readonly minimum: number;
}

/** A weight below this changes nothing, and its reciprocal is safely finite. */
const LEAST_WEIGHT = 1e-120;

/** The coefficients of a bidiagonalization. */
export class Projection {
  /** α₁ … αₖ₊₁. The last is zero once the Krylov space is exhausted. */
  readonly alphas: number[] = [];
  /** β₂ … βₖ₊₁. */
  readonly betas: number[] = [];
  /** The largest coefficient: a lower bound of ‖L‖, and soon near it. */
  scale = 0;

  get steps(): number {
    return this.betas.length;
  }

  get exhausted(): boolean {
    return this.alphas[this.steps] === 0;
  }

  /** The iterate. Its residual and minimum are Gauss–Radau rules, and bound those of the full problem from above. */
  radau(damping: number): Fit {
    return this.solve(damping, 0);
  }

  /** With αₖ₊₁ appended to make B square, the residual and minimum are Gauss rules, and bound them from below. */
  gauss(damping: number): Pick<Fit, 'residual' | 'minimum'> {
    return this.solve(damping, this.alphas[this.steps]);
  }

  /**
   * Eliminates r = e₁ − B y, Bᵀr = λy from the bottom up, in O(k). That gives a continued fraction with positive terms,
   * so nothing cancels, however small λ or the residual is.
   */
  private solve(damping: number, corner: number): Fit {
    const { alphas, betas, steps } = this;
    const unit = Math.max(this.scale, damping) || 1;
    const weight = Math.max((damping / unit) ** 2, LEAST_WEIGHT);
    const y = new Float64Array(steps);
    const decay = new Float64Array(steps);
    let share = weight / (weight + (corner / unit) ** 2);
    for (let j = steps - 1; j >= 0; j--) {
      const alpha = alphas[j] / unit;
      const beta = betas[j] / unit;
      const pivot = weight + beta * beta * share;
      y[j] = alpha / pivot;
      decay[j] = -beta * share;
      share = pivot / (pivot + alpha * alpha);
    }
    let entry = share;
    let squares = entry * entry;
    for (let j = 0; j < steps; j++) {
      y[j] *= entry;
      entry = decay[j] * y[j];
      squares += entry * entry;
    }
    return { y, unit, weight, residual: Math.sqrt(squares), minimum: share };
  }
}
