// f and the boundary data, as a forcing of the system.
import { runOf } from '../../../evolve/schedule';
import type { Forcing } from '../../../evolve/steppers/index';
import { oneSided } from '../../../evolve/timing';
import type { End } from '../../../spectral/axis';
import { lobattoRule } from '../../../spectral/quadrature';
import type { Extent, Wall } from '../../box';
import { type Drives, sampleAt } from '../../evolution/drives';
import type { Equations } from './equations';
import { type Medium, RATE } from './medium';
import type { AtWalls, Pair } from './upwind';

/** The step that is being taken. */
export interface Stride {
  t: number;
  dt: number;
}

/** Values along a wall, at a time within a step. */
type Signal = (t: number, stride: Stride) => Float64Array;

/** Dirichlet data are interpolated at this many Gauss–Lobatto points of a step, which is good for order 8. */
const STEP_NODES = 5;

const endAt = (box: readonly Extent[], [mode, side]: Wall): End | undefined => {
  const { ends } = box[mode];
  return ends === 'periodic' ? undefined : ends[side];
};

export const isDirichlet = (box: readonly Extent[], wall: Wall): boolean => endAt(box, wall)?.slope === 0;

/** Whether a wall's data move anything. A constant value does not. */
export function isDriven(box: readonly Extent[], wall: Wall): boolean {
  const formula = box[wall[0]].data[wall[1]]?.formula ?? 0;
  return isDirichlet(box, wall) ? typeof formula === 'function' : formula !== 0;
}

export const wallsOf = (box: readonly Extent[]): Wall[] =>
  box.flatMap(({ data }, mode) => data.map((_, side): Wall => [mode, side]));

/** u on a Dirichlet wall. */
export function dirichletValues(medium: Medium, wall: Wall, t: number): Float64Array {
  const { box } = medium.setup;
  const { value } = endAt(box, wall) as End;
  return sampleAt(box[wall[0]].data[wall[1]], medium.wallGrid(wall), t).map((g) => g / value);
}

/** Turns values at the points, in place, into the coefficients of Newton's form. */
function dividedDifferences(points: Float64Array, values: Float64Array[]): Float64Array[] {
  for (let order = 1; order < points.length; order++) {
    for (let i = points.length - 1; i >= order; i--) {
      const [own, before, gap] = [values[i], values[i - 1], points[i] - points[i - order]];
      for (let line = 0; line < own.length; line++) own[line] = (own[line] - before[line]) / gap;
    }
  }
  return values;
}

/**
 * p on a Dirichlet wall: the derivative of the data's interpolant over the step. Its integral is the exact change of the
 * data, so not even a jump is lost.
 */
function rateSignal(medium: Medium, wall: Wall): Signal {
  const fractions = lobattoRule(STEP_NODES).nodes.map((s) => (1 + s) / 2);
  let held = { t: Number.NaN, dt: Number.NaN, differences: [] as Float64Array[] };
  return (time, { t, dt }) => {
    if (held.t !== t || held.dt !== dt) {
      const values = Array.from(fractions, (s) => dirichletValues(medium, wall, t + s * dt));
      held = { t, dt, differences: dividedDifferences(fractions, values) };
    }
    const s = (time - t) / dt;
    return held.differences[0].map((_, line) => {
      let [value, slope] = [0, 0];
      for (let i = STEP_NODES - 1; i >= 0; i--) {
        slope = slope * (s - fractions[i]) + value;
        value = value * (s - fractions[i]) + held.differences[i][line];
      }
      return slope / dt;
    });
  };
}

/** q beyond a Neumann or an absorbing wall. */
function fluxSignal(medium: Medium, wall: Wall): Signal {
  const { box, diffusion } = medium.setup;
  const [mode, side] = wall;
  const grid = medium.wallGrid(wall);
  const inward = (side === 0 ? 1 : -1) / (endAt(box, wall) as End).slope;
  const stiffness = box[mode].absorbers[side] ? undefined : medium.atWall(diffusion[mode], wall);
  return (t) => sampleAt(box[mode].data[side], grid, t).map((g, line) => inward * g * (stiffness?.[line] ?? 1));
}

/** Undefined if nothing drives the waves. `stride` must be kept up to date by whoever steps. */
export function forcingOf(equations: Equations, drives: Drives, stride: Stride): Forcing | undefined {
  const { medium } = equations;
  const { box, f } = medium.setup;
  const signals = box.map((_, mode) => {
    const signalAt = (side: number, isRate: boolean): Signal | undefined => {
      const wall: Wall = [mode, side];
      if (!isDriven(box, wall) || isDirichlet(box, wall) !== isRate) return undefined;
      return (isRate ? rateSignal : fluxSignal)(medium, wall);
    };
    return { mode, p: [signalAt(0, true), signalAt(1, true)], q: [signalAt(0, false), signalAt(1, false)] };
  });
  const driven = signals.filter(({ p, q }) => [...p, ...q].some(Boolean));
  if (f.formula === 0 && driven.length === 0) return undefined;
  let rest: Float64Array | undefined;
  const { times } = medium.setup.schedule;
  const inside = oneSided(drives, runOf({ times }));
  return (time, { data }) => {
    const t = inside(time, stride.t, stride.dt);
    data.fill(0);
    if (f.formula !== 0) {
      const [force, values] = [equations.part(data, RATE), sampleAt(f, medium.grid, t)];
      for (let i = 0; i < force.length; i++) force[i] = values[i] / medium.density[i];
    }
    const read = ([lower, upper]: (Signal | undefined)[], at: number): AtWalls => [
      lower?.(at, stride),
      upper?.(at, stride),
    ];
    for (const { mode, p, q } of driven) {
      const outside: Pair<AtWalls> = { p: read(p, time), q: read(q, t) };
      rest ??= new Float64Array(data.length);
      equations.addRates(mode, rest, data, outside);
    }
  };
}
