// The box of a command: the names of its axes and sides, and the options that have one part for each axis.
import { describeCount } from '../../core/describe';
import { rejectOption } from '../../core/options';
import type { Domain } from '../../pde/box';
import { type Arguments, badUsage } from '../arguments';
import { readConstant, splitFormulas } from '../formula';

/** What formulas and plots call the coordinates. */
export function axisNames(dimension: number): string[] {
  return Array.from({ length: dimension }, (_, k) => (dimension <= 3 ? 'xyz'[k] : `x${k + 1}`));
}

/** `count` coordinates from one end of an interval to the other. */
export function evenly([a, b]: readonly number[], count: number): Float64Array {
  return new Float64Array(count).map((_, i) => (i === count - 1 ? b : a + (b - a) * (i / (count - 1))));
}

/** For each axis, what options call its lower and upper side. */
export function sideNames(dimension: number): string[][] {
  return axisNames(dimension).map((axis) => [`${axis}min`, `${axis}max`]);
}

/** Some 10⁵ inner nodes in all. One less than a power of two is quick to transform, and has a node in the middle. */
export const usualSize = (dimension: number): number => 2 ** Math.min(10, Math.max(1, Math.floor(18 / dimension))) - 1;

/** `--domain`, if given. */
export function readDomain(args: Arguments): Domain | undefined {
  const text = args.text('domain');
  if (text === undefined) return text;
  return splitFormulas(text).map((part) => {
    const ends = part.split(':');
    if (ends.length !== 2) rejectOption('--domain', 'one a:b for each axis, such as 0:1,0:2*pi', text);
    const [a, b] = ends.map((end) => readConstant(end, '--domain'));
    return a < b ? [a, b] : rejectOption('each interval of --domain', 'a:b with a < b', part);
  });
}

function checkCount(name: string, list: readonly number[], { length }: Domain): void {
  if (list.length === length) return;
  badUsage(
    `${name} has ${describeCount(list.length, 'number')}, but the box has ${describeCount(length, 'axis', 'axes')}`,
  );
}

/** An option that is one count, or one for each axis. */
export function readCounts(args: Arguments, name: string, least: number, domain: Domain): number[] | undefined {
  const counts = args.integers(name, least);
  if (counts?.length === 1) return domain.map(() => counts[0]);
  if (counts) checkCount(`--${name}`, counts, domain);
  return counts;
}

/** `--at`, if given. */
export function readPoint(args: Arguments, domain: Domain): number[] | undefined {
  const text = args.text('at');
  if (text === undefined) return text;
  const point = splitFormulas(text).map((part) => readConstant(part, '--at'));
  checkCount('--at', point, domain);
  for (const [k, [a, b]] of domain.entries()) {
    if (point[k] < a || point[k] > b) badUsage(`--at has ${point[k]}, outside the domain's ${a}:${b}`);
  }
  return point;
}
