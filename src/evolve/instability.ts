// Finding the step to recommend when a pass has blown up.

import { describeCount, describeScalar } from '../core/describe';
import { KronsolveError } from '../core/errors';
import type { Tensor } from '../tensor/tensor';
import type { Flow } from './flow';
import { march, type Pass } from './march';
import { durationOf, runOf } from './schedule';

/** A trial takes this many times the steps after which the pass failed, and at least `LEAST_TRIAL`. */
const TRIAL_FACTOR = 4;
const LEAST_TRIAL = 200;

const MOST_HALVINGS = 30;

/** An instability comes sooner with shorter steps, or not at all. It cannot hold this many passes, of so many steps, so close. */
const BLOW_UP = { passes: 3, steps: 100, spread: 1.1 };

/** A step that stays stable through a trial, rounded down to two digits. */
function stableStep(flow: Flow, start: Tensor, times: readonly number[], failed: Pass): number | undefined {
  const trialSteps = Math.max(LEAST_TRIAL, TRIAL_FACTOR * failed.steps);
  const ends = runOf({ times });
  let dt = Math.min(failed.mesh.dt / failed.mesh.parts / 2, flow.stableStep ?? Infinity);
  for (let halvings = 0; halvings < MOST_HALVINGS; halvings++, dt /= 2) {
    let steps = 0;
    const { end } = march(flow, start, ends, { dt, parts: 1 }, () => ++steps < trialSteps);
    if (end === 'unstable') continue;
    // Just past the limit, rounding errors grow too slowly for a short trial to show them.
    const safe = end === 'finished' || dt === flow.stableStep ? dt : dt / 2;
    const unit = 10 ** (Math.floor(Math.log10(safe)) - 1);
    return Number((Math.floor(safe / unit) * unit).toPrecision(2));
  }
  return undefined;
}

/** The error for a pass that went unstable. It names a step that a trial found stable. */
export function instability(flow: Flow, start: Tensor, times: readonly number[], failed: Pass): KronsolveError {
  const dt = stableStep(flow, start, times, failed);
  const duration = durationOf({ times });
  const advice = dt
    ? `try dt: ${dt}, which is ${describeCount(Math.ceil(duration / dt), 'step')}, or another method`
    : 'no shorter step helps: the solution itself may grow beyond bounds';
  const step = describeScalar(failed.mesh.dt / failed.mesh.parts);
  const message = `steps of ${step} went unstable by t = ${describeScalar(failed.time)}; ${advice}`;
  return new KronsolveError('NO_CONVERGENCE', message);
}

/** Throws `NO_CONVERGENCE` if passes with ever shorter steps have all failed at one time, as they do where the solution ends. */
export function checkBlowUp(failed: readonly Pass[]): void {
  const last = failed.slice(-BLOW_UP.passes);
  const spans = last.map(({ time, times }) => time - times[0]);
  if (last.length < BLOW_UP.passes || last[0].steps < BLOW_UP.steps) return;
  if (Math.max(...spans) > BLOW_UP.spread * Math.min(...spans)) return;
  const time = Number(last[last.length - 1].time.toPrecision(3));
  throw new KronsolveError('NO_CONVERGENCE', `the solution grows beyond bounds near t = ${time}, whatever the step`);
}
