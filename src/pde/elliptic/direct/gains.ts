// How much the discrete equations magnify errors in their data.
import { seededRandom } from '../../../core/random';
import type { BlackBox } from '../../../linalg/hss/samples';
import { scaledCopy } from '../../../tensor/arithmetic';
import { frobeniusNorm } from '../../../tensor/norms';
import { Tensor, zeroTensor } from '../../../tensor/tensor';
import type { Inverse } from './inverse';
import type { System } from './system';

/** About the most that u changes per unit of f, and per unit of error in every coefficient of the flux. */
export interface Gains {
  readonly ofSource: number;
  readonly ofFlux: number;
  /** False if the equations could not be solved for random data. */
  readonly isSolved: boolean;
}

/** As many as a transform takes at no extra cost. */
const PROBES = 4;
const PROBE_AIM = 0.1;

/** Measures the gains on random data, as the user's may lack the mode that is nearly singular. */
export function measureGains(system: System, inverse: Inverse): Gains {
  const random = seededRandom(1);
  const noise = zeroTensor([system.matrix.size, PROBES]);
  for (let i = 0; i < noise.data.length; i++) noise.data[i] = Math.sqrt(3 / PROBES) * (2 * random.uniform() - 1);
  const smooth = new Tensor(
    noise.shape,
    noise.data.map((entry, i) => entry / (1 + Math.floor(i / PROBES))),
  );
  let isSolved = true;
  const respond = (rows: BlackBox, data: Tensor): Tensor => {
    const found = inverse.solve(rows.multiply(data), isSolved ? PROBE_AIM : Infinity);
    isSolved &&= found.isSolved;
    return system.value.multiply(found.x);
  };
  const unit = (x: Tensor): Tensor => scaledCopy(1 / (frobeniusNorm(x) || 1), x);
  // Two steps of inverse iteration.
  const first = respond(system.ofSource, unit(smooth));
  const ofSource = Math.max(frobeniusNorm(first), frobeniusNorm(respond(system.ofSource, unit(first))));
  return { ofSource, ofFlux: frobeniusNorm(respond(system.ofFlux, noise)), isSolved };
}
