// What every stepper of a linear system tells the loop: its norm, its invariant, and how far the solution may grow.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { addMultiple, assign } from '../../krylov/vectors';
import { scaledCopy } from '../../tensor/arithmetic';
import { frobeniusNorm, innerProduct, largestEntry } from '../../tensor/norms';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import type { Flow } from '../flow';
import type { LinearSystem } from '../system';
import { workTensors } from './caches';

/** y ← g(t), for y′ = L·y + g(t). With a mass matrix, g is M⁻¹f. A complex g needs a complex state. */
export type Forcing = (t: number, y: Tensor) => void;

export interface StepperOptions {
  readonly forcing?: Forcing | undefined;
  /** The norm by which instability shows, such as the root of an energy; that of the system by default. */
  readonly size?: (state: Tensor) => number;
}

/** The system at any time. Its shape, field and mass matrix stay. Each time needs its own object: several are in use at once. */
export type VaryingSystem = (t: number) => LinearSystem;

/** What is known of a system at all times. */
export type Traits = Pick<LinearSystem, 'mass' | 'symmetry'>;

/** A method before it is watched. */
export interface Scheme {
  readonly order: number;
  /** Whether it is a Gauss method, which at no step lets a mode grow that truly does not, and damps no stiff one. */
  readonly isAStable: boolean;
  readonly stepWith: (forcing: Forcing | undefined) => Flow['step'];
}

/** Growth past this factor is looked into, which is before the loop would call it instability. */
const SUSPECT = 1.5;

/** A mode beyond the limit of an explicit method differs from its half steps by more than this share. */
const MOST_GAP = 0.25;

/** An A-stable method overshoots only near a pole, where this factor is soon passed. */
const MOST_EXCESS = 4;

/** After true growth to this size, an overflow is the solution's own. */
const NEAR_OVERFLOW = 1e280;

/** √⟨y, M·y⟩, right at any scale. */
export function normIn({ mass }: Traits): (state: Tensor) => number {
  if (!mass) return frobeniusNorm;
  const work = workTensors(1);
  const root = (y: Tensor): number => {
    const [image] = work(y);
    mass(y, image);
    return Math.sqrt(Math.abs(innerProduct(y, image).re));
  };
  return (y) => {
    const plain = root(y);
    if (plain > 1e-140 && plain < 1e140) return plain;
    const largest = largestEntry(y);
    return largest > 1e-300 && largest < Infinity ? largest * root(scaledCopy(1 / largest, y)) : plain;
  };
}

/**
 * The flow of a scheme. Sources raise its ceiling by their size. No useful bound is known on what a general L adds, so
 * such growth is believed if two half steps confirm it.
 */
export function watched(scheme: Scheme, traits: Traits, { forcing, size: ownSize }: StepperOptions): Flow {
  const norm = normIn(traits);
  const size = ownSize ?? norm;
  const mayGrow = traits.symmetry !== 'skew' || ownSize !== undefined;
  let push = 0;
  const advance = scheme.stepWith(
    forcing &&
      ((t, y) => {
        forcing(t, y);
        push = Math.max(push, size(y));
      }),
  );
  const work = workTensors(1);
  let latest: Tensor | undefined;
  let hasGrown = false;

  const isConfirmed = (after: Tensor, ceiling: number, t: number, dt: number): boolean => {
    const halves = copyTensor(work(after)[0]);
    advance(halves, t, dt / 2);
    advance(halves, t + dt / 2, dt / 2);
    if (scheme.isAStable) return size(after) <= MOST_EXCESS * Math.max(ceiling, size(halves));
    addMultiple(halves, -1, after);
    return size(halves) <= MOST_GAP * size(after);
  };

  return {
    order: scheme.order,
    mayRing: scheme.isAStable,
    norm,
    size,
    step(state, t, dt) {
      [push, latest] = [0, state];
      if (mayGrow) assign(work(state)[0], state);
      return advance(state, t, dt);
    },
    ceiling(before, t, dt) {
      const ceiling = before + dt * push;
      if (!mayGrow || !latest) return ceiling;
      const reached = size(latest);
      if (!(reached < Infinity) && hasGrown && before > NEAR_OVERFLOW) {
        throw new KronsolveError(
          'NOT_FINITE',
          `the solution overflows double precision by t = ${describeScalar(t + dt)}`,
        );
      }
      if (!(reached > SUSPECT * ceiling && reached < Infinity && isConfirmed(latest, ceiling, t, dt))) return ceiling;
      hasGrown = true;
      return reached;
    },
    ...(traits.symmetry === 'skew' && !forcing && { invariant: { name: 'norm', of: norm } }),
  };
}
