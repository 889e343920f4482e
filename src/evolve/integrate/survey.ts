// What the functions of a problem do over its run: where they jump, how fast they change, and whether A stays skew.
import { seededRandom } from '../../core/random';
import { withScratch } from '../../kernel/scratch';
import { assign } from '../../krylov/vectors';
import type { Interval } from '../../spectral/axis';
import { frobeniusNorm, innerProduct } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import type { Trace } from '../breaks';
import type { ExactFlow } from '../steppers/splitting';
import { jointTiming, STEADY, searchTrace, type Timing } from '../timing';
import type { Term, TermReader } from './terms';

/** With given steps and no check, A is looked at only this often, for its symmetry. */
const GLANCES = 16;

/** A flow is probed by a step of this share of the run. */
const PROBE = 2 ** -10;

/** Gathers the surveys of a problem's functions. With `isThorough` false, it looks for neither pulses nor jumps. */
export class Surveyor {
  timing: Timing = STEADY;
  isSkew = true;
  private readonly probe: Tensor;
  private readonly weights: Tensor;
  private readonly image: Tensor;

  constructor(
    { shape, isComplex }: TermReader,
    private readonly run: Interval,
    private readonly isThorough: boolean,
  ) {
    [this.probe, this.weights, this.image] = [0, 1, 2].map(() => zeroTensor(shape, isComplex, 'a work tensor'));
    const random = seededRandom(3);
    for (const plane of [this.probe.data, this.weights.data, this.weights.imag ?? []]) {
      for (let i = 0; i < plane.length; i++) plane[i] = (0.5 + random.uniform()) * Math.sign(random.uniform() - 0.5);
    }
  }

  /** Notes the symmetry of a term. Zero is skew too. */
  visit(term: Term): void {
    term.apply(this.probe, this.image);
    this.isSkew &&= term.symmetry === 'skew' || frobeniusNorm(this.image) === 0;
  }

  visitVarying(termAt: (t: number) => Term): void {
    const [start, end] = this.run;
    if (this.isThorough) this.follow((t) => withScratch(() => this.visit(termAt(t))));
    else for (let i = 0; i < GLANCES; i++) this.visit(termAt(start + ((end - start) * (i + Math.SQRT1_2)) / GLANCES));
  }

  visitFlow(flow: ExactFlow): void {
    this.isSkew = false;
    this.follow((t, image) => {
      assign(image, this.probe);
      flow(image, t, PROBE * (this.run[1] - this.run[0]));
    });
  }

  /** Follows a tensor that `write` gives for each time, by one random sum of its entries. */
  follow(write: (t: number, image: Tensor) => void): void {
    if (!this.isThorough) return;
    const trace: Trace = (t) => {
      write(t, this.image);
      return innerProduct(this.weights, this.image).re;
    };
    this.timing = jointTiming([this.timing, searchTrace(trace, this.run)]);
  }
}
