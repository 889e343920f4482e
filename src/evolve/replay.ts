// The state between the snapshots of a pass.
import { checkOverflow } from '../tensor/entries';
import { copyTensor, type Tensor } from '../tensor/tensor';
import type { Flow } from './flow';
import type { Pass } from './march';
import { stretchesOf } from './mesh';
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

/**
 * The state at any time of a pass, which must not be changed. It steps on from the snapshot before, or from the last time
 * asked for, and nowhere by longer steps than the pass took.
 */
export function replay(flow: Flow, { times, states, mesh }: Pass): (time: number) => Tensor {
  const { breaks = [], layerSteps, within = (pass) => pass() } = flow;
  const slack = timeSlack(runOf({ times }));
  const origins = [times[0], ...breaks];
  let latest = { time: times[0], state: states[0] };
  const advance = (state: Tensor, snapshot: number, since: number, time: number): void => {
    const origin = origins[lastUpTo(origins, time - slack)];
    for (const stretch of stretchesOf(mesh, times, flow, snapshot)) {
      if (stretch.from >= time - slack) return;
      const [from, to] = [Math.max(stretch.from, since), Math.min(stretch.to, time)];
      if (to - from <= slack) continue;
      const inLayer = layerSteps && to > origin + slack ? (time - origin) / layerSteps : Infinity;
      const isWhole = from === stretch.from && to === stretch.to && inLayer >= stretch.length;
      const count = isWhole ? stretch.count : Math.ceil((to - from) / Math.min(stretch.length, inLayer));
      const length = isWhole ? stretch.length : (to - from) / count;
      for (let i = 0; i < count; i++) flow.step(state, from + i * length, length);
    }
  };
  return (time) => {
    const low = lastUpTo(times, time + slack);
    const from = latest.time > times[low] && latest.time <= time ? latest : { time: times[low], state: states[low] };
    if (time - from.time <= slack) return from.state;
    const state = copyTensor(from.state);
    within(() => advance(state, low, from.time, time));
    checkOverflow(state, `the state at t = ${time}`);
    latest = { time, state };
    return state;
  };
}
