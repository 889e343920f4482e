// The equations on one mesh under an integrator, with the energy by which their steps are watched.

import { rangeOf } from '../../../core/floats';
import { exponentialFlow } from '../../../evolve/exponential/index';
import type { Flow } from '../../../evolve/flow';
import { durationOf } from '../../../evolve/schedule';
import { type Forcing, gauss3, midpoint, rk4 } from '../../../evolve/steppers/index';
import { normIn } from '../../../evolve/steppers/watch';
import type { LinearSystem } from '../../../evolve/system';
import { following } from '../../../evolve/timing';
import { largestEntry } from '../../../tensor/norms';
import type { Action } from '../../../tensor/operator';
import { planesOf, type Tensor } from '../../../tensor/tensor';
import type { Drives } from '../../evolution/drives';
import type { Accuracy } from './accuracy';
import type { Equations } from './equations';
import type { Medium } from './medium';
import { Resolvent } from './resolvent';
import { forcingOf } from './sources';

export const INTEGRATORS = ['rk4', 'midpoint', 'gauss3', 'arnoldi', 'rational'] as const;

export type Integrator = (typeof INTEGRATORS)[number];

/** Just inside the 2.785 at which RK4's region of stability ends on the negative axis. */
const RK4_REACH = 2.7;

/** Krylov methods control the error in the energy, of which u is a small part, so they aim at this share of `tol`. */
const EXPONENTIAL_SHARE = 0.1;

/** They could take the run in one step, but then would not report progress. */
const REPORTS = 4;

const weighing =
  (weights: Float64Array): Action =>
  (x, y) => {
    const targets = planesOf(y);
    for (const [plane, from] of planesOf(x).entries()) {
      const to = targets[plane];
      for (let i = 0; i < to.length; i++) to[i] = weights[i] * from[i];
    }
  };

/** About the largest eigenvalue. On equal cells of one material, an axis adds at most (k + 1)(k + 2)·speed/width at degree k. */
function spectralRadius({ medium, upwinds, restoring }: Equations): number {
  const rates = restoring.map((value) => Math.sqrt(Math.abs(value)));
  for (const { axis, stride, diffusion } of upwinds) {
    const { size } = axis.element;
    for (let i = 0; i < rates.length; i++) {
      const cell = Math.floor((Math.floor(i / stride) % axis.size) / size);
      rates[i] += (size * (size + 1) * Math.sqrt(diffusion[i] / medium.density[i])) / axis.width(cell);
    }
  }
  return rangeOf(rates)[1];
}

/** In units of the square of the first state's largest entry, which keeps it in range. */
function energyOf(equations: Equations, start: Tensor): Flow['invariant'] {
  const { reaction } = equations.medium;
  const unit = largestEntry(start) || 1;
  const sumWith = (weights: Float64Array, { data }: Tensor): number => {
    let sum = 0;
    for (let i = 0; i < data.length; i++) sum += weights[i] * (data[i] / unit) ** 2;
    return sum;
  };
  const signed = equations.energyWeights(reaction);
  return {
    name: 'energy',
    of: (state) => sumWith(signed, state),
    scale: (state) => sumWith(signed.map(Math.abs), state),
  };
}

function exponentialStepper(
  system: LinearSystem,
  method: 'arnoldi' | 'rational',
  medium: Medium,
  growthRate: number,
): Flow {
  const duration = durationOf(medium.setup.schedule);
  const tol = EXPONENTIAL_SHARE * medium.setup.schedule.tol;
  return { ...exponentialFlow(system, { method, tol, duration, growthRate }), firstStep: duration / REPORTS };
}

/** It shows `accuracy` the states between the snapshots too. */
export function flowOf(
  equations: Equations,
  start: Tensor,
  integrator: Integrator,
  drives: Drives,
  accuracy: Accuracy,
): Flow {
  const { medium, shape, apply, restoring } = equations;
  // The energy does not bound u. With density·growth²·u² added it does, and its root grows at most at that rate.
  const growth = Math.sqrt(Math.max(0, -rangeOf(restoring)[0]) + (0.25 / durationOf(medium.setup.schedule)) ** 2);
  const stiffness = medium.reaction.map((value, i) => Math.max(0, value) + medium.density[i] * growth ** 2);
  const resolvent = new Resolvent(equations);
  const system: LinearSystem = {
    shape,
    isComplex: false,
    apply,
    mass: weighing(equations.energyWeights(stiffness)),
    symmetry: 'none',
    resolvent: resolvent.at,
  };
  const size = normIn(system);
  const stride = { t: 0, dt: 0 };
  const drive = forcingOf(equations, drives, stride);
  let push = 0;
  const forcing: Forcing | undefined =
    drive &&
    ((t, y) => {
      drive(t, y);
      push = Math.max(push, size(y));
    });
  const stepper =
    integrator === 'arnoldi' || integrator === 'rational'
      ? exponentialStepper(system, integrator, medium, growth)
      : { rk4, midpoint, gauss3 }[integrator](system, { forcing });
  const isClosed = !drive && medium.setup.box.every(({ absorbers }) => !absorbers.some(Boolean));
  const flow: Flow = {
    ...stepper,
    step(state, t, dt) {
      [stride.t, stride.dt] = [t, dt];
      const error = stepper.step(state, t, dt);
      accuracy.overhear(state, t + dt);
      return error;
    },
    within(pass) {
      accuracy.forget();
      return integrator === 'rk4' ? pass() : resolvent.within(pass);
    },
    norm: accuracy.norm,
    peak: accuracy.peak,
    size,
    ceiling(before, _, dt) {
      const ceiling = (before + dt * push) * Math.exp(growth * dt);
      push = 0;
      return ceiling;
    },
    invariant: isClosed ? energyOf(equations, start) : undefined,
    stableStep: integrator === 'rk4' ? RK4_REACH / spectralRadius(equations) : undefined,
  };
  return following(flow, drives);
}
