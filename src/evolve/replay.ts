// The state between the snapshots of a pass.
import { checkOverflow } from '../tensor/entries';
import { copyTensor, type Tensor } from '../tensor/tensor';
import type { Flow } from './flow';
import type { Pass } from './march';
import { type Stretch, stepsOf, stretchesOf } from './mesh';
import { runOf, timeSlack } from './schedule';

/** The last of some ascending times that is at most `time`, by its number. */
function lastUpTo(times: readonly number[], time: number): number {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The stretches from a snapshot up to the one that holds `time`. */
function stretchesTo(flow: Flow, { mesh, times }: Pass, snapshot: number, time: number): Stretch[] {
  const found: Stretch[] = [];
  for (const stretch of stretchesOf(mesh, times, flow, snapshot)) {
    found.push(stretch);
    if (stretch.to >= time) break;
  }
  return found;
}

/**
 * The state at any time of a pass, which must not be changed. It takes the pass's own steps again, from the snapshot before or
 * from where it last left them, and then a shorter one. So no answer depends on what was asked before.
 */
export function replay(flow: Flow, pass: Pass): (time: number) => Tensor {
  const { times, states } = pass;
  const { breaks = [], layerSteps = 0, within = (steps) => steps() } = flow;
  const slack = timeSlack(runOf(pass));
  const origins = [times[0], ...breaks];
  let left = { time: times[0], state: states[0] };
  let latest = left;

  /** Leaves the steps of the pass at `exit`, where one of them ends. */
  const retrace = (stretches: readonly Stretch[], snapshot: number, exit: number): void => {
    const isOnTheWay = left.time > times[snapshot] && left.time <= exit;
    const since = isOnTheWay ? left : { time: times[snapshot], state: states[snapshot] };
    const state = copyTensor(since.state);
    for (const [t, dt] of stepsOf(stretches.filter(({ to }) => to > since.time))) {
      if (t + dt / 2 > exit) break;
      if (t + dt / 2 > since.time) flow.step(state, t, dt);
    }
    left = { time: exit, state };
  };

  const stepTo = (snapshot: number, time: number): Tensor => {
    const stretches = stretchesTo(flow, pass, snapshot, time);
    const { from, length } = stretches[stretches.length - 1];
    const origin = origins[lastUpTo(origins, time - slack)];
    const isInLayer = time - origin < layerSteps * length;
    const exit = isInLayer ? Math.max(origin, times[snapshot]) : from + length * Math.floor((time - from) / length);
    retrace(stretches, snapshot, exit);
    const state = copyTensor(left.state);
    const longest = isInLayer ? (time - origin) / layerSteps : Infinity;
    for (const stretch of stretches) {
      const [start, end] = [Math.max(stretch.from, exit), Math.min(stretch.to, time)];
      const count = end - start > slack ? Math.ceil((end - start) / Math.min(stretch.length, longest)) : 0;
      for (let i = 0; i < count; i++) flow.step(state, start + (i * (end - start)) / count, (end - start) / count);
    }
    checkOverflow(state, `the state at t = ${time}`);
    return state;
  };

  return (time) => {
    const snapshot = lastUpTo(times, time + slack);
    if (time - times[snapshot] <= slack) return states[snapshot];
    if (time !== latest.time) latest = { time, state: within(() => stepTo(snapshot, time)) };
    return latest.state;
  };
}
