// A polynomial of the coordinate operators on a cross, after Brumm, "A fast matrix-free algorithm for spectral approximations
// to the Schrödinger equation". Along a fibre of m entries, ξ is the tridiagonal Xₘ with √(j/2) beside its diagonal.
import { checkSize, newDoubles } from '../../../core/limits';
import { mirroredCores } from '../../../lowrank/cores';
import type { Tensor } from '../../../tensor/tensor';
import type { Cross, Fibres } from './index-set';
import type { Polynomial } from './polynomial';

const bandSize = ({ shape: [left, terms, right] }: Tensor, m: number): number =>
  m * Math.min(m, 2 * terms - 1) * left * right;

/**
 * Σᵣ core[a, r, b]·Tᵣ(Xₘ/reach) by the Chebyshev recursion. Its rows i follow each other, and each lists by b, then by the
 * columns j within the degree of i, then by a.
 */
function bandsOf(core: Tensor, reach: number, m: number): Float64Array {
  const { data } = core;
  const [left, terms, right] = core.shape;
  const degree = terms - 1;
  const beside = new Float64Array(m + 1).map((_, j) => (j < m ? Math.sqrt(j / 2) / reach : 0));
  const bands = new Float64Array(bandSize(core, m));
  // Column j is at j + 1, between two zeros.
  let [before, current] = [new Float64Array(m + 2), new Float64Array(m + 2)];
  for (let i = 0, row = 0; i < m; i++) {
    const [from, to] = [Math.max(0, i - degree), Math.min(m, i + degree + 1)];
    before.fill(0);
    current.fill(0)[i + 1] = 1;
    for (let r = 0; r <= degree; r++) {
      for (let j = from; j < to; j++) {
        const entry = current[j + 1];
        for (let b = 0; entry !== 0 && b < right; b++) {
          const at = row + (b * (to - from) + j - from) * left;
          for (let a = 0; a < left; a++) bands[at + a] += entry * data[(a * terms + r) * right + b];
        }
        before[j + 1] = (r === 0 ? 1 : 2) * (beside[j] * current[j] + beside[j + 1] * current[j + 2]) - before[j + 1];
      }
      [before, current] = [current, before];
    }
    row += (to - from) * left * right;
  }
  return bands;
}

/** One core of the polynomial along one axis. It turns r complex numbers per index into r′. */
class Stage {
  /** By the length of a fibre. */
  readonly #bands: Float64Array[] = [];
  readonly #line: Float64Array;

  constructor(
    readonly core: Tensor,
    readonly reach: number,
    readonly axis: number,
    longest: number,
  ) {
    this.#line = new Float64Array(2 * core.shape[0] * longest);
  }

  apply({ positions, lengths }: Fibres, source: Float64Array, target: Float64Array): void {
    const [left, terms, right] = this.core.shape;
    const line = this.#line;
    for (let fibre = 0, first = 0; fibre < lengths.length; first += lengths[fibre++]) {
      const m = lengths[fibre];
      this.#bands[m] ??= bandsOf(this.core, this.reach, m);
      const bands = this.#bands[m];
      for (let j = 0, next = 0; j < m; j++) {
        for (let at = 2 * left * positions[first + j], end = at + 2 * left; at < end; at++) line[next++] = source[at];
      }
      for (let i = 0, entry = 0; i < m; i++) {
        const from = 2 * left * Math.max(0, i - terms + 1);
        const to = 2 * left * Math.min(m, i + terms);
        for (let at = 2 * right * positions[first + i], end = at + 2 * right; at < end; at += 2) {
          let re = 0;
          let im = 0;
          for (let j = from; j < to; j += 2) {
            const factor = bands[entry++];
            re += factor * line[j];
            im += factor * line[j + 1];
          }
          target[at] = re;
          target[at + 1] = im;
        }
      }
    }
  }
}

/** Products of a polynomial with states on crosses up to a largest one. For ranks r they take 4r doubles per index. */
export class Multiplier {
  readonly #forward: Stage[];
  readonly #backward: Stage[];
  readonly #buffers: Float64Array[];

  /** Throws `TOO_LARGE`. */
  constructor({ cores, reaches }: Polynomial, largest: Cross) {
    const entries = cores.reduce((sum, core, axis) => {
      const lengths = [...new Set(largest.fibres(axis).lengths)];
      return lengths.reduce((own, m) => own + 2 * bandSize(core, m), sum);
    }, 0);
    checkSize(entries, 'the potential on the cross', 'use a smaller n, or cross: false');
    const stage = (core: Tensor, axis: number): Stage => new Stage(core, reaches[axis], axis, largest.n[axis]);
    this.#forward = cores.map(stage);
    this.#backward = mirroredCores(cores).map((core, k) => stage(core, cores.length - 1 - k));
    const count = 2 * largest.size * Math.max(...cores.map(({ shape }) => shape[0]));
    this.#buffers = [0, 1].map(() => newDoubles(count, 'a product on the cross', 'use a smaller cross'));
  }

  /**
   * y ← y + W(X)·x without W's offset. On a cross the Xₗ do not commute, so only the mean of the two orders of the axes, which
   * are each other's transposes, is symmetric.
   */
  addSymmetric(cross: Cross, weights: Float64Array, x: Tensor, y: Tensor): void {
    const half = Float64Array.of(0.5);
    this.#add(cross, this.#forward, [weights, half], x, y);
    this.#add(cross, this.#backward, [half, weights], x, y);
  }

  /** The same in one order of the axes, at half the cost. */
  addOrdered(cross: Cross, weights: Float64Array, x: Tensor, y: Tensor): void {
    this.#add(cross, this.#forward, [weights, Float64Array.of(1)], x, y);
  }

  #add(cross: Cross, stages: readonly Stage[], [first, last]: readonly Float64Array[], x: Tensor, y: Tensor): void {
    let [source, target] = this.#buffers;
    const [xRe, xIm, yRe, yIm] = [x.data, x.imag, y.data, y.imag] as Float64Array[];
    for (let i = 0, at = 0; i < cross.size; i++) {
      for (let a = 0; a < first.length; a++) {
        source[at++] = first[a] * xRe[i];
        source[at++] = first[a] * xIm[i];
      }
    }
    for (const stage of stages) {
      stage.apply(cross.fibres(stage.axis), source, target);
      [source, target] = [target, source];
    }
    for (let i = 0, at = 0; i < cross.size; i++) {
      for (let b = 0; b < last.length; b++) {
        yRe[i] += last[b] * source[at++];
        yIm[i] += last[b] * source[at++];
      }
    }
  }
}
