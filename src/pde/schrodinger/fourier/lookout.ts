// Watching the resolution between the snapshots, where a packet may cross a barrier or outrun the grid and come back.
import { seededRandom } from '../../../core/random';
import type { Flow } from '../../../evolve/flow';
import { durationOf, type Schedule } from '../../../evolve/schedule';
import { addMultiple } from '../../../krylov/vectors';
import { frobeniusNorm } from '../../../tensor/norms';
import { type Tensor, zeroTensor } from '../../../tensor/tensor';
import { gridTails } from '../../evolution/uniform';
import type { Hamiltonian } from './hamiltonian';
import { Misreading } from './misreading';
import type { GridSetup } from './potential';

/** The most states of a pass that are looked at. */
const MOST_LOOKS = 128;

/** In this phase a packet crosses neither a barrier nor the last wavenumbers unseen. Shorter series would waste products. */
const PHASE_PER_LOOK = 40;
const FEWEST_LOOKS = 8;

/** The run is cut into this many stretches, each with one mixture of its states. */
const STRETCHES = 4;

/** What has been seen of the latest pass. */
interface Sightings {
  readonly tails: number[];
  /** Sums of states with random phases. A linear error in such a sum is the root mean square of those in the states. */
  readonly mixtures: (Tensor | undefined)[];
  readonly phase: () => number;
  /** The number of the last look, of `MOST_LOOKS`. */
  look: number;
  /** The errors that the potential causes, once they have been worked out. */
  caused?: number[];
}

/** The flow with a lookout on its steps, and the errors of the grid in its latest pass. */
export function withLookout(
  flow: Flow,
  hamiltonian: Hamiltonian,
  start: Tensor,
  setup: GridSetup,
): { flow: Flow; errors: (states: readonly Tensor[]) => number[] } {
  const { grid } = hamiltonian;
  const { times } = setup.schedule;
  const [first, duration] = [times[0], durationOf({ times })];
  const misreading = new Misreading(hamiltonian, setup);
  const startErrors = misreading.ofStart(start);
  const startTails = gridTails(grid, [start]);
  const fresh = (): Sightings => ({ tails: [...startTails], mixtures: [], phase: seededRandom(1).uniform, look: 0 });
  let seen = fresh();

  const look = (state: Tensor, t: number): void => {
    const place = Math.floor((MOST_LOOKS * (t - first)) / duration + 1e-6);
    if (place <= seen.look) return;
    const size = frobeniusNorm(state);
    if (!Number.isFinite(size + 1 / size)) return;
    for (const [k, tail] of gridTails(grid, [state]).entries()) seen.tails[k] = Math.max(seen.tails[k], tail);
    const stretch = Math.min(STRETCHES - 1, Math.floor((STRETCHES * (place - 1)) / MOST_LOOKS));
    const [weight, angle] = [Math.sqrt(place - seen.look) / size, 2 * Math.PI * seen.phase()];
    seen.mixtures[stretch] ??= zeroTensor(grid.shape, true);
    addMultiple(seen.mixtures[stretch], { re: weight * Math.cos(angle), im: weight * Math.sin(angle) }, state);
    [seen.look, seen.caused] = [place, undefined];
  };

  /** A stretch that long steps passed over is judged by the next one. */
  const causedErrors = (): number[] => {
    const sums = grid.shape.map(() => 0);
    const length = duration / STRETCHES;
    const { strongest } = setup.potential;
    for (let j = 0; j < STRETCHES; j++) {
      const mixture = seen.mixtures.slice(j).find(Boolean) ?? start;
      const middle = first + (j + 0.5) * length;
      const t = strongest !== undefined && Math.abs(strongest - middle) <= length / 2 ? strongest : middle;
      for (const [k, error] of misreading.ofPotential(mixture, t, length).entries()) sums[k] += error;
    }
    return sums;
  };

  return {
    flow: {
      ...flow,
      step(state, t, dt) {
        if (t === first) seen = fresh();
        const error = flow.step(state, t, dt);
        look(state, t + dt);
        return error;
      },
    },
    errors() {
      seen.caused ??= causedErrors();
      const { tails, caused } = seen;
      return tails.map((tail, k) => Math.min(1, Math.hypot(tail, startErrors[k], caused[k])));
    },
  };
}

/** Cuts the steps of a flow that is exact at any step, and would otherwise leave nothing to look at. */
export function inPieces(flow: Flow, phase: number, { times }: Schedule): Flow {
  const looks = Math.min(MOST_LOOKS, Math.max(FEWEST_LOOKS, Math.ceil(phase / PHASE_PER_LOOK)));
  const longest = durationOf({ times }) / looks;
  const step: Flow['step'] = (state, t, dt) => {
    const pieces = Math.max(1, Math.ceil(dt / longest - 1e-6));
    let error = 0;
    for (let j = 0; j < pieces; j++) error += flow.step(state, t + (j * dt) / pieces, dt / pieces) ?? 0;
    return error;
  };
  return { ...flow, step, firstStep: longest };
}
