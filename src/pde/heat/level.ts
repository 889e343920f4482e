// The slabs of a run, summed up as the one `Level` that refinement judges.
import { EPSILON } from '../../core/floats';
import { type Basis, fromReference, PointBasis } from '../../spectral/basis';
import { gaussRule } from '../../spectral/quadrature';
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { fromModes, toModes } from '../galerkin/axes';
import { unreached } from '../open/placement';
import { hiddenMisfit, type Influence, type Level, roundingError } from '../series/accuracy';
import { distance, type Expansion, sizeOf, sizesOf } from '../series/expansion';
import { missedWaves } from '../series/waves';
import { stateAt } from './field';
import type { JudgedSlab } from './grading';
import { decayIntegral, type Run } from './run';
import { initialInfluence } from './space';

export interface HeatLevel extends Level {
  readonly run: Run;
  readonly slabs: readonly Expansion[];
  /** The root mean square of u. */
  readonly size: number;
  readonly warnings: readonly string[];
}

/** Aliases can cancel part of the tail of a kink. Diffusion smooths u, so no tail of u makes up for that. */
const DATA_MARGIN = 4;

/** At how many times the data are compared with their interpolants in space. */
const PROBED_TIMES = 12;

/** Runs of more slabs than this are compared on every few of them. */
const COMPARED_SLABS = 64;

const COMPARISON_RULE = gaussRule(2);

/** For each coefficient, the root of a weighted sum of squares over slabs. It has the norm and the tails of their union. */
class Energy {
  readonly #squares: Tensor;
  #unit = 0;

  /** Where the bases have fewer functions than those of a slab, it is by a last mode, which is summed over. */
  constructor(readonly bases: readonly Basis[]) {
    this.#squares = zeroTensor(sizesOf(bases));
  }

  add(weight: number, x: Tensor): void {
    if (!this.#makeRoom(weight * frobeniusNorm(x))) return;
    const squares = this.#squares.data;
    const merged = x.data.length / squares.length;
    const unit = this.#unit / weight;
    for (let i = 0, at = 0; i < squares.length; i++) {
      for (let j = 0; j < merged; j++, at++) squares[i] += (x.data[at] / unit) ** 2;
    }
  }

  addAt(index: number, value: number): void {
    if (this.#makeRoom(value)) this.#squares.data[index] += (value / this.#unit) ** 2;
  }

  expansion(): Expansion {
    const coefficients = zeroTensor(this.#squares.shape);
    coefficients.data.set(this.#squares.data.map((square) => Math.sqrt(square) * this.#unit));
    return { bases: this.bases, coefficients };
  }

  /** Keeps the squares in range, by counting in units of the largest term. False for a term of no size. */
  #makeRoom(size: number): boolean {
    if (size > this.#unit) {
      const [squares, factor] = [this.#squares.data, (this.#unit / size) ** 2];
      for (let i = 0; i < squares.length; i++) squares[i] *= factor;
      this.#unit = size;
    }
    return size > 0;
  }
}

/** For each input, the root mean square over some times of what hides between its nodes in space, times its gain. */
function hiddenInSpace(run: Run): number[] {
  const shares = Array.from({ length: PROBED_TIMES }, (_, i) => {
    const time = run.setup.time[0] + ((i + Math.SQRT1_2) / PROBED_TIMES) * run.duration;
    return run.influences(run.space.data(new PointBasis(time)), time).map((input) => input.gain * hiddenMisfit(input));
  });
  return shares[0].map((_, k) => Math.hypot(...shares.map((atTime) => atTime[k])) / Math.sqrt(PROBED_TIMES));
}

/** The most that a unit of the initial data is worth over the run. */
function initialGain({ space: { leastRate }, duration }: Run): number {
  const growth = Math.exp(Math.max(0, -leastRate) * duration);
  return growth * Math.sqrt(decayIntegral(2 * Math.abs(leastRate), duration) / duration);
}

/** The modes are orthogonal only to about ε·n². This is what that does to a state, as a share of it. */
function skewness({ space: { axes } }: Run, state: Tensor): number {
  const modal = toModes(state, axes);
  const again = toModes(fromModes(modal, axes), axes);
  addScaled(-1, modal, again);
  return frobeniusNorm(again) / frobeniusNorm(modal) || 0;
}

/** The root mean square over the run of the difference of two solutions, from a time on. `coarse` has no longer bases. */
export function slabDistance(fine: readonly Expansion[], coarse: readonly Expansion[], run: Run, from: number): number {
  const stride = Math.ceil(fine.length / COMPARED_SLABS);
  const { nodes, weights } = COMPARISON_RULE;
  let total = 0;
  for (const [i, { bases }] of fine.entries()) {
    const { interval } = bases[bases.length - 1];
    // Layers are at the start, so none of the first slabs is passed over.
    const standsFor = i < COMPARED_SLABS ? 1 : Number(i % stride === 0) * stride;
    if (standsFor === 0 || interval[1] <= from) continue;
    for (const [j, node] of nodes.entries()) {
      const time = fromReference(node, interval);
      const apart = distance(stateAt(fine, time), stateAt(coarse, time));
      total = Math.hypot(total, apart * run.weight(interval) * Math.sqrt(standsFor * weights[j]));
    }
  }
  return total;
}

/** How a run is summed up. */
export interface Judging {
  /** Whether time is the last axis of the refinement. Otherwise its error is left to the caller. */
  readonly refinesTime: boolean;
  /** Earlier slabs count for the size of u, but not for its error. */
  readonly resolvedFrom: number;
  readonly previous: HeatLevel | undefined;
}

/** Takes the slabs as they come, and keeps only u of each. */
export function sumUp(run: Run, judged: Iterable<JudgedSlab>, judging: Judging): HeatLevel {
  const { space, setup } = run;
  const { refinesTime, resolvedFrom, previous } = judging;
  const dimension = space.bases.length;
  const tail = refinesTime ? [new PointBasis(setup.time[0])] : [];
  const slabs: Expansion[] = [];
  const energies: Energy[] = [];
  let warnings: readonly string[] = [];
  let [dataError, longest] = [0, 0];
  for (const { interval, u, data, dataError: own } of judged) {
    const weight = run.weight(interval);
    energies[0] ??= new Energy(refinesTime ? u.bases : space.bases);
    if (interval[1] > resolvedFrom) energies[0].add(weight, u.coefficients);
    else energies[0].addAt(0, weight * sizeOf(u));
    for (const [i, { expansion, gain }] of run.influences(data, interval[0]).entries()) {
      energies[i + 1] ??= new Energy([...expansion.bases.slice(0, dimension), ...tail]);
      energies[i + 1].add(weight * gain, expansion.coefficients as Tensor);
    }
    if (warnings.length === 0) warnings = data.warnings;
    dataError = Math.hypot(dataError, own);
    longest = Math.max(longest, interval[1] - interval[0]);
    slabs.push(u);
  }
  const [ofU, ...ofInputs] = energies;
  const plain = ofU.expansion();
  const size = sizeOf(plain);
  if (size !== 0) restoreScale(plain.coefficients, 0);
  // Booked on the last coefficient in time, where refinement takes it for the error of that axis.
  if (refinesTime) ofU.addAt(ofU.bases[dimension].size - 1, dataError);

  let hidden: number[] | undefined;
  const inputs = ofInputs.map((energy, i): Influence => {
    const ownMisfit = (): number => {
      hidden ??= hiddenInSpace(run);
      return hidden[i];
    };
    return { expansion: energy.expansion(), gain: DATA_MARGIN, name: 'the data', ownMisfit };
  });
  inputs.push(initialInfluence(setup.initial, run.initial.expansion, DATA_MARGIN * initialGain(run), tail));
  const ofTimes = Math.max(...setup.time.map(Math.abs)) / run.duration;
  const ofRates = Math.max(0, -setup.reaction) * decayIntegral(Math.abs(space.leastRate), run.duration);
  const ofSlabs = Math.sqrt(slabs.length) * Math.exp(run.growth * longest) + run.growth * run.duration;
  const ofModes = skewness(run, stateAt(slabs, setup.time[0] + longest / 2).coefficients);
  const lowest = space.axes.map((axis) => axis.modes().values[0]);
  const gain = setup.diffusion * decayIntegral(space.leastRate, run.duration);
  return {
    run,
    slabs,
    size,
    warnings,
    fields: [ofU.expansion()],
    inputs,
    noise: size === 0 ? 0 : roundingError(inputs, size) + 4 * EPSILON * (ofTimes + ofRates + ofSlabs) + ofModes,
    ownChange: previous && Math.min(1, slabDistance(slabs, previous.slabs, run, resolvedFrom) / size || 0),
    unreached: unreached(space.bases, setup.profiles),
    missedWaves: missedWaves(space.bases, lowest, setup.reaction / setup.diffusion, Math.min(gain, 1 / EPSILON)),
  };
}
