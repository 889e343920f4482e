// Finding the planes across which a potential jumps, such as the sides of a square barrier.
import { EPSILON } from '../../../core/floats';
import { seededRandom } from '../../../core/random';
import type { Extent } from '../../box';
import type { SchrodingerSetup } from '../problem';

/** A jump along one axis, between two coordinates that all but coincide. At the seam of a periodic axis they are its ends. */
export interface Edge {
  readonly below: number;
  readonly above: number;
  /** The size of the jump where it was found. */
  readonly height: number;
}

/** The potential along one axis. */
type Line = (x: number) => number;

/** The points that are scanned for each axis, and the lines that share them unless one line is all there is. */
const POINTS = 2 ** 14;
const LINES = 16;

/** The distance between the two sides of an edge, as a share of the axis. */
const GAP = 1e-12;

/** A jump is the same, to `STEADY`, over this many times the gap. A pole or a steep slope is not. */
const WIDER = 100;
const STEADY = 1e-2;

/** An edge is a plane at rest if it is found again this share of the box and the run away. */
const ASIDE = 1e-4;

/** Narrows a cell to `gap`, always into the half that differs more from a line of this slope. Returns its middle. */
function bisect(line: Line, from: number, to: number, slope: number, gap: number): number {
  let [low, high] = [from, to];
  while (high - low > gap) {
    const middle = (low + high) / 2;
    const [left, right] = [line(middle) - line(low), line(high) - line(middle)];
    const expected = slope * (middle - low);
    if (Math.abs(left - expected) > Math.abs(right - expected)) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

/** Where a line may jump: in the cells whose rise stands out from those beside them. */
function suspects(line: Line, [a, b]: Extent['interval'], cells: number, gap: number): number[] {
  const step = (b - a) / cells;
  const pointOf = (i: number): number => a + (i - 2.382) * step;
  const values = new Float64Array(cells + 6).map((_, i) => line(pointOf(i)));
  const trend = (i: number): number => (values[i] - values[i - 1] + values[i + 2] - values[i + 1]) / 2;
  const excess = values.map((value, i) => (i > 0 && i < cells + 4 ? Math.abs(values[i + 1] - value - trend(i)) : 0));
  const found: number[] = [];
  for (let i = 2; i < cells + 3; i++) {
    const rounding = 1e3 * EPSILON * (Math.abs(values[i]) + Math.abs((trend(i) * pointOf(i)) / step));
    if (!(excess[i] > 1.5 * Math.max(excess[i - 1], excess[i + 1]) + rounding)) continue;
    found.push(bisect(line, pointOf(i), pointOf(i + 1), trend(i) / step, gap));
  }
  return found;
}

function edgesAlong({ box, potential, schedule: { times } }: SchrodingerSetup, k: number): Edge[] {
  const { interval, ends } = box[k];
  const [a, b] = interval;
  const gap = Math.max(GAP * (b - a), 8 * EPSILON * Math.max(-a, b));
  const inside = (x: number): number =>
    ends === 'periodic' && (x < a || x >= b) ? x + (x < a ? b - a : a - b) : Math.min(b - gap, Math.max(a + gap, x));
  /** The line through these shares of each axis and, last, of the run. */
  const lineAt = (shares: readonly number[]): Line => {
    const point = box.map(({ interval: [from, to] }, j) => from + (to - from) * shares[j]);
    const formula = potential.at(times[0] + (times[times.length - 1] - times[0]) * shares[box.length]);
    if (typeof formula !== 'function') return () => 0;
    return (x) => {
      point[k] = inside(x);
      const value = formula(...point);
      return typeof value === 'number' ? value : NaN;
    };
  };
  const lines = box.length === 1 && potential.isStatic ? 1 : LINES;
  const random = seededRandom(1);
  const edges: Edge[] = [];
  for (let i = 0; i < lines; i++) {
    // Each coordinate takes one value in each of `lines` equal parts.
    const shares = Array.from(
      { length: box.length + 1 },
      (_, j) => ((1 - ASIDE) * (((i * (2 * j + 1)) % lines) + random.uniform())) / lines,
    );
    const [line, beside] = [lineAt(shares), lineAt(shares.map((share) => share + ASIDE))];
    for (const x of suspects(line, interval, POINTS / lines, gap)) {
      const [jump, wider] = [line(x + gap) - line(x - gap), line(x + WIDER * gap) - line(x - WIDER * gap)];
      const isPlane = Math.abs(beside(x + gap) - beside(x - gap)) > Math.abs(jump) / 2;
      if (!(isPlane && Math.abs(wider - jump) < STEADY * Math.abs(jump))) continue;
      const edge = { below: inside(x - gap), above: inside(x + gap), height: Math.abs(jump) };
      if (edges.every(({ above }) => Math.abs(above - edge.above) > 4 * gap)) edges.push(edge);
    }
  }
  return edges;
}

/** For each axis, the jumps of the potential that lie square to it and stay in place. Values on the grid have none. */
export function findEdges(setup: SchrodingerSetup): Edge[][] {
  const isFunction = typeof setup.potential.at(setup.schedule.times[0]) === 'function';
  return setup.box.map((_, k) => (isFunction ? edgesAlong(setup, k) : []));
}
