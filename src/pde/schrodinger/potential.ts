// Whether a potential changes in time, and how quickly.
import type { Interval } from '../../spectral/axis';
import type { Extent } from '../box';
import type { Source } from '../sampling';

/** A function of (x, y, …, t). */
type Varying = (...point: number[]) => number;

/** A checked potential. */
export interface Potential {
  /** The potential at one time, as data of space alone. */
  readonly at: (t: number) => Source;
  readonly isStatic: boolean;
  /** The longest step that can follow it, if it is not static. */
  readonly firstStep?: number;
  /** The times at which it jumps, ascending. */
  readonly jumps: readonly number[];
}

const CLOUD = 2 ** 15;

function frozen(formula: Varying, t: number, dimension: number): Varying {
  const direct = [
    (x: number) => formula(x, t),
    (x: number, y: number) => formula(x, y, t),
    (x: number, y: number, z: number) => formula(x, y, z, t),
  ];
  return direct[dimension - 1] ?? ((...point) => formula(...point, t));
}

/** Point i of a sequence that fills the box evenly, and an unbounded axis over several scales. */
function scatter(box: readonly Extent[]): (i: number) => number[] {
  let root = 2;
  for (let pass = 0; pass < 40; pass++) root = (1 + root) ** (1 / (box.length + 1));
  const strides = box.map((_, k) => root ** -(k + 1));
  return (i) =>
    box.map(({ interval: [a, b], open }, k) => {
      const s = (0.5 + i * strides[k]) % 1;
      if (!open) return a + (b - a) * s;
      if (open === 'both') return Math.sinh(12 * s - 6) / 4;
      return open === 'upper' ? a + Math.sinh(6 * s) / 4 : b - Math.sinh(6 * s) / 4;
    });
}

/** Probes a potential all over the box and the run. */
export function surveyPotential(source: Source, box: readonly Extent[], [start, end]: Interval): Potential {
  if (typeof source !== 'function') return { at: () => source, isStatic: true, jumps: [] };
  const at = (t: number): Source => frozen(source, t, box.length);
  const pointOf = scatter(box);
  for (let i = 0; i < CLOUD; i++) {
    const point = pointOf(i);
    const t = start + ((end - start) * (i + 0.5)) / CLOUD;
    if (!Object.is(source(...point, t), source(...point, start))) {
      return { at, isStatic: false, firstStep: (end - start) / 8, jumps: [] };
    }
  }
  return { at, isStatic: true, jumps: [] };
}
