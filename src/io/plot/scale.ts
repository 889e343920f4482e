// From values to places along an axis, and the round values that label it.

export interface Tick {
  readonly value: number;
  /** Empty for a minor tick. */
  readonly label: string;
}

export interface Scale {
  /** 0 at the low end and 1 at the high end. */
  share(value: number): number;
  /** Ticks with up to about `count` labels. */
  ticks(count: number): Tick[];
}

export type Range = readonly [low: number, high: number];

/** The least and greatest of the values that pass `keep`; [∞, −∞] if none does. */
export function rangeOf(lists: readonly Float64Array[], keep: (value: number) => boolean = () => true): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let k = 0; k < list.length; k++) {
      if (!keep(list[k])) continue;
      low = Math.min(low, list[k]);
      high = Math.max(high, list[k]);
    }
  }
  return [low, high];
}

/** How far `value` is from `low` to `high`, even if their difference overflows. */
export function shareOf(value: number, low: number, high: number): number {
  return high - low < Infinity ? (value - low) / (high - low) : (value / 2 - low / 2) / (high / 2 - low / 2);
}

/** A range that ticks can divide: one that is empty, or constant up to rounding, gets room around it. */
export function widen([low, high]: Range, margin: number = 0): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (low > high || size < 1e-318) return [-1, 1];
  const isConstant = high - low < Math.max(1e-13 * size, 1e-320);
  const room = isConstant ? size / 10 : margin * high - margin * low;
  return [Math.max(-Number.MAX_VALUE, low - room), Math.min(Number.MAX_VALUE, high + room)];
}

const withMinus = (text: string): string => text.replace('e+', 'e').replaceAll('-', '−');

function linearTicks([low, high]: Range, count: number, leastStep: number): Tick[] {
  const rough = Math.max(leastStep, high / count - low / count);
  let exponent = Math.floor(Math.log10(rough));
  let digit = [1, 2, 5].find((candidate) => Number(`${candidate}e${exponent}`) >= rough);
  if (digit === undefined) [digit, exponent] = [1, exponent + 1];
  const step = Math.min(Number(`${digit}e${exponent}`), 1e308);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const ticks: Tick[] = [];
  for (let k = Math.ceil(low / step - 1e-9); k <= high / step + 1e-9; k++) {
    // Read from decimal, since k·step is not the double nearest to the round value.
    const value = Number(`${k * digit}e${exponent}`);
    if (!Number.isFinite(value)) continue;
    const plain = size >= 1e-3 && size < 1e6;
    const label = plain ? value.toFixed(Math.max(0, -exponent)) : value === 0 ? '0' : value.toExponential();
    ticks.push({ value, label: withMinus(label) });
  }
  return ticks;
}

/** An even scale over a range from `widen`. A `leastStep` of 1 keeps the ticks of a count whole. */
export function linearScale(range: Range, leastStep: number = 0): Scale {
  return { share: (value) => shareOf(value, ...range), ticks: (count) => linearTicks(range, count, leastStep) };
}

function logTicks(low: number, high: number, count: number): Tick[] {
  const decades = high - low;
  const stride = [1, 2, 3, 4, 5, 10, 20, 50, 100].find((candidate) => decades / candidate <= count) ?? 200;
  const digits = decades <= count ? [1, 2, 3, 4, 5, 6, 7, 8, 9] : [1];
  const labelled = decades <= count / 3 ? [1, 2, 5] : [1];
  const ticks: Tick[] = [];
  for (let exponent = Math.floor(low); exponent <= high; exponent++) {
    if (exponent % stride !== 0 && stride > 5) continue;
    for (const digit of digits) {
      const value = Number(`${digit}e${exponent}`);
      if (!(Math.log10(value) >= low && Math.log10(value) <= high)) continue;
      const text = low > -4 && high < 5 ? String(value) : `${digit}e${exponent}`;
      ticks.push({ value, label: exponent % stride === 0 && labelled.includes(digit) ? withMinus(text) : '' });
    }
  }
  return ticks;
}

/** A logarithmic scale over a range of positive values, with `margin` of its length added at each end. */
export function logScale(range: Range, margin: number): Scale {
  const [least, most] = range[0] > range[1] ? [0, 0] : range.map(Math.log10);
  const room = most - least < 1e-12 ? 1 : margin * (most - least);
  const [low, high] = [least - room, most + room];
  const ends: Range = [10 ** low, Math.min(10 ** high, Number.MAX_VALUE)];
  return {
    share: (value) => (Math.log10(value) - low) / (high - low),
    // Much less than a decade may hold no round multiple of a power of ten.
    ticks: (count) => (high - low < 0.8 && low > -307 ? linearTicks(ends, count, 0) : logTicks(low, high, count)),
  };
}
