import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { finiteNumber, integer, rejectOption } from '../../core/options';
import { differentiateZernike } from '../../spectral/zernike';
import { checkOverflow } from '../../tensor/entries';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { checkOnePerAxis, checkValue, readSampleShape, type SpectralField } from '../field';
import { MAX_DERIVATIVE } from '../series/series';
import type { Circle } from './disk';
import { angularBasis, polarGrid, polarValues, profiles } from './polar';

/** A function on a disk. Points and derivatives are Cartesian; only `grid` and `values` are polar. */
export interface DiskField extends SpectralField {
  /** The distances from the center, and the angles from the x axis, of the nodes. */
  readonly grid: readonly Float64Array[];
  /** The values on a grid of x and y. Points beyond the rim get `outside`, which may be NaN; without it they throw `OPTION`. */
  sample(grids: readonly ArrayLike<number>[], outside?: number): Tensor;
  derivative(axis: number, order?: number): DiskField;
}

/** The radius as a share of the disk's, and the angle. */
type Polar = readonly [number, number];

/** Points are evaluated this many at a time. */
const BATCH = 512;

/** Zernike coefficients as users see them. Its `values` are computed when first read. */
export class ZernikeSeries implements DiskField {
  readonly grid: readonly Float64Array[];
  declare readonly values: Tensor;
  readonly #circle: Circle;
  readonly #coefficients: Tensor;
  /** The shape of the coefficients before any derivative, which keeps the grid. */
  readonly #shape: readonly number[];

  constructor(circle: Circle, coefficients: Tensor, shape: readonly number[] = coefficients.shape) {
    const [radii, angles] = polarGrid(shape);
    this.grid = [radii.map((share) => share * circle.radius), angles.slice()];
    this.#circle = circle;
    this.#coefficients = coefficients;
    this.#shape = shape;
    let values: Tensor | undefined;
    const get = (): Tensor => (values ??= checkOverflow(polarValues(coefficients, [radii, angles]), 'the field'));
    Object.defineProperty(this, 'values', { enumerable: true, get });
  }

  evaluate(point: ArrayLike<number>): number {
    checkOnePerAxis(point, 'point', 2, 'coordinates');
    const [x, y] = [0, 1].map((k) => finiteNumber(point[k], `point[${k}]`));
    return this.#valuesAt([this.#locate(x, y) ?? this.#rejectPoint(x, y, '')])[0];
  }

  sample(grids: readonly ArrayLike<number>[], outside?: number): Tensor {
    const values = zeroTensor(readSampleShape(grids, 2));
    if (outside !== undefined && typeof outside !== 'number') rejectOption('outside', 'a number', outside);
    const [xs, ys] = [0, 1].map((k) => Array.from(grids[k], (x, i) => finiteNumber(x, `grids[${k}][${i}]`)));
    const { data } = values;
    for (let start = 0; start < data.length; start += BATCH) {
      const inside = new Map<number, Polar>();
      for (let at = start; at < Math.min(data.length, start + BATCH); at++) {
        const [x, y] = [xs[Math.floor(at / ys.length)], ys[at % ys.length]];
        const polar = this.#locate(x, y);
        if (polar) inside.set(at, polar);
        else data[at] = outside ?? this.#rejectPoint(x, y, '; sample(grids, outside) gives such points a value');
      }
      if (inside.size === 0) continue;
      const found = this.#valuesAt([...inside.values()]);
      for (const [i, at] of [...inside.keys()].entries()) data[at] = found[i];
    }
    return values;
  }

  derivative(axis: number, order: number = 1): DiskField {
    integer(axis, 'axis', 0, 1);
    integer(order, 'order', 0, MAX_DERIVATIVE);
    let coefficients = this.#coefficients;
    for (let pass = 0; pass < order; pass++)
      coefficients = differentiateZernike(coefficients, axis, this.#circle.radius);
    return new ZernikeSeries(this.#circle, coefficients, this.#shape);
  }

  integral(): number {
    return checkValue(Math.PI * this.#circle.radius ** 2 * this.#coefficients.data[0], 'the integral');
  }

  /** Undefined for a point that is outside by more than rounding. */
  #locate(x: number, y: number): Polar | undefined {
    const { center, radius } = this.#circle;
    const [dx, dy] = [x - center[0], y - center[1]];
    const distance = Math.hypot(dx, dy);
    if (distance > (1 + 1e-12) * radius + 4 * EPSILON * Math.hypot(...center)) return undefined;
    return [Math.min(1, distance / radius), Math.atan2(dy, dx)];
  }

  #rejectPoint(x: number, y: number, advice: string): never {
    const { center, radius } = this.#circle;
    const disk = `the disk of radius ${radius} about (${center.join(', ')})`;
    throw new KronsolveError('OPTION', `the point (${x}, ${y}) is outside ${disk}${advice}`);
  }

  #valuesAt(points: readonly Polar[]): Float64Array {
    const [, width] = this.#coefficients.shape;
    const [radii, angles] = [0, 1].map((k) => Float64Array.from(points, (point) => point[k]));
    const amplitudes = profiles(this.#coefficients, radii).data;
    const waves = angularBasis(width).evaluation(angles).data;
    return radii.map((_, i) => {
      let sum = 0;
      for (let at = i * width; at < (i + 1) * width; at++) sum += amplitudes[at] * waves[at];
      return checkValue(sum);
    });
  }
}
