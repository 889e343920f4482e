// Gauss rules on [−1, 1], by Newton's method on the Legendre recurrence. Each costs O(n²).

/** Ascending nodes in [−1, 1], and weights that sum to 1: the rule gives a mean. */
export interface Rule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/** From the asymptotic first guesses, Newton's method needs four. */
const NEWTON_STEPS = 6;

/** Lₙ(t) and Lₙ′(t), for n ≥ 1 and |t| < 1. */
function legendreAt(n: number, t: number): { value: number; slope: number } {
  let before = 1;
  let value = t;
  for (let k = 1; k < n; k++) {
    const next = ((2 * k + 1) * t * value - k * before) / (k + 1);
    before = value;
    value = next;
  }
  return { value, slope: (n * (before - t * value)) / ((1 - t) * (1 + t)) };
}

function newton(guess: number, step: (t: number) => number): number {
  let t = guess;
  for (let i = 0; i < NEWTON_STEPS; i++) t -= step(t);
  return t;
}

/** A rule that is symmetric to the last bit, from its nodes and weights up to the middle. */
function mirrored(count: number, nodeAt: (i: number) => number, weightAt: (t: number) => number): Rule {
  const [nodes, weights] = [new Float64Array(count), new Float64Array(count)];
  for (let i = 0; 2 * i < count; i++) {
    const t = 2 * i + 1 === count ? 0 : nodeAt(i);
    nodes[count - 1 - i] = -t;
    nodes[i] = t;
    weights[i] = weights[count - 1 - i] = weightAt(t);
  }
  return { nodes, weights };
}

/** The Gauss–Legendre rule of `count` ≥ 1 points, exact up to degree 2·count − 1. */
export function gaussRule(count: number): Rule {
  const step = (t: number): number => {
    const { value, slope } = legendreAt(count, t);
    return value / slope;
  };
  return mirrored(
    count,
    (i) => newton(-Math.cos((Math.PI * (i + 0.75)) / (count + 0.5)), step),
    (t) => 1 / ((1 - t) * (1 + t) * legendreAt(count, t).slope ** 2),
  );
}

/** The Gauss–Lobatto rule of `count` ≥ 2 points, which has both ends and is exact up to degree 2·count − 3. */
export function lobattoRule(count: number): Rule {
  const n = count - 1;
  // The nodes are the zeros of (1 − t²)·Lₙ′, whose derivative is −n(n + 1)·Lₙ.
  const step = (t: number): number => {
    const { value, slope } = legendreAt(n, t);
    return (-(1 - t) * (1 + t) * slope) / (n * count * value);
  };
  return mirrored(
    count,
    (i) => (i === 0 ? -1 : newton(-Math.cos((Math.PI * (i + 0.25)) / (n + 0.5)), step)),
    (t) => 1 / (n * count * (t === -1 ? 1 : legendreAt(n, t).value ** 2)),
  );
}
