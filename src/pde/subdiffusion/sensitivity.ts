// What the error estimate must know of a user's matrices, from a few real factorizations.
import { KronsolveError } from '../../core/errors';
import { seededRandom } from '../../core/random';
import { clone, combine, frobenius, scale } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import type { ShiftedSystem } from '../../linalg/shifted/index';
import { Tensor } from '../../tensor/tensor';
import { loadColumns } from '../../tensor/transfer';
import { DETUNING, findGrowth, type Growth, shiftFor } from './growth';
import { MOST_GROWTH } from './history';
import type { MatrixSetup } from './problem';

export interface Sensitivity extends Growth {
  /** About the most that u changes per unit of f. */
  readonly gain: number;
  /** The relative error that rounding leaves in a solve for the slowest mode. */
  readonly rounding: number;
}

const POWER_STEPS = 3;

/** One solve shows its rounding only roughly. */
const ROUNDING_MARGIN = 4;

/** Throws `SINGULAR` if the matrices share a null vector. */
export function sensitivityOf(system: ShiftedSystem, setup: MatrixSetup): Sensitivity {
  const found = findGrowth(system, setup);
  const { growth } = found;
  const shift = shiftFor(setup, DETUNING * (1 + Math.min(growth, MOST_GROWTH)));
  const random = seededRandom(1);
  const guess = new Tensor(
    [system.size],
    new Float64Array(system.size).map(() => random.uniform()),
  );
  return withScratch(() => {
    const factors = system.factor(setup.diffusion, shift);
    if (!factors)
      throw new KronsolveError('SINGULAR', 'the problem is singular: mass and stiffness share a null vector');
    const x = loadColumns(guess);
    const [y, part] = [clone(x), clone(x)];
    let gain = frobenius(x);
    for (let step = 0; step < POWER_STEPS; step++) {
      scale(1 / gain, x);
      factors.solve(x);
      gain = frobenius(x);
    }
    scale(1 / gain, x);
    system.multiply(x, y);
    system.multiplyMass(x, part);
    combine(shift, part, setup.diffusion, y);
    factors.solve(y);
    combine(-1, x, 1, y);
    return { ...found, gain: gain * Math.exp(growth), rounding: ROUNDING_MARGIN * frobenius(y) };
  });
}
