// One pass through a run: steps, snapshots, drift, and the watch for instability.
import { checkSize } from '../core/limits';
import { addScaled } from '../tensor/arithmetic';
import { frobeniusNorm } from '../tensor/norms';
import { copyTensor, planesOf, type Tensor } from '../tensor/tensor';
import type { Flow } from './flow';
import { type Mesh, stepsOf, stretchesOf } from './mesh';

/** What a pass leaves. If it was stopped, its last snapshot is where that happened. */
export interface Pass {
  readonly mesh: Mesh;
  readonly times: readonly number[];
  readonly states: readonly Tensor[];
  readonly steps: number;
  readonly drift: number | undefined;
  /** The sum of the errors that the steps reported. */
  readonly ownError: number;
  /** For each snapshot of a refined pass, about the norm of the modes that only ring. */
  readonly ringing: readonly number[];
  readonly end: 'finished' | 'stopped' | 'unstable';
  /** The time reached. */
  readonly time: number;
}

/** Called after each step; `false` stops the pass. */
export type Observer = (time: number, drift: number | undefined) => unknown;

/** A size or an energy costs about as much as a step, so only every few steps are looked at. */
const WATCH_EVERY = 4;

/** No stable method of any use overshoots the exact solution's bound by this factor. */
const OVERSHOOT = 2;

/** Follows the relative change of a flow's invariant. */
function driftMeter({ invariant }: Flow, start: Tensor, first: number): (state: Tensor, t: number) => number {
  const value = invariant?.of(start, first) ?? 0;
  const scale = invariant?.scale?.(start) ?? Math.abs(value);
  return (state, t) => (invariant && scale > 0 ? Math.abs(invariant.of(state, t) - value) / scale : 0);
}

/** Two half steps, in which a ringing mode changes its sign twice. */
function halfSteps(flow: Flow, state: Tensor, t: number, dt: number): Tensor {
  const halves = copyTensor(state);
  for (const from of [t, t + dt / 2]) flow.step(halves, from, dt / 2);
  return halves;
}

function takePass(flow: Flow, start: Tensor, times: readonly number[], mesh: Mesh, observe?: Observer): Pass {
  const entries = times.length * planesOf(start).length * start.data.length;
  checkSize(entries, `a run of ${times.length} snapshots`, 'ask for fewer snapshots');
  const sizeOf = flow.size ?? flow.norm ?? frobeniusNorm;
  const changeOf = driftMeter(flow, start, times[0]);
  const state = copyTensor(start);
  const kept = { times: [times[0]], states: [start], ringing: [0] };
  let ceiling = sizeOf(start, times[0]);
  let drift = flow.invariant && 0;
  let [steps, ownError, time] = [0, 0, times[0]];
  const isSound = (): boolean => {
    const size = sizeOf(state, time);
    if (!(Number.isFinite(size) && size <= OVERSHOOT * ceiling)) return false;
    if (drift !== undefined) drift = Math.max(drift, changeOf(state, time));
    return true;
  };
  const ended = (end: Pass['end']): Pass => ({ mesh, ...kept, steps, drift, ownError, end, time });
  for (const [t, dt, isSnapshot] of stepsOf(stretchesOf(mesh, times, flow))) {
    const halves = isSnapshot && flow.mayRing && mesh.parts > 1 ? halfSteps(flow, state, t, dt) : undefined;
    ownError += flow.step(state, t, dt) ?? 0;
    if (halves) addScaled(-1, state, halves);
    ceiling = flow.ceiling?.(ceiling, t, dt) ?? ceiling;
    time = isSnapshot ? times[kept.times.length] : t + dt;
    const isWatched = ++steps % WATCH_EVERY === 1 || isSnapshot;
    if (isWatched && !isSound()) return ended('unstable');
    const isStopped = observe?.(time, drift) === false;
    if (isStopped && !isWatched && !isSound()) return ended('unstable');
    if (isSnapshot || isStopped) {
      kept.times.push(time);
      kept.states.push(copyTensor(state));
      kept.ringing.push(halves ? (flow.norm ?? frobeniusNorm)(halves) : 0);
    }
    if (isStopped) return ended('stopped');
  }
  return ended('finished');
}

/** Steps a copy of `start` through `times`. Throws `TOO_LARGE` if the snapshots would not fit, and what the flow throws. */
export function march(flow: Flow, start: Tensor, times: readonly number[], mesh: Mesh, observe?: Observer): Pass {
  const pass = (): Pass => takePass(flow, start, times, mesh, observe);
  return flow.within ? flow.within(pass) : pass();
}
