// Second-order finite differences on a uniform grid. The stencil at an end node reaches a ghost node one step outside,
// whose value the end's condition fixes. The mass matrix is the identity and the stiffness matrix is symmetric.
import { KronsolveError } from '../core/errors';
import { columnTransform } from '../linalg/transforms/columns';
import {
  cosineFour,
  cosineThree,
  cosineTwo,
  hartley,
  sineFour,
  sineOne,
  type Transform,
  transformCost,
} from '../linalg/transforms/trigonometric';
import { type Axis, admitsConstants, type Eigenbasis, type End, type Ends, type Interval } from './axis';
import { denseEigenbasis, type SecondDifference } from './second-difference';

/** Eigenvectors that are sinusoids. Vector k advances by the phase step·(k + offset) from node to node. */
interface Waves {
  readonly step: number;
  readonly offset: number;
  readonly analyse: Transform;
  readonly synthesize: Transform;
}

/** With the end midway between ghost and node, the condition gives ghost = (1 − corner)·node + gain·g. */
function midwayGhost({ value, slope }: End, spacing: number, name: string): { corner: number; gain: number } {
  if (slope === 0) return { corner: 2, gain: 2 / value };
  if (value === 0) return { corner: 0, gain: spacing / slope };
  const size = Math.max(Math.abs(value), Math.abs(slope));
  const [mean, difference] = [((value / size) * spacing) / 2, slope / size];
  const weight = mean + difference;
  if (Math.abs(weight) > 1e-4 * Math.abs(difference))
    return { corner: (2 * mean) / weight, gain: spacing / weight / size };
  const message = `${name}.robin has b/a near -h/2 for the grid spacing h = ${spacing}, where its difference formula fails`;
  throw new KronsolveError('SINGULAR', `${message}; use a larger n`);
}

function wavesOf(n: number, ends: Ends): Waves | undefined {
  const waves = (step: number, offset: number, analyse: Transform, synthesize: Transform = analyse): Waves => ({
    step,
    offset,
    analyse,
    synthesize,
  });
  if (ends === 'periodic') return waves((2 * Math.PI) / n, 0, hartley);
  if (ends.some(({ value, slope }) => value !== 0 && slope !== 0)) return undefined;
  const [lowerFixed, upperFixed] = ends.map(({ slope }) => slope === 0);
  if (lowerFixed && upperFixed) return waves(Math.PI / (n + 1), 1, sineOne);
  if (lowerFixed || upperFixed) return waves(Math.PI / n, 0.5, lowerFixed ? sineFour : cosineFour);
  return waves(Math.PI / n, 0, cosineTwo, cosineThree);
}

/**
 * An axis of n nodes, a step h apart. Between two Dirichlet ends they are the inner points of n + 1 cells; on a periodic
 * axis, the lower ends of n cells; otherwise, the centres of n cells.
 */
export class DifferenceAxis implements Axis, SecondDifference {
  /** The step h. Matrices are stated in this unit, so that they stay in range on boxes of any size. */
  readonly unit: number;
  /** The steps from the lower end to the first node. */
  readonly inset: number;
  /** At each end, ghost = (1 − corner)·node + gain·g. Zeros on a periodic axis. */
  readonly corners: readonly [number, number];
  readonly gains: readonly [number, number];
  private readonly waves: Waves | undefined;

  /** `name` is what messages call the ends. */
  constructor(
    readonly interval: Interval,
    readonly ends: Ends,
    readonly size: number,
    name: string,
  ) {
    const fixed = ends !== 'periodic' && ends.every(({ slope }) => slope === 0);
    this.inset = ends === 'periodic' ? 0 : fixed ? 1 : 0.5;
    this.unit = (interval[1] - interval[0]) / (fixed ? size + 1 : size || 1);
    const [lower, upper] = [0, 1].map((side) => {
      if (ends === 'periodic' || size === 0) return { corner: 0, gain: 0 };
      return fixed ? { corner: 1, gain: 1 / ends[side].value } : midwayGhost(ends[side], this.unit, `${name}[${side}]`);
    });
    this.corners = [lower.corner, upper.corner];
    this.gains = [lower.gain, upper.gain];
    this.waves = wavesOf(size, ends);
  }

  get isPeriodic(): boolean {
    return this.ends === 'periodic';
  }

  get isFloating(): boolean {
    return admitsConstants(this.ends);
  }

  /** Whether a fast transform leads to the eigenbasis, as it does without a Robin end. */
  get hasFastBasis(): boolean {
    return this.waves !== undefined;
  }

  /** Roughly the time per entry of a change to the eigenbasis, in the unit of `transformCost`. */
  get basisCost(): number {
    if (this.size === 1) return 0;
    // A dense basis must be computed too, so it counts as dearer than any transform of its length.
    return this.waves ? transformCost(this.waves.analyse, this.size) : 20 + this.size;
  }

  nodes(): Float64Array {
    const nodes = new Float64Array(this.size);
    const [lower, upper] = this.interval;
    const cells = this.inset === 1 ? this.size + 1 : this.size;
    for (let i = 0; i < nodes.length; i++) nodes[i] = lower + (upper - lower) * ((i + this.inset) / cells);
    return nodes;
  }

  eigenbasis(): Eigenbasis {
    const { waves, size } = this;
    if (!waves) return denseEigenbasis(this);
    return {
      values: this.phases(waves).map((phase) => (2 * Math.sin(phase / 2)) ** 2),
      sharedFlops: 5 * transformCost(waves.analyse, size),
      analyse: (most) => columnTransform(waves.analyse, size, most),
      synthesize: (most) => columnTransform(waves.synthesize, size, most),
    };
  }

  /** The eigenvalues of −d²/dx² itself that the grid resolves, in units of 1/h². Unknown with a Robin end. */
  exactEigenvalues(): Float64Array | undefined {
    return this.waves && this.phases(this.waves).map((phase) => phase * phase);
  }

  private phases({ step, offset }: Waves): Float64Array {
    const { size, isPeriodic } = this;
    return new Float64Array(size).map((_, k) => step * (offset + (isPeriodic ? Math.min(k, size - k) : k)));
  }
}
