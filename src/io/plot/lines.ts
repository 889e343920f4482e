// The layout of a line plot.
import { fitText, textWidth } from './font';
import { type Captions, layFrame, TICK_SIZE, text } from './frame';
import { linearScale, logScale, rangeOf, type Scale, widen } from './scale';
import { type Box, type Colour, type Point, type Scene, type Shape, segment, stroke } from './scene';

export interface Line {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly label: string;
}

export type ScaleKind = 'linear' | 'log';

/** Mostly Okabe and Ito's colours, which the colour-blind can tell apart. */
const COLOURS: readonly Colour[] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x333333, 0x7f3c8d];
const [WIDTH, HEIGHT] = [520, 340];
/** A longer series gets no dots. */
const MOST_DOTS = 40;
const LEGEND_STEP = 19;

function scaleFor(lists: readonly Float64Array[], kind: ScaleKind, margin: number): Scale {
  if (kind === 'log')
    return logScale(
      rangeOf(lists, (value) => value > 0),
      margin,
    );
  const range = rangeOf(lists);
  const isCount = lists.every((list) => list.every(Number.isInteger));
  return linearScale(widen(range, margin), isCount && (range[1] > range[0] || Math.abs(range[0]) < 10) ? 1 : 0);
}

/** Of each run of points within a quarter of a point's width, keeps the ends and the extremes. It looks the same. */
function thinned(count: number, xAt: (k: number) => number, yAt: (k: number) => number, first: number): Point[] {
  const points: Point[] = [];
  for (let start = first, end = first; start < count; start = end) {
    let [lowest, highest] = [start, start];
    for (const x = xAt(start); end < count && Math.abs(xAt(end) - x) < 0.25; end++) {
      if (yAt(end) < yAt(lowest)) lowest = end;
      if (yAt(end) > yAt(highest)) highest = end;
    }
    for (const k of new Set([start, lowest, highest, end - 1].sort((a, b) => a - b))) points.push([xAt(k), yAt(k)]);
  }
  return points;
}

/** The line breaks at a value that a log axis cannot show, and a wedge on the lower edge marks such a y. */
function drawLine(line: Line, x: Scale, y: Scale, { left, top, width, height }: Box, colour: Colour): Shape[] {
  const xs = line.x.map((value) => left + width * x.share(value));
  const ys = line.y.map((value) => top + height * (1 - y.share(value)));
  const shapes: Shape[] = [];
  let [start, lastWedge] = [0, -Infinity];
  for (let k = 0; k <= xs.length; k++) {
    if (Number.isFinite(xs[k] + ys[k])) continue;
    const points = thinned(
      k,
      (p) => xs[p],
      (p) => ys[p],
      start,
    );
    if (points.length > 1) shapes.push(stroke(points, colour, 1.75));
    if (xs.length <= MOST_DOTS) shapes.push(...points.map((point) => stroke([point], colour, 5.5)));
    else if (points.length === 1) shapes.push(stroke(points, colour, 3));
    start = k + 1;
    if (!Number.isFinite(xs[k]) || Math.abs(xs[k] - lastWedge) < 4) continue;
    lastWedge = xs[k];
    const floor = top + height - 1;
    shapes.push(
      stroke(
        [
          [xs[k] - 3.5, floor - 6],
          [xs[k], floor],
          [xs[k] + 3.5, floor - 6],
        ],
        colour,
        1.5,
      ),
    );
  }
  return shapes;
}

/** Series on shared axes. The legend stands beside them, where it hides nothing. */
export function layLines(lines: readonly Line[], xKind: ScaleKind, yKind: ScaleKind, captions: Captions): Scene {
  const x = scaleFor(
    lines.map((line) => line.x),
    xKind,
    0.025,
  );
  const y = scaleFor(
    lines.map((line) => line.y),
    yKind,
    0.05,
  );
  const frame = layFrame(x, y, WIDTH, HEIGHT, captions);
  const drawn: Shape[][] = [];
  const legend: Shape[] = [];
  let { width, height } = frame;
  const left = frame.box.left + WIDTH + 14;
  let row = frame.box.top + 8;
  for (const [k, line] of lines.entries()) {
    const colour = COLOURS[k % COLOURS.length];
    drawn.push(drawLine(line, x, y, frame.box, colour));
    if (!line.label) continue;
    const label = fitText(line.label, TICK_SIZE, 220);
    legend.push(segment([left, row], [left + 18, row], colour, 2.5), text(label, [left + 25, row + 4.2], 'start'));
    width = Math.max(width, Math.ceil(left + 37 + 1.06 * textWidth(label, TICK_SIZE)));
    row += LEGEND_STEP;
    height = Math.max(height, row);
  }
  return { width, height, shapes: [...frame.grid, ...drawn.flat(), ...frame.shapes, ...legend] };
}
