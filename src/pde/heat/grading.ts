// Slabs whose lengths follow the solution. A layer in time gets a geometric row of them, and a calm stretch one long slab.
import { EPSILON } from '../../core/floats';
import type { TimeScheme } from '../../spectral/time-scheme';
import { frobeniusNorm } from '../../tensor/norms';
import { Tensor } from '../../tensor/tensor';
import { aliasing } from '../series/accuracy';
import { sizeOf, tailNorms } from '../series/expansion';
import { decayIntegral, type Run, type Slab } from './run';

/** A slab with the error that interpolating its data in time leaves in u, as a root mean square over the run. */
export interface JudgedSlab extends Slab {
  readonly dataError: number;
}

/** A run holds about this many coefficients, in this many slabs. */
const BUDGET = { coefficients: 2 ** 24, fewest: 40, most: 4096 };

/** The exponent by which u may grow in a slab. Its rounding error grows with it, as a share of u. */
const SLAB_GROWTH = 2;

/** Time need not be resolved beyond this share of the error in space. */
const SHARE_OF_SPACE = 5e-3;

/** An interpolant that misses its function by this many times its own tail is blind to something. */
const TAIL_FACTOR = 10;

const LARGEST_STRETCH = 4;
const LARGEST_CUT = 16;

/** The share of a function on a slab that is rounding, of its values or of the times of its nodes. */
const roundingShare = ({ interval: [a, b] }: Slab): number =>
  EPSILON * (8 + Math.max(Math.abs(a), Math.abs(b)) / (b - a));

/** Adds the `dataError`, and the part of it that a shorter slab would cure. */
export function judge(run: Run, slab: Slab): JudgedSlab & { readonly curable: number } {
  const last = run.space.bases.length;
  const misfits = run.misfitsInTime(slab);
  const weight = run.dataWeight(slab.interval);
  let [dataError, curable] = [0, 0];
  for (const [i, { expansion, gain, source }] of run.influences(slab.data, slab.interval[0]).entries()) {
    if (typeof source !== 'function') continue;
    const rounding = roundingShare(slab) * sizeOf(expansion);
    const isBlind = misfits[i] > TAIL_FACTOR * (tailNorms(expansion)[last] + rounding);
    const error = isBlind ? misfits[i] : aliasing(expansion)[last];
    dataError += weight * gain * error;
    if (error > rounding) curable += weight * gain * error;
  }
  return { ...slab, dataError, curable };
}

/** The root mean square over the run of what the initial data alone give, growth aside. */
function freeSize({ initial: { modal }, space, duration }: Run): number {
  const shares = space.rates.map((rate) => Math.sqrt(decayIntegral(2 * Math.max(0, rate), duration) / duration));
  const sizes = modal.data.map((z, mode) => z * shares[mode]);
  return frobeniusNorm(new Tensor(modal.shape, sizes));
}

/** The error of a slab in time, over what is allowed. `allowed` is for a root mean square over the run. */
function excess(run: Run, slab: ReturnType<typeof judge>, allowed: number): number {
  const tails = tailNorms(slab.u);
  const weight = run.weight(slab.interval);
  const [inTime, inSpace] = [tails[tails.length - 1], Math.max(...tails.slice(0, -1))];
  const limit = Math.max(allowed, SHARE_OF_SPACE * weight * inSpace);
  const ofU = inTime > roundingShare(slab) * sizeOf(slab.u) ? weight * inTime : 0;
  // An early error in the data grows, but so does the u that it is compared with.
  const ofData = slab.curable * Math.exp(-run.growth * (run.setup.time[1] - slab.interval[1]));
  return Math.max(ofU, ofData) / limit || 0;
}

/**
 * Solves slab after slab, each about as long as a relative error of `aim` in the whole run allows. One ends at `stop`. If
 * slabs run short, the last ones are longer than that, and their tails show it.
 */
export function* gradedSlabs(run: Run, scheme: TimeScheme, aim: number, stop: number): Generator<JudgedSlab> {
  const [first, last] = run.setup.time;
  const fitting = Math.floor(BUDGET.coefficients / run.nodes / (scheme.degree + 1));
  const budget = Math.min(BUDGET.most, Math.max(BUDGET.fewest, fitting));
  const order = Math.max(2, 0.4 * scheme.degree);
  let [state, time, length] = [run.initial.modal.data, first, run.duration];
  let [count, failures] = [0, 0];
  // Two guesses, from below, of the root mean square of u: one looks ahead, and one sums the slabs so far.
  let [foreseen, summed] = [freeSize(run), 0];
  while (time < last) {
    const rationed = 4 * count > 3 * budget ? (last - time) / Math.max(1, budget - count) : 0;
    const shortest = Math.max(rationed, 4 * EPSILON * Math.max(scheme.degree ** 2 * Math.abs(time), run.duration));
    length = Math.min(Math.max(length, shortest), SLAB_GROWTH / run.growth);
    const goal = time < stop ? stop : last;
    const end = time + 1.1 * length >= goal ? goal : time + length;
    const slab = judge(run, run.solve(scheme, [time, end], state));
    const weight = run.weight(slab.interval);
    const withSlab = Math.hypot(summed, weight * sizeOf(slab.u));
    foreseen = Math.max(foreseen, (weight * frobeniusNorm(new Tensor([slab.end.length], slab.end))) / 4);
    // The squares of these shares sum to about 1, however many slabs there are.
    const share = Math.max(weight / 2, 1 / Math.sqrt(144 + 18 * count));
    const over = excess(run, slab, aim * share * Math.max(foreseen, withSlab));
    const stretch = 0.9 * over ** (-1 / order);
    if (over > 1 && length > shortest) {
      // A singularity in the slab gives way far more slowly than the order says.
      length = (end - time) * Math.max(1 / LARGEST_CUT, Math.min(stretch, 0.75 / 2 ** failures++));
      continue;
    }
    yield slab;
    length = (end - time) * Math.max(1, Math.min(stretch, failures > 0 ? 2 : LARGEST_STRETCH));
    [state, time, summed, failures] = [slab.end, end, withSlab, 0];
    count++;
  }
}
