// What a command reports, writes and draws of a field.
import { describeCount, describeScalar } from '../../core/describe';
import { checkSize } from '../../core/limits';
import { rejectOption } from '../../core/options';
import { rangeOf } from '../../io/plot/scale';
import { isLowRank, type LowRank } from '../../lowrank/format';
import type { Domain } from '../../pde/box';
import type { Field } from '../../pde/field';
import { countEntries } from '../../tensor/shape';
import { Tensor } from '../../tensor/tensor';
import { type Arguments, badUsage } from '../arguments';
import type { Option, Outcome, Report } from '../command';
import { checkHoldsOrder, checkHoldsSeveral } from '../delivery';
import { outputOption, plotOption } from '../options';
import { axisNames, evenly, readCounts, readPoint, usualSize } from './axes';
import { plotSlice } from './plot';

/** The options that `readView` reads. */
export const VIEW_OPTIONS: Readonly<Record<string, Option>> = {
  at: { value: 'x,y,...', help: 'report u at this point, and plot the slice through it' },
  output: outputOption('u on the grid'),
  grid: {
    value: 'count,...',
    help: "the evenly spaced points per axis, ends included; or nodes, for the solver's own",
  },
  coordinates: { help: 'write x, y and z beside u, in a .npz, .mat or .json file' },
  plot: plotOption('u over the first two axes'),
};

/** What the user wants to see of a field. */
export interface View {
  readonly domain: Domain;
  readonly point: readonly number[] | undefined;
  /** The evenly spaced points on each axis; undefined for the field's own nodes. */
  readonly counts: readonly number[] | undefined;
  readonly withCoordinates: boolean;
  /** Whether the report lists every coordinate. */
  readonly listsGrid: boolean;
}

/** How a solver's field is best written. */
export interface Storage {
  /** Whether it stays on its own nodes unless `--grid` is given. Uneven nodes are seldom wanted. */
  readonly keepsNodes: boolean;
  /** Whether its values at those nodes are of low rank. */
  readonly isCompressed: boolean;
}

function readGrid(args: Arguments, domain: Domain, keepsNodes: boolean): number[] | undefined {
  const text = args.text('grid');
  if (text === undefined) return keepsNodes ? undefined : domain.map(() => usualSize(domain.length) + 2);
  if (text === 'nodes') return undefined;
  if (!/\d/.test(text)) rejectOption('--grid', 'nodes, or the points per axis', text);
  const counts = readCounts(args, 'grid', 2, domain) as number[];
  checkSize(countEntries(counts), `--grid ${text}`);
  return counts;
}

/** Checks `VIEW_OPTIONS` before the work. */
export function readView(args: Arguments, domain: Domain, { keepsNodes, isCompressed }: Storage): View {
  const point = readPoint(args, domain);
  const counts = readGrid(args, domain, keepsNodes);
  checkHoldsOrder(args, domain.length);
  const withCoordinates = args.has('coordinates');
  if (!args.has('output')) args.refuse(['coordinates'], 'without -o');
  if (withCoordinates) checkHoldsSeveral(args, 'u with its coordinates');
  if (withCoordinates && isCompressed && !counts) badUsage('a low-rank u fills its file; --json lists the coordinates');
  return { domain, point, counts, withCoordinates, listsGrid: args.has('json') };
}

function describeNodes(nodes: Float64Array, name: string): string {
  const steps = nodes.length - 1;
  if (steps < 1) return `${name} = ${steps < 0 ? 'none' : describeScalar(nodes[0])}`;
  const [first, last] = [nodes[0], nodes[steps]];
  const step = (last - first) / steps;
  const isEven = nodes.every((x, i) => Math.abs(x - (first + i * step)) <= 1e-3 * step);
  return `${name} = ${describeScalar(first)} to ${describeScalar(last)} in ${describeCount(steps, isEven ? 'even step' : 'uneven step')}`;
}

/** The outcome for a field. `facts` open its report. */
export function describeField(u: Field<Tensor | LowRank>, view: View, facts: Report): Outcome {
  const { domain, point, counts } = view;
  const names = axisNames(domain.length);
  const grid = counts ? domain.map((interval, k) => evenly(interval, counts[k])) : u.grid;
  const values = counts ? u.sample(grid) : u.values;
  const [min, max] = isLowRank(values) || values.data.length === 0 ? [] : rangeOf([values.data]);
  const coordinates = grid.map((nodes, k) => [names[k], new Tensor([nodes.length], nodes)] as const);
  return {
    report: {
      ...facts,
      shape: values.shape,
      ranks: isLowRank(values) ? values.ranks : undefined,
      grid: grid.map((nodes, k) => (view.listsGrid ? Array.from(nodes) : describeNodes(nodes, names[k]))),
      min,
      max,
      value: point && u.evaluate(point),
    },
    name: 'u',
    value: () => (view.withCoordinates ? new Map([['u', values], ...coordinates]) : values),
    plot: (plots, format) => plotSlice(plots, format, u, domain, point),
  };
}
