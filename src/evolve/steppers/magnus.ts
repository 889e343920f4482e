// y′ = L(t)·y + g(t) by Magnus's expansion: a step is the exact flow of one constant system, y′ = G·y + b.
import { addMultiple, assign, combineThree } from '../../krylov/vectors';
import type { Action } from '../../tensor/operator';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { type ExponentialFlowSettings, exponential } from '../exponential';
import { Overflow } from '../exponential/substeps';
import type { Flow } from '../flow';
import type { LinearSystem } from '../system';
import { workTensors } from './caches';
import { type Forcing, normIn, type StepperOptions, type Traits, type VaryingSystem, watched } from './watch';

export interface MagnusOptions extends StepperOptions {
  /** Of the exponential in each step. */
  readonly exponential?: ExponentialFlowSettings;
}

/** The two Gauss nodes lie this share of a step from its middle. */
const OFFSET = Math.sqrt(3) / 6;

/** Takes a step whose exponentials may overflow, and leaves that in the state, for the loop to report as instability. */
export function unlessOverflowing(state: Tensor, step: () => number | undefined): number | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Overflow)) throw error;
    state.data.fill(Infinity);
    return undefined;
  }
}

/** G = (L₁ + L₂)/2 + twist·(L₂L₁ − L₁L₂), in four products. It is skew if they are. */
function generator(
  first: LinearSystem,
  second: LinearSystem,
  twist: number,
  work: (like: Tensor) => Tensor[],
): LinearSystem {
  const apply: Action = (x, y) => {
    const [early, late, inner] = work(x);
    first.apply(x, early);
    second.apply(x, late);
    first.apply(late, inner);
    combineThree(y, 0.5, early, 0.5, late, -twist, inner);
    second.apply(early, inner);
    addMultiple(y, twist, inner);
  };
  const { shape, mass } = first;
  const symmetry = first.symmetry === 'skew' && second.symmetry === 'skew' ? 'skew' : 'none';
  return { shape, isComplex: first.isComplex || second.isComplex, apply, symmetry, ...(mass && { mass }) };
}

/** All but the last entry of a vector, as a tensor of this shape. */
function headOf({ data, imag }: Tensor, shape: readonly number[]): Tensor {
  return new Tensor(shape, data.subarray(0, -1), imag?.subarray(0, -1));
}

/** y′ = G·y + b as a system with no source, in one more unknown that stays at `level`. */
function bordered({ shape, isComplex, apply, mass }: LinearSystem, b: Tensor, level: number): LinearSystem {
  const last = b.data.length;
  const extended =
    (action: Action, corner: 0 | 1): Action =>
    (x, y) => {
      action(headOf(x, shape), headOf(y, shape));
      const [re, im] = [x.data[last], x.imag?.[last] ?? 0];
      if (!corner) addMultiple(headOf(y, shape), { re: re / level, im: im / level }, b);
      y.data[last] = corner * re;
      if (y.imag) y.imag[last] = corner * im;
    };
  const symmetry = 'none';
  return {
    shape: [last + 1],
    isComplex,
    apply: extended(apply, 0),
    symmetry,
    ...(mass && { mass: extended(mass, 1) }),
  };
}

/** state ← the solution of y′ = G·y + b after dt. Returns the estimated error. */
function follow(
  system: LinearSystem,
  b: Tensor | undefined,
  state: Tensor,
  dt: number,
  given: ExponentialFlowSettings,
): number {
  const { tol = 1e-10, duration = dt, onStep } = given;
  // The passes of the loop show how errors grow, so a step need not find out.
  const settings = { growthRate: 0, ...given, tol: (tol * dt) / duration };
  const norm = normIn(system);
  const push = b ? dt * norm(b) : 0;
  const level = b && push > 0 ? Math.max(push, norm(state)) : 0;
  if (!b || level === 0) {
    const result = exponential(system, state, dt, settings);
    assign(state, result.x);
    onStep?.(result);
    return result.error;
  }
  const start = zeroTensor([state.data.length + 1], state.imag !== undefined);
  assign(headOf(start, state.shape), state);
  start.data[state.data.length] = level;
  const result = exponential(bordered(system, b, level), start, dt, settings);
  assign(state, headOf(result.x, state.shape));
  onStep?.(result);
  return result.error;
}

function stepOf(
  systemAt: VaryingSystem,
  order: 2 | 4,
  settings: ExponentialFlowSettings,
  forcing?: Forcing,
): Flow['step'] {
  const [sources, work] = [workTensors(3), workTensors(3)];
  /** The source of the constant system, from the same formula as G. */
  const sourceOf = (
    like: Tensor,
    times: readonly number[],
    systems: readonly LinearSystem[],
    twist: number,
  ): Tensor => {
    const [b, late, product] = sources(like);
    forcing?.(times[0], b);
    if (order === 2) return b;
    forcing?.(times[1], late);
    systems[1].apply(b, product);
    combineThree(b, 0.5, b, 0.5, late, twist, product);
    systems[0].apply(late, product);
    addMultiple(b, -twist, product);
    return b;
  };
  return (state, t, dt) => {
    const times = (order === 2 ? [0] : [-OFFSET, OFFSET]).map((offset) => t + (0.5 + offset) * dt);
    const systems = times.map((time) => systemAt(time));
    const twist = (OFFSET * dt) / 2;
    const [first, second = first] = systems;
    const system = first === second ? first : generator(first, second, twist, work);
    const b = forcing && sourceOf(state, times, systems, twist);
    if (!state.data.every(Number.isFinite)) return undefined;
    return unlessOverflowing(state, () => follow(system, b, state, dt, settings));
  };
}

/**
 * Magnus's method of order 2, with L at the middle of the step, or of order 4, with L at two Gauss nodes. A step is one
 * exponential, whose products cost four of L at order 4. It keeps the norm of a skew system, and throws as `exponential` does.
 */
export function magnus(systemAt: VaryingSystem, traits: Traits, order: 2 | 4, options: MagnusOptions = {}): Flow {
  const stepWith = (forcing?: Forcing): Flow['step'] => stepOf(systemAt, order, options.exponential ?? {}, forcing);
  return watched({ order, isAStable: false, stepWith }, traits, options);
}
