// What all plots have around their data: axes, ticks, labels and a title.
import { fitText, textWidth } from './font';
import type { Scale, Tick } from './scale';
import { type Box, type Point, type Shape, type Stroke, segment, stroke, type Text } from './scene';

export interface Captions {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
}

export const TICK_SIZE = 12;
export const LABEL_SIZE = 13;
const TITLE_SIZE = 15;
const GRID_COLOUR = 0xe6e6e6;

export interface Frame {
  readonly box: Box;
  /** The height of the whole picture. */
  readonly height: number;
  /** The least width of the whole picture. */
  readonly width: number;
  /** Lines to go behind the data. */
  readonly grid: readonly Shape[];
  readonly shapes: readonly Shape[];
}

export function text(content: string, at: Point, anchor: Text['anchor'], size: number = TICK_SIZE): Text {
  return { kind: 'text', text: content, at, anchor, size };
}

export function outline({ left, top, width, height }: Box): Stroke {
  const [right, bottom] = [left + width, top + height];
  return stroke([
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
    [left, top],
  ]);
}

/** The width of the widest label. */
export function widest(ticks: readonly Tick[]): number {
  return Math.ceil(Math.max(0, ...ticks.map(({ label }) => textWidth(label, TICK_SIZE))));
}

/** Ticks for an upright axis of this length. */
export function uprightTicks(scale: Scale, length: number): Tick[] {
  return scale.ticks(Math.max(3, Math.floor(length / 40)));
}

/** The most ticks whose labels stay apart along a level axis. */
function levelTicks(scale: Scale, length: number): Tick[] {
  for (let count = Math.max(3, Math.floor(length / 55)); ; count--) {
    const ticks = scale.ticks(count);
    const places = ticks.filter(({ label }) => label).map(({ value }) => length * scale.share(value));
    const needed = widest(ticks) + 10;
    if (count === 1 || places.every((place, k) => k === 0 || place - places[k - 1] >= needed)) return ticks;
  }
}

/** Marks and labels beside the upright edge at `x` of a box. `side` is −1 for the left and 1 for the right. */
export function uprightAxis(scale: Scale, { top, height }: Box, x: number, side: -1 | 1): Shape[] {
  return uprightTicks(scale, height).flatMap(({ value, label }) => {
    const y = top + height * (1 - scale.share(value));
    const mark = segment([x, y], [x + side * (label ? 4.5 : 2.5), y]);
    return label ? [mark, text(label, [x + side * 7, y + 4.2], side < 0 ? 'end' : 'start')] : [mark];
  });
}

/** Lays out the axes around a data area of the given size, in whole points. */
export function layFrame(x: Scale, y: Scale, width: number, height: number, captions: Captions): Frame {
  const { title, xLabel, yLabel } = captions;
  const [xTicks, yTicks] = [levelTicks(x, width), uprightTicks(y, height)];
  const overhang = Math.ceil(widest(xTicks) / 2) + 8;
  const left = Math.max(overhang, widest(yTicks) + (yLabel ? 40 : 18));
  const top = title ? 40 : 18;
  const box = { left, top, width, height };
  const bottom = top + height;
  const shapes: Shape[] = [outline(box), ...uprightAxis(y, box, left, -1)];
  const grid: Shape[] = [];
  for (const { value, label } of xTicks) {
    const at = left + width * x.share(value);
    shapes.push(segment([at, bottom], [at, bottom + (label ? 4.5 : 2.5)]));
    if (!label) continue;
    shapes.push(text(label, [at, bottom + 18], 'middle'));
    grid.push(segment([at, top], [at, bottom], GRID_COLOUR));
  }
  for (const { value, label } of yTicks) {
    const at = top + height * (1 - y.share(value));
    if (label) grid.push(segment([left, at], [left + width, at], GRID_COLOUR));
  }
  const middle = left + width / 2;
  if (xLabel) shapes.push(text(fitText(xLabel, LABEL_SIZE, width + 30), [middle, bottom + 38], 'middle', LABEL_SIZE));
  if (yLabel) {
    const fitted = fitText(yLabel, LABEL_SIZE, height + 30);
    shapes.push({ ...text(fitted, [21, top + height / 2], 'middle', LABEL_SIZE), upright: true });
  }
  const heading = fitText(title, TITLE_SIZE, 560);
  const half = 0.53 * textWidth(heading, TITLE_SIZE) + 10;
  const centre = Math.max(middle, half);
  if (title) shapes.push(text(heading, [centre, 26], 'middle', TITLE_SIZE));
  const right = Math.max(left + width + Math.max(18, overhang), centre + half);
  return { box, grid, shapes, width: Math.ceil(right), height: bottom + (xLabel ? 50 : 30) };
}
