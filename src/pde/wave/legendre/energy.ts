// The sizes of a state: the energy, by which steps are watched, and the amplitude, against which errors are judged.
import type { Flow } from '../../../evolve/flow';
import { scaledCopy } from '../../../tensor/arithmetic';
import { frobeniusNorm, innerProduct } from '../../../tensor/norms';
import { type Tensor, zeroTensor } from '../../../tensor/tensor';
import { PASSING } from '../errors';
import { halvesOf } from '../state';
import type { WaveOperator } from './operator';

/** A rate far below 1/duration, which gives an energy to a u that is merely displaced. */
const IDLE = 1e-3;

/** The measures of the states of one grid. All are right at any scale. */
export class Energy {
  readonly #operator: WaveOperator;
  readonly #duration: number;
  readonly #image: Tensor;
  /** At least the rate of any growth. */
  readonly rate: number;

  constructor(operator: WaveOperator, duration: number, slowest: number) {
    this.#operator = operator;
    this.#duration = duration;
    this.#image = zeroTensor(operator.medium.shape);
    this.rate = Math.max(operator.medium.growth, IDLE * Math.min(slowest, 1 / duration));
  }

  /** yᵀ·A·y/‖y‖²: the mean square of the frequencies in y. */
  quotient(y: Tensor): number {
    const norm = frobeniusNorm(y);
    if (!(norm > 1e-300 && norm < Infinity)) return 0;
    const unit = scaledCopy(1 / norm, y);
    this.#operator.stiffness(unit, this.#image);
    return innerProduct(unit, this.#image).re;
  }

  /** The root of twice the energy, made definite. Without a load it grows at most like e^(rate·t). */
  readonly size = (state: Tensor): number => {
    const [y, velocity] = halvesOf(state);
    const frequency = Math.sqrt(Math.max(0, this.quotient(y) + 2 * this.rate ** 2));
    return Math.hypot(frequency * frobeniusNorm(y), frobeniusNorm(velocity));
  };

  /** The root mean square of u; or, while u passes through 0, a share of that which its velocity is about to give it. */
  readonly amplitude = (state: Tensor): number => {
    const [y, velocity] = halvesOf(state);
    const frequency = Math.sqrt(Math.abs(this.quotient(velocity)) + this.#duration ** -2);
    const [now, rate] = [y, velocity].map((half) => frobeniusNorm(this.#operator.weightedValues(half)));
    return Math.max(now, (PASSING * rate) / frequency);
  };

  /** The change of the energy. Where u grows it is the difference of two large terms, and is judged against those. */
  invariant(start: Tensor): Flow['invariant'] {
    const unit = this.size(start) || 1;
    const termsOf = (state: Tensor): number[] => {
      const [y, velocity] = halvesOf(state);
      return [this.quotient(y) * (frobeniusNorm(y) / unit) ** 2, (frobeniusNorm(velocity) / unit) ** 2];
    };
    const first = termsOf(start);
    const of = (state: Tensor): number => {
      const [potential, kinetic] = termsOf(state);
      return (potential - first[0] + (kinetic - first[1])) / Math.max(1, -potential) || 0;
    };
    return { name: 'energy', of, scale: () => 1 };
  }
}
