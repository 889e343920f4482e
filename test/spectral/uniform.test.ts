import { describe, expect, it } from 'vitest';
import { GridField, gridCoefficient, gridMisreading, gridTails, gridValues } from '../../src/pde/evolution/uniform';
import { readSource } from '../../src/pde/sampling';
import { type UniformEnds, uniformAxis } from '../../src/spectral/uniform/axis';
import { type Derivatives, scaleEntries, UniformGrid } from '../../src/spectral/uniform/grid';
import { gridOperator } from '../../src/spectral/uniform/operator';
import { multiplyMode } from '../../src/tensor/mode-product';
import { planesOf, Tensor, zeroTensor } from '../../src/tensor/tensor';

const { sin, cos, exp, PI } = Math;

/** Each with a wave sin(w·x + phase) that meets it on [0, π]. */
const KINDS: [UniformEnds, number, number][] = [
  ['periodic', 2, 0.3],
  [['dirichlet', 'dirichlet'], 3, 0],
  [['neumann', 'neumann'], 3, PI / 2],
  [['dirichlet', 'neumann'], 1.5, 0],
  [['neumann', 'dirichlet'], 2.5, PI / 2],
];

const gridOf = (ends: UniformEnds, n: number[], derivatives?: Derivatives): UniformGrid =>
  new UniformGrid([uniformAxis([0, PI], n[0], ends), uniformAxis([0, PI], n[1], ends)], derivatives);

const gap = (x: Tensor, y: Tensor): number =>
  Math.max(...planesOf(x).flatMap((plane, j) => [...plane.map((v, i) => Math.abs(v - planesOf(y)[j][i]))]));

function rough({ shape, size }: UniformGrid, seed: number): Tensor {
  const plane = (shift: number): Float64Array => new Float64Array(size).map((_, i) => sin(seed * (i + shift) ** 2));
  return new Tensor(shape, plane(1), plane(7));
}

describe.each(KINDS)('a uniform grid with ends %j', (ends, w, phase) => {
  const wave = (x: number): number => sin(w * x + phase);
  const slope = (x: number): number => w * cos(w * x + phase);

  it('interpolates, differentiates and integrates its waves', () => {
    const grid = gridOf(ends, [8, 7]);
    const values = gridValues(grid, (x, y) => wave(x) * wave(y), 'u');
    const field = new GridField(grid, values);
    expect(field.evaluate([0.4, 3])).toBeCloseTo(wave(0.4) * wave(3), 13);
    expect(field.derivative(1).evaluate([0.4, 3])).toBeCloseTo(wave(0.4) * slope(3), 13);
    expect(field.integral()).toBeCloseTo(((slope(0) - slope(PI)) / w ** 2) ** 2, 13);
    const { basis } = grid.axes[0];
    const back = multiplyMode(multiplyMode(values, basis.analysis(), 0), basis.evaluation(basis.nodes()), 0);
    expect(gap(back, values)).toBeLessThan(1e-14);
    expect(Math.max(...gridTails(grid, [values]))).toBeLessThan(1e-14);
    expect(Math.min(...gridTails(grid, [rough(grid, 1)]))).toBeGreaterThan(0.2);
  });

  it.each([
    ['spectral', 1e-11],
    ['differences', 0.4],
  ] as const)('applies −∇·(p∇u) + q·u with %s derivatives', (derivatives, tolerance) => {
    const grid = gridOf(ends, [48, 45], derivatives);
    const p = (x: number, y: number): number => 2 + cos(2 * x) * cos(2 * y);
    const operator = gridOperator(grid, gridCoefficient(grid, p, 'p'), gridCoefficient(grid, Math.max, 'q'));
    const exact = (x: number, y: number): number =>
      (2 * w * w * p(x, y) + Math.max(x, y)) * wave(x) * wave(y) +
      2 * sin(2 * x) * cos(2 * y) * slope(x) * wave(y) +
      2 * cos(2 * x) * sin(2 * y) * wave(x) * slope(y);
    const image = zeroTensor(grid.shape);
    operator.apply(
      gridValues(grid, (x, y) => wave(x) * wave(y), 'u'),
      image,
    );
    expect(gap(image, gridValues(grid, exact, 'Lu'))).toBeLessThan(tolerance);
  });

  it.each(['spectral', 'differences'] as const)(
    'is symmetric, and diagonal on average, with %s derivatives',
    (kind) => {
      for (const n of [
        [1, 2],
        [6, 5],
        [3, 1],
      ]) {
        const grid = gridOf(ends, n, kind);
        const [x, y, image] = [rough(grid, 1), rough(grid, 2), rough(grid, 3)];
        const dot = (a: Tensor, b: Tensor): number => a.data.reduce((sum, v, i) => sum + v * b.data[i], 0);
        const withValues = (size: number): ReturnType<typeof gridOperator> => {
          const p = new Tensor(
            grid.shape,
            rough(grid, 4).data.map((v) => 2 + size * v),
          );
          return gridOperator(grid, gridCoefficient(grid, readSource(p, 'p', 2), 'p'), 0.5);
        };
        withValues(1).apply(x, image);
        const product = dot(image, y);
        withValues(1).apply(y, image);
        expect(dot(image, x)).toBeCloseTo(product, 11);
        for (const size of [0, 1e-13]) {
          const level = withValues(size);
          level.apply(x, image);
          expect(gap(image, grid.inverse(scaleEntries(grid.forward(x), level.symbol)))).toBeLessThan(1e-10);
        }
      }
    },
  );
});

it('sees a function that falls between the nodes', () => {
  const grid = new UniformGrid([uniformAxis([0, 1], 8, 'periodic')]);
  expect(gridMisreading(grid, (x) => exp(-1e4 * (x - 0.3125) ** 2), 'f')[0]).toBeGreaterThan(0.1);
  expect(gridMisreading(grid, (x) => sin(2 * PI * x), 'f')[0]).toBeLessThan(1e-14);
});
