import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  diskShifts,
  diskSteps,
  type Interval,
  intervalError,
  intervalShifts,
  intervalSteps,
  negated,
} from '../../../src/equations/adi/zolotarev';

/** max |r| on a over min |r| on b, sampled geometrically in the distance from the other interval. */
function sampledError(a: Interval, b: Interval, steps: number): number {
  const shifts = intervalShifts(a, b, steps);
  const size = (z: number) => shifts.reduce((r, { p, q }) => r * Math.abs((z - p.re) / (z - q.re)), 1);
  const sample = (own: Interval, other: Interval) => {
    const [near, far, origin] = own[0] < other[0] ? [own[1], own[0], other[0]] : [own[0], own[1], other[1]];
    const span = Math.log((far - origin) / (near - origin));
    return [
      near,
      far,
      ...Array.from({ length: 999 }, (_, i) => origin + (near - origin) * Math.exp((span * (i + 1)) / 1000)),
    ].map(size);
  };
  return Math.max(...sample(a, b)) / Math.min(...sample(b, a));
}

describe('shifts for intervals', () => {
  it.each([
    [1e2, 15, 7.43e-11],
    [1e4, 27, 4.79e-11],
    [1e8, 49, 9.96e-11],
    [1e12, 72, 9.26e-11],
    [1e16, 95, 8.91e-11],
  ])('separate ±[1, %d] in %d steps', (far, steps, error) => {
    const [a, b]: Interval[] = [
      [-far, -1],
      [1, far],
    ];
    expect(intervalSteps(a, b, 1e-10)).toBe(steps);
    expect(intervalError(a, b, steps) / error).toBeCloseTo(1, 2);
    expect(sampledError(a, b, steps) / intervalError(a, b, steps)).toBeCloseTo(1, 9);
  });

  it.each([1, 1e150, 1e-150, 8e305, 1e-300])('match extended precision at scale %d', (s) => {
    const shifts = intervalShifts([s, 100 * s], [-200 * s, -2 * s], 3);
    [71.789368900787, 13.186652947067, 1.77139817906].forEach(
      (p, j) => void expect(shifts[j].p.re / s).toBeCloseTo(p, 11),
    );
    [-112.905162918359, -15.166850966869, -2.785927819987].forEach(
      (q, j) => void expect(shifts[j].q.re / s).toBeCloseTo(q, 11),
    );
  });

  it('count the steps for second differences', () => {
    const range = (n: number, copies = 1): Interval => [
      copies * (n * Math.sin(Math.PI / 2 / n)) ** 2,
      copies * (n * Math.cos(Math.PI / 2 / n)) ** 2,
    ];
    expect([1e-4, 1e-10].map((tol) => intervalSteps(range(32), negated(range(24)), tol))).toEqual([8, 18]);
    expect([64, 256, 1024].map((n) => intervalSteps(range(n), negated(range(n, 2)), 1e-10 / Math.sqrt(3)))).toEqual([
      22, 29, 36,
    ]);
    expect(intervalSteps([1, 1e3], [-2e3, -2], 1e-10 / Math.sqrt(3))).toBe(21);
  });

  it('need one step for a point', () => {
    expect(intervalSteps([2, 2], [3, 1e9], 1e-15)).toBe(1);
    expect(intervalError([3, 1e9], [2, 2], 1)).toBe(0);
    expect(intervalShifts([2, 2], [3, 1e9], 1)[0].p.re).toBe(2);
    expect(intervalShifts([3, 1e9], [2, 2], 1)[0].q.re).toBe(2);
    expect(intervalShifts([5, 5], [2, 2], 1)).toEqual([{ p: { re: 5, im: 0 }, q: { re: 2, im: 0 } }]);
  });

  it('are Chebyshev points for tiny intervals', () => {
    const points = intervalShifts([0, 1e-40], [1, 1 + 1e-15], 2).map(({ p }) => p.re * 1e40);
    expect(points[0]).toBeCloseTo((1 - Math.SQRT1_2) / 2, 13);
    expect(points[1]).toBeCloseTo((1 + Math.SQRT1_2) / 2, 13);
  });

  it('attain the bound for any widths and gap, on either side', () => {
    const power = (min: number, max: number) => fc.integer({ min, max }).map((e) => 1.7 * 10 ** e);
    fc.assert(
      fc.property(power(-3, 140), power(-3, 140), power(-150, 150), fc.boolean(), (left, right, s, swap) => {
        const sets: Interval[] = [
          [-(1 + left) * s, -s],
          [s, (1 + right) * s],
        ];
        const [a, b] = swap ? sets.reverse() : sets;
        const steps = intervalSteps(a, b, 1e-8);
        expect(sampledError(a, b, steps) / intervalError(a, b, steps)).toBeCloseTo(1, 6);
        expect(intervalError(a, b, steps)).toBeLessThanOrEqual(1e-8);
        expect(intervalError(a, b, steps - 1)).toBeGreaterThan(1e-8);
      }),
      { numRuns: 40 },
    );
  });

  it('separate intervals that nearly touch, and refuse those that do', () => {
    const [a, b]: Interval[] = [
      [0, 1],
      [1 + 1e-12, 3],
    ];
    expect(sampledError(a, b, intervalSteps(a, b, 1e-10))).toBeLessThan(1.01e-10);
    expect(() => intervalSteps([0, 1], [1, 2], 0.1)).toThrow(/overlap/);
    expect(() => intervalShifts([0, 5], [1, 2], 1)).toThrow(/overlap/);
    expect(() => intervalSteps([-1e200, 0], [1e-200, 1], 0.1)).toThrow(/touch/);
  });
});

describe('shifts for disks', () => {
  const disk = (re: number, im: number, radius: number) => ({ center: { re, im }, radius });

  it.each([1, 1e150, 1e-150, 4e307])('match the closed form at scale %d', (s) => {
    const [a, b] = [disk(2 * s, 0, s), disk(-4 * s, 0, 2 * s)];
    const { pair, rate } = diskShifts(a, b);
    expect(pair.p.re / s).toBeCloseTo(1.8117376914899, 12);
    expect(pair.q.re / s).toBeCloseTo(-3.3117376914899, 12);
    expect(rate).toBeCloseTo(15.4352130745, 9);
    expect(diskSteps(a, b, 1e-10)).toBe(9);
  });

  it.each([0.5, 1e-9])('gain the rate all round both circles, at gap %d', (gap) => {
    const [a, b] = [disk(1, 2, 1), disk(4, -2, 4 - gap)];
    const {
      pair: { p, q },
      rate,
    } = diskShifts(a, b);
    const size = ({ center, radius }: typeof a, angle: number) => {
      const [x, y] = [center.re + radius * Math.cos(angle), center.im + radius * Math.sin(angle)];
      return Math.hypot(x - p.re, y - p.im) / Math.hypot(x - q.re, y - q.im);
    };
    for (let angle = 0; angle < 6; angle++)
      expect(Math.log(size(b, angle) / size(a, 2 * angle)) / Math.log(rate)).toBeCloseTo(1, 8);
  });

  it('need one step for a point, and refuse disks that meet', () => {
    expect(diskShifts(disk(1, 1, 0), disk(5, 0, 2))).toMatchObject({ pair: { p: { re: 1, im: 1 } }, rate: Infinity });
    expect(diskSteps(disk(1, 1, 0), disk(5, 0, 0), 1e-15)).toBe(1);
    expect(() => diskShifts(disk(0, 0, 1), disk(2, 0, 1))).toThrow(/overlap/);
    expect(() => diskShifts(disk(1, 0, 0), disk(1, 0, 0))).toThrow(/overlap/);
  });
});
