// uₜₜ + L·u + cubic·u³ = f by the Krylov subspace spectral method of Rester, Vasilyeva and Lambers, "Convergence analysis
// of a Krylov subspace spectral method for the 1D wave equation in an inhomogeneous medium". Each mode interpolates the
// functions of L in the exact solution at its own symbol and at 0. A state holds u and uₜ along its first mode.
import type { Flow } from '../../../evolve/flow';
import { waveWeights } from '../../../evolve/kss/differences';
import { addTerms, newtonTerms, transformedPowers } from '../../../evolve/kss/kernel';
import { recent } from '../../../evolve/steppers/caches';
import { extremesOf, type GridOperator, meanOf } from '../../../spectral/uniform/operator';
import { addScaled } from '../../../tensor/arithmetic';
import { frobeniusNorm, innerProduct, largestEntry } from '../../../tensor/norms';
import { Tensor, zeroTensor } from '../../../tensor/tensor';
import { halvesOf } from '../state';

/** The equation on a grid, divided by its density. */
export interface GridWave {
  readonly operator: GridOperator;
  readonly cubic: number;
  /** f at the nodes, in new memory. */
  readonly source: ((t: number) => Tensor) | undefined;
  readonly duration: number;
}

type Linear = Pick<GridOperator, 'grid' | 'apply' | 'symbol'>;

/** The weights of cos(√z·dt), integrated over dt this many times. */
type Weights = (integrals: -1 | 0 | 1 | 2) => readonly Tensor[];

/** A whole step, and the two pieces of one that a snapshot breaks. */
const KEPT_LENGTHS = 3;

/** With a varying diffusion, the fastest mode may turn through about this angle in a step. It resonates near π. */
const STABLE_ANGLE = 2.5;

const weightsOf = (symbol: Float64Array, dt: number): Weights =>
  recent(4, (integrals) => waveWeights(integrals as -1 | 0 | 1 | 2, dt, symbol));

/** The state after a step of uₜₜ + L·u = push from (u, uₜ). What is undefined is 0. */
function propagate(
  linear: Linear,
  weights: Weights,
  [u, rate, push]: readonly [Tensor | undefined, Tensor, Tensor | undefined],
  state: Tensor,
): void {
  const terms = [u, rate, push].map((x) => x && newtonTerms(transformedPowers(linear, x, 2), [linear.symbol, 0]));
  state.data.fill(0);
  for (const [derivative, sum] of halvesOf(state).entries()) {
    for (const [j, own] of terms.entries()) if (own) addTerms(weights((j - derivative) as -1 | 0 | 1 | 2), own, sum);
  }
  linear.grid.inverse(state, state);
}

/** Exact for constant coefficients and a steady f, at any step. */
function linearStep({ operator, source }: GridWave): Flow['step'] {
  const weights = recent(KEPT_LENGTHS, (dt) => weightsOf(operator.symbol, dt));
  return (state, t, dt) => void propagate(operator, weights(dt), [...halvesOf(state), source?.(t + dt / 2)], state);
}

/** The change of u solves the equation linearized about the step's first u, as in an exponential Rosenbrock method. */
function cubicStep({ operator, cubic, source }: GridWave): Flow['step'] {
  const { grid } = operator;
  return (state, t, dt) => {
    const [u, rate] = halvesOf(state);
    const before = new Tensor(u.shape, u.data.slice());
    const stiffening = u.data.map((value) => 3 * cubic * value * value);
    const mean = meanOf(stiffening);
    const tangent: Linear = {
      grid,
      symbol: operator.symbol.map((value) => value + mean),
      apply: (x, y) => {
        operator.apply(x, y);
        for (let i = 0; i < stiffening.length; i++) y.data[i] += stiffening[i] * x.data[i];
      },
    };
    const force = zeroTensor(grid.shape);
    operator.apply(u, force);
    for (let i = 0; i < stiffening.length; i++) force.data[i] = -force.data[i] - (stiffening[i] * u.data[i]) / 3;
    if (source) addScaled(1, source(t + dt / 2), force);
    propagate(tangent, weightsOf(tangent.symbol, dt), [undefined, rate, force], state);
    addScaled(1, before, u);
    return undefined;
  };
}

/** Σ uₜ² + u·(L + shift)·u + cubic·u⁴/2 over the square of `unit`, which keeps it in range. */
function energyOf(operator: GridOperator, state: Tensor, shift: number, cubic: number, unit: number): number {
  const [u, rate] = halvesOf(
    new Tensor(
      state.shape,
      state.data.map((value) => value / unit),
    ),
  );
  const image = zeroTensor(u.shape);
  operator.apply(u, image);
  for (let i = 0; i < u.data.length; i++) {
    image.data[i] += (shift + (cubic && (cubic * (u.data[i] * unit) ** 2) / 2)) * u.data[i];
  }
  return innerProduct(rate, rate).re + innerProduct(u, image).re;
}

/** Of order 2. A step takes two products with L and six transforms, and one and two more for f. */
export function kssFlow(wave: GridWave, start: Tensor): Flow {
  const { operator, cubic, source, duration } = wave;
  // The energy does not bound u. With this shift it does, and its root grows at most at the rate `growth`.
  const feeding = Math.max(0, -extremesOf(operator.reaction)[0]);
  const growth = Math.sqrt(feeding + (0.25 / duration) ** 2);
  const rootEnergy = (state: Tensor, shift: number, quartic: number): number => {
    const unit = largestEntry(state);
    return unit && unit * Math.sqrt(Math.abs(energyOf(operator, state, shift, quartic, unit)));
  };
  let push = 0;
  const watched = (t: number): Tensor => {
    const values = (source as (time: number) => Tensor)(t);
    push = Math.max(push, frobeniusNorm(values));
    return values;
  };
  const advance = (cubic === 0 ? linearStep : cubicStep)({ ...wave, source: source && watched });
  const unit = largestEntry(start) || 1;
  let focusing = 0;
  return {
    order: 2,
    mayBlowUp: cubic < 0,
    step(state, t, dt) {
      // A negative cubic term has no energy to bound it, so it counts as a source.
      const [u] = halvesOf(state);
      if (cubic < 0) focusing = -cubic * largestEntry(u) ** 2 * frobeniusNorm(u);
      return advance(state, t, dt);
    },
    size: (state) => rootEnergy(state, feeding + growth ** 2, Math.max(0, cubic)),
    ceiling(before, _, dt) {
      const ceiling = (before + dt * (push + focusing)) * Math.exp(growth * dt);
      push = 0;
      return ceiling;
    },
    invariant: source
      ? undefined
      : {
          name: 'energy',
          of: (state) => energyOf(operator, state, 0, cubic, unit),
          scale: (state) => energyOf(operator, state, 2 * feeding, Math.abs(cubic), unit),
        },
    stableStep:
      typeof operator.diffusion === 'number' ? undefined : STABLE_ANGLE / Math.sqrt(operator.bounds[1] + feeding),
  };
}
