// Plots as the bytes of a PNG or SVG file. Nothing here touches Node or the DOM.
import { describeCount, describeShape, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkKeys, choice, rejectOption } from '../../core/options';
import { densify, readOperand, type TensorInput } from '../../tensor/input';
import type { Tensor } from '../../tensor/tensor';
import { layField } from './field';
import type { Captions } from './frame';
import { type Line, layLines } from './lines';
import { renderPng } from './raster';
import type { Range } from './scale';
import type { Scene } from './scene';
import { renderSvg } from './svg';

/** What every plot takes. */
export interface PlotOptions {
  /** `'png'` by default. */
  readonly format?: 'png' | 'svg';
  readonly title?: string;
  readonly xLabel?: string;
  readonly yLabel?: string;
}

/** One line of a plot. */
export interface Series {
  /** 0, 1, 2, … by default. */
  readonly x?: TensorInput;
  readonly y: TensorInput;
  /** Its name in the legend. */
  readonly label?: string;
}

export interface LinePlotOptions extends PlotOptions {
  readonly xScale?: 'linear' | 'log';
  readonly yScale?: 'linear' | 'log';
}

export interface FieldPlotOptions extends PlotOptions {
  /** The nodes along x and along y, ascending but not always evenly, as in a field's `grid`. Indices by default. */
  readonly grid?: readonly TensorInput[];
  /** `'auto'` takes the diverging map, centred on zero, for data of both signs. */
  readonly colorMap?: 'auto' | 'sequential' | 'diverging';
  /** The values at the ends of the colour bar, so that several pictures compare. Those beyond get the colours of the ends. */
  readonly range?: readonly number[];
}

const COMMON_KEYS = ['format', 'title', 'xLabel', 'yLabel'];
const MOST_SERIES = 1000;

function readText(value: unknown, name: string): string {
  if (value === undefined) return '';
  return typeof value === 'string' ? value : rejectOption(name, 'a string', value);
}

function readCaptions({ title, xLabel, yLabel }: PlotOptions): Captions {
  return { title: readText(title, 'title'), xLabel: readText(xLabel, 'xLabel'), yLabel: readText(yLabel, 'yLabel') };
}

function rendererFor({ format }: PlotOptions): (scene: Scene) => Uint8Array {
  return choice(format, 'format', ['png', 'svg']) === 'png' ? renderPng : renderSvg;
}

function readReal(input: unknown, name: string, order: 1 | 2): Tensor {
  const values = densify(readOperand(input, name), name);
  if (values.shape.length === order && !values.imag) return values;
  const found = values.imag ? 'complex' : describeShape(values.shape);
  throw new KronsolveError('SHAPE', `${name} must be a real ${order === 1 ? 'vector' : 'matrix'}, but is ${found}`);
}

function readCoordinates(input: unknown, name: string, count: number): Float64Array {
  if (input === undefined) return new Float64Array(count).map((_, k) => k);
  const { data } = readReal(input, name, 1);
  if (data.length === count) return data;
  throw new KronsolveError(
    'SHAPE',
    `${name} has ${describeCount(data.length, 'coordinate')} for ${describeCount(count, 'value')}`,
  );
}

function readSeries(series: Series, k: number): Line {
  const name = `series[${k}]`;
  checkKeys(series, ['x', 'y', 'label'], name);
  const y = readReal(series.y, `${name}.y`, 1).data;
  return { x: readCoordinates(series.x, `${name}.x`, y.length), y, label: readText(series.label, `${name}.label`) };
}

function readNodes(input: unknown, name: string, count: number): Float64Array {
  const nodes = readCoordinates(input, name, count);
  const fall = nodes.findIndex((node, k) => node < nodes[k - 1]);
  if (fall < 0) return nodes;
  throw new KronsolveError('OPTION', `${name} must ascend, but ${nodes[fall]} follows ${nodes[fall - 1]}`);
}

function readRange(range: unknown): Range | undefined {
  if (range === undefined) return undefined;
  const { data } = readReal(range, 'range', 1);
  return data.length === 2 && data[0] < data[1]
    ? [data[0], data[1]]
    : rejectOption('range', '[low, high], with low < high', range);
}

/**
 * A picture of lines on shared axes. A log axis leaves out values that are not positive, and marks such a y on its lower
 * edge. Costs O(points). Throws `SHAPE`, `OPTION` and `NOT_FINITE`.
 */
export function plotLines(series: readonly Series[], options: LinePlotOptions = {}): Uint8Array {
  checkKeys(options, [...COMMON_KEYS, 'xScale', 'yScale']);
  if (!Array.isArray(series) || series.length > MOST_SERIES) {
    rejectOption('series', `an array of up to ${MOST_SERIES} objects { x, y, label }`, series);
  }
  const xScale = choice(options.xScale, 'xScale', ['linear', 'log']);
  const yScale = choice(options.yScale, 'yScale', ['linear', 'log']);
  return rendererFor(options)(layLines(Array.from(series, readSeries), xScale, yScale, readCaptions(options)));
}

/**
 * A picture of a matrix whose entry [i, j] lies at (grid[0][i], grid[1][j]), with axes and a colour bar. Costs O(entries).
 * Throws `SHAPE`, `OPTION` and `NOT_FINITE`.
 */
export function plotField(values: TensorInput, options: FieldPlotOptions = {}): Uint8Array {
  checkKeys(options, [...COMMON_KEYS, 'grid', 'colorMap', 'range']);
  const { shape, data } = readReal(values, 'values', 2);
  if (data.length === 0)
    throw new KronsolveError('SHAPE', `values is ${describeShape(shape)}: there is nothing to plot`);
  const { grid = [undefined, undefined] } = options;
  if (!Array.isArray(grid) || grid.length !== 2) rejectOption('grid', 'two lists of coordinates', grid);
  const [xs, ys] = shape.map((count, k) => readNodes(grid[k], `grid[${k}]`, count));
  const colours = choice(options.colorMap, 'colorMap', ['auto', 'sequential', 'diverging']);
  return rendererFor(options)(layField(data, xs, ys, colours, readCaptions(options), readRange(options.range)));
}

/** The format that a file's extension asks for. Throws `OPTION` for any other. */
export function plotFormatOf(path: string): 'png' | 'svg' {
  if (/\.png$/i.test(path)) return 'png';
  if (/\.svg$/i.test(path)) return 'svg';
  throw new KronsolveError('OPTION', `a plot's name must end in .png or .svg, but is ${describeValue(path)}`);
}
